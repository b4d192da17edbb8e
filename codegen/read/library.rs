//! What fraudkit itself brings to a build: its specs, and what its wrappers use of them.

use std::{
    collections::BTreeMap,
    fs, io,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use super::wrapper::{SourceFile, Wrapper};

pub const SPECS: &str = "specs";
const VENDORS: &str = "src/vendors";
/// The generated API that the hand-written code was last compiled against.
const SNAPSHOT: &str = "docs/public-api.txt";

/// The command carries this as JSON, so that it can check a spec with no checkout at hand.
#[derive(Serialize, Deserialize)]
pub struct Library {
    pub specs: BTreeMap<PathBuf, String>,
    /// By API. One with a wrapper has a module and a Cargo feature of its name.
    pub wrappers: BTreeMap<String, Wrapper>,
}

impl Library {
    pub const WATCHED: [&str; 3] = [SPECS, VENDORS, SNAPSHOT];

    /// Reads the package in the current folder.
    pub fn read(has_contract: bool) -> Result<Self, String> {
        let read = || {
            let snapshot = if has_contract { fs::read_to_string(SNAPSHOT)? } else { String::new() };
            let code = texts_under("src".as_ref(), &["rs"])?;
            let code: Vec<_> =
                code.iter().filter_map(|(path, text)| SourceFile::scan(path, text)).collect();
            let mut wrappers = BTreeMap::new();
            for entry in fs::read_dir(VENDORS)? {
                let entry = entry?;
                let api = entry.file_name().to_string_lossy().into_owned();
                if entry.path().is_dir() {
                    wrappers.insert(api.clone(), Wrapper::derive(&api, &code, &snapshot));
                }
            }
            Ok(Self { specs: texts_under(SPECS.as_ref(), &super::sources::EXTENSIONS)?, wrappers })
        };
        read()
            .map_err(|error: io::Error| format!("error: cannot read fraudkit's own files: {error}"))
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn text(&self, path: &Path) -> Option<&str> {
        self.specs.get(path).map(String::as_str)
    }
}

fn texts_under(folder: &Path, extensions: &[&str]) -> io::Result<BTreeMap<PathBuf, String>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(texts_under(&path, extensions)?);
        } else if extensions
            .iter()
            .any(|known| path.extension().is_some_and(|given| given == *known))
        {
            // One that is not UTF-8 is read from disk when it is needed.
            found.extend(String::from_utf8(fs::read(&path)?).ok().map(|text| (path, text)));
        }
    }
    Ok(found)
}
