//! The calls that an operation's files stand for: one for each, or one for all.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering},
};

use fraudkit::{
    Upload,
    dynamic::{Kind, Parameter, Request},
};
use indicatif::ProgressBar;

use super::{files::Walk, given::Given};
use crate::{
    official_ids::hide,
    output::{Output, Stop},
    page::run::LeftOut,
    pipes,
};

/// The files of one call, by input.
#[derive(Clone, Default)]
pub struct Files(Vec<(Parameter, Vec<PathBuf>)>);

pub struct Calls {
    pub each: Vec<Files>,
    pub left_out: Vec<LeftOut>,
    /// The inputs that can be read only once.
    pub piped: Piped,
}

pub struct Piped(HashMap<PathBuf, Upload>);

impl Calls {
    /// Reports what it leaves out. `written` is what the run writes to.
    pub fn of(given: &Given, written: &[&Path], output: &Output) -> Result<Self, Stop> {
        let mut left_out = Vec::new();
        let mut shared = Files::default();
        let mut repeated = None;
        for (parameter, paths, is_each) in &given.files {
            let is_list = matches!(parameter.shape().resolved(), Kind::List(_));
            let mut walk = Walk { accepts: parameter.accepts, written, left_out: &mut left_out };
            let paths = if *is_each || is_list { walk.expand(paths) } else { paths.clone() };
            if *is_each {
                repeated = Some((*parameter, paths))
            } else {
                shared.0.push((*parameter, paths))
            }
        }
        for LeftOut { input, cause, is_failure } in &left_out {
            match is_failure {
                true => output.fail(input, cause),
                false => output.note(format_args!("skipped: {}: {cause}", hide(input))),
            }
        }
        let each: Vec<_> = match repeated {
            Some((parameter, paths)) => paths
                .into_iter()
                .map(|path| Files([vec![(parameter, vec![path])], shared.0.clone()].concat()))
                .collect(),
            None => vec![shared],
        };
        if given.has_named_key && each.len() > 1 {
            return Err(Stop::Usage("--once-key names one call, and each of these files is a call of its own; use --once".to_owned()));
        }
        let mut piped = HashMap::new();
        for path in each.iter().flat_map(Files::paths) {
            if !piped.contains_key(path) {
                piped.extend(pipes::upload(path)?.map(|upload| (path.clone(), upload)));
            }
        }
        Ok(Self { each, left_out, piped: Piped(piped) })
    }
}

impl Files {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().flat_map(|(_, paths)| paths)
    }

    /// What names the call in a failure.
    pub fn label(&self, given: &Given) -> String {
        let names: Vec<_> = self.paths().map(|path| path.display().to_string()).collect();
        if names.is_empty() { given.label.clone() } else { names.join(", ") }
    }

    pub fn attach(&self, request: &mut Request, piped: &Piped, bar: &ProgressBar) {
        let upload =
            |path: &PathBuf| piped.0.get(path).cloned().unwrap_or_else(|| Upload::path(path));
        for (parameter, paths) in &self.0 {
            request.set_files(
                parameter,
                paths.iter().map(|path| counted(upload(path), bar)).collect(),
            );
        }
    }
}

fn counted(upload: Upload, bar: &ProgressBar) -> Upload {
    let bar = bar.downgrade();
    let counted = AtomicU64::new(0);
    upload.on_progress(move |progress| {
        // A retry starts again from 0, and is not counted twice.
        let fresh =
            progress.sent.saturating_sub(counted.fetch_max(progress.sent, Ordering::Relaxed));
        if let Some(bar) = bar.upgrade() {
            bar.inc(fresh);
        }
    })
}
