//! `--heatmaps DIR`, which saves the pictures that a detection links to.

use std::{path::PathBuf, sync::Arc};

use clap::{Arg, ArgMatches, value_parser};
use fraudkit::{
    DeepXl, Error, Sandbox,
    deepxl::{Detection, FileCategory},
};
use serde_json::Value;
use tokio::sync::{Semaphore, watch};

use super::finding;
use crate::{
    output::{Output, Stop},
    session::Session,
};

pub fn flag() -> Arg {
    Arg::new("heatmaps")
        .long("heatmaps")
        .value_name("DIR")
        .value_parser(value_parser!(PathBuf))
        .help("Save each detection's heatmaps in this folder")
}

#[derive(Clone)]
pub struct Heatmaps {
    deepxl: DeepXl,
    pub folder: PathBuf,
    /// Limits the downloads at once.
    turns: Arc<Semaphore>,
}

/// One detection's heatmaps. They are downloaded whether or not anyone waits.
#[derive(Clone, Default)]
pub struct Saving(Vec<Heatmap>);

#[derive(Clone)]
struct Heatmap {
    link: String,
    path: PathBuf,
    /// The file's length, once it has been saved.
    outcome: watch::Receiver<Option<Result<u64, Error>>>,
}

/// Whether a file has a name that [`file_name`] gives.
pub fn is_ours(name: &str) -> bool {
    let id = name.strip_prefix("fd_").and_then(|rest| rest.trim_start_matches('_').split_once('_'));
    id.is_some_and(|(id, rest)| id.parse::<i64>().is_ok() && rest.contains("heatmap"))
}

/// A name with no folder in it and nothing that a system treats specially. It has the detection's
/// id, so that no other detection's heatmap replaces it.
fn file_name(id: i64, given: &str) -> String {
    let last = given.rsplit(['/', '\\']).next().unwrap_or_default().chars().take(100);
    let plain: String = last
        .map(|c| if c.is_ascii_alphanumeric() || "._-".contains(c) { c } else { '_' })
        .collect();
    let start = format!("fd_{id}_");
    let plain = Some(plain.trim_matches('.')).filter(|name| !name.is_empty()).unwrap_or("heatmap");
    format!("{start}{}", plain.strip_prefix(&start).unwrap_or(plain))
}

impl Heatmaps {
    /// Makes the folder, before anything is paid for.
    pub fn asked(matches: &ArgMatches, session: &Session<'_>) -> Result<Option<Self>, Stop> {
        let Ok(Some(folder)) = matches.try_get_one::<PathBuf>("heatmaps") else { return Ok(None) };
        std::fs::create_dir_all(folder).map_err(|error| {
            Stop::Failed(format!("cannot make the folder {}: {error}", folder.display()))
        })?;
        let deepxl =
            session.patient(session.builder(Sandbox::deepxl_builder, DeepXl::builder_from_env)?)?;
        Ok(Some(Self {
            deepxl,
            folder: folder.clone(),
            turns: Semaphore::new(session.concurrency.min(64)).into(),
        }))
    }

    pub fn save(&self, detection: &str) -> Saving {
        let Ok(detection) = serde_json::from_str::<Detection>(detection) else {
            return Saving::default();
        };
        let mut saved = Vec::new();
        let mut names = Vec::new();
        for heatmap in finding::files(&detection, FileCategory::Heatmap) {
            let mut name = file_name(detection.detection_id, &heatmap.file_name);
            // Some file systems ignore case.
            while names.contains(&name.to_lowercase()) {
                name = name.replacen('_', "__", 1);
            }
            names.push(name.to_lowercase());
            let path = self.folder.join(name);
            let link = finding::link(heatmap).to_owned();
            let (report, outcome) = watch::channel(None);
            let (download, turns, target) =
                (self.deepxl.download_file(&link), self.turns.clone(), path.clone());
            tokio::spawn(async move {
                let _turn = turns.acquire().await;
                report.send_replace(Some(async { download.await?.save(target).await }.await));
            });
            saved.push(Heatmap { link, path, outcome });
        }
        Saving(saved)
    }
}

impl Saving {
    pub async fn ended(self) {
        for mut heatmap in self.0 {
            _ = heatmap.outcome.wait_for(Option::is_some).await;
        }
    }

    /// The field that lists those which are saved, or still can be.
    pub fn field(&self) -> (&'static str, Value) {
        let listed =
            self.0.iter().filter(|heatmap| !matches!(*heatmap.outcome.borrow(), Some(Err(_))));
        ("heatmaps", listed.map(|heatmap| heatmap.path.to_string_lossy()).collect())
    }

    /// Reports those that are not saved. It gives the rest by their links, each with its path and its length.
    pub fn finish(self, input: &str, output: &Output) -> Vec<(String, (PathBuf, u64))> {
        let mut saved = Vec::new();
        for Heatmap { link, path, outcome } in self.0 {
            match outcome.borrow().clone() {
                Some(Ok(length)) => saved.push((link, (path, length))),
                Some(Err(error)) => {
                    output.fail(input, format_args!("{} was not saved: {error}", path.display()))
                }
                None => output.fail(
                    input,
                    format_args!("{} was not saved, as the run was stopped", path.display()),
                ),
            }
        }
        saved
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_inside_the_folder() {
        for (given, name) in [
            ("fd_7_heatmap_1.png", "fd_7_heatmap_1.png"),
            ("fd_8_heatmap_1.png", "fd_7_fd_8_heatmap_1.png"),
            ("../../etc/cron.d/x", "fd_7_x"),
            ("C:\\Windows\\CON", "fd_7_CON"),
            ("..", "fd_7_heatmap"),
            ("a:b\0\u{1b}.png", "fd_7_a_b__.png"),
        ] {
            assert_eq!(file_name(7, given), name);
        }
    }
}
