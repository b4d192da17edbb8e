//! What fraudkit itself brings to a build: its specs and their locks.

use std::{
    collections::BTreeMap,
    fs, io,
    path::{Path, PathBuf},
};

use crate::spec::lock::Lock;

pub const SPECS: &str = "specs";
pub const LOCK_EXTENSION: &str = "lock";

pub struct Library {
    /// The text of each file under `specs/`. The command carries these, so that it can check a spec
    /// with no checkout at hand.
    pub files: BTreeMap<PathBuf, String>,
    /// By API.
    locks: BTreeMap<String, Lock>,
}

impl Library {
    /// Reads the package in the current folder.
    pub fn read() -> Result<Self, String> {
        let unreadable = |error| format!("error: cannot read fraudkit's own specs: {error}");
        Self::of(texts_under(SPECS.as_ref()).map_err(unreadable)?)
    }

    pub fn of(files: BTreeMap<PathBuf, String>) -> Result<Self, String> {
        let mut locks = BTreeMap::new();
        for (path, text) in &files {
            if path.extension().is_some_and(|extension| extension == LOCK_EXTENSION) {
                let lock = Lock::parse(text).map_err(|bad| {
                    format!("error: {}:{}: {}", path.display(), bad.number, bad.reason)
                })?;
                locks.insert(path.file_stem().unwrap_or_default().to_string_lossy().into(), lock);
            }
        }
        Ok(Self { files, locks })
    }

    pub fn text(&self, path: &Path) -> Option<&str> {
        self.files.get(path).map(String::as_str)
    }

    pub fn lock(&self, api: &str) -> Option<&Lock> {
        self.locks.get(api)
    }
}

fn texts_under(folder: &Path) -> io::Result<BTreeMap<PathBuf, String>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(texts_under(&path)?);
        } else {
            // One that is not UTF-8 is read from disk when it is needed.
            let text = String::from_utf8(fs::read(&path)?).ok();
            found.extend(text.map(|text| (path, text.trim_start_matches('\u{feff}').to_owned())));
        }
    }
    Ok(found)
}
