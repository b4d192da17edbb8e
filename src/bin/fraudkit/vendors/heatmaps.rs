//! `--heatmaps DIR`, which saves the pictures that a detection links to.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, value_parser};
use fraudkit::{
    DeepXl, Error, Sandbox,
    deepxl::{Detection, FileCategory},
};
use serde_json::Value;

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
}

/// The heatmaps' paths, each with whether it was saved there.
pub struct Saved(Vec<(PathBuf, Result<u64, Error>)>);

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
        Ok(Some(Self { deepxl, folder: folder.clone() }))
    }

    pub async fn save(&self, detection: &str) -> Saved {
        let Ok(detection) = serde_json::from_str::<Detection>(detection) else {
            return Saved(Vec::new());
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
            let link = finding::link(heatmap);
            let result = async { self.deepxl.download_file(link).await?.save(&path).await }.await;
            saved.push((path, result));
        }
        Saved(saved)
    }
}

impl Saved {
    pub fn count(&self) -> u64 {
        self.0.iter().filter(|(_, result)| result.is_ok()).count() as u64
    }

    /// Reports those that failed, and gives the field that lists the rest.
    pub fn report(&self, input: &str, output: &Output) -> (&'static str, Value) {
        for (path, error) in
            self.0.iter().filter_map(|(path, result)| Some((path, result.as_ref().err()?)))
        {
            output.fail(input, format_args!("{} was not saved: {error}", path.display()));
        }
        (
            "heatmaps",
            self.0
                .iter()
                .filter(|(_, result)| result.is_ok())
                .map(|(path, _)| path.to_string_lossy())
                .collect(),
        )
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
