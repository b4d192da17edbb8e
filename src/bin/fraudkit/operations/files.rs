//! The files that a path on the command line stands for.

use std::{
    collections::HashSet,
    fs,
    io::{self, Read},
    path::{Path, PathBuf},
};

use crate::{
    page::{self, run::LeftOut},
    pipes::SNIFFED_BYTES,
    vendors::heatmaps,
};

/// What systems and programs leave in a folder, in lower case.
fn is_clutter(name: &str) -> bool {
    const NAMES: [&str; 8] = [
        "thumbs.db",
        "ehthumbs.db",
        "desktop.ini",
        "__macosx",
        "icon\r",
        "@eadir",
        "$recycle.bin",
        "system volume information",
    ];
    name.starts_with('.')
        || name.starts_with("~$")
        || name.ends_with("zone.identifier")
        || NAMES.contains(&name)
}

/// Walks folders in order of name. A file that is named is taken as it is.
pub struct Walk<'w> {
    /// The media types to take from a folder. With none, any will do.
    pub accepts: &'w [&'w str],
    /// What this run writes to.
    pub written: &'w [&'w Path],
    pub left_out: &'w mut Vec<LeftOut>,
}

impl Walk<'_> {
    pub fn expand(&mut self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for path in paths {
            if path.as_os_str() == "-" || !path.is_dir() {
                files.push(path.clone());
                continue;
            }
            let own = path.canonicalize().ok();
            let written = self.written.iter().filter_map(|written| written.canonicalize().ok());
            let mut visited = written.filter(|written| Some(written) != own.as_ref()).collect();
            let before = files.len();
            self.walk(path, &mut visited, &mut files);
            if files.len() == before {
                self.leave_out(path, "the folder holds no files to send".to_owned(), true);
            }
        }
        self.left_out.retain(|each| {
            each.is_failure || !paths.iter().any(|named| named == Path::new(&each.input))
        });
        files
    }

    fn leave_out(&mut self, path: &Path, cause: String, is_failure: bool) {
        self.left_out.push(LeftOut { input: path.display().to_string(), cause, is_failure });
    }

    /// Links can lead in a circle, or to one folder twice.
    fn walk(&mut self, folder: &Path, visited: &mut HashSet<PathBuf>, files: &mut Vec<PathBuf>) {
        let mut list = || -> io::Result<Vec<PathBuf>> {
            match visited.insert(folder.canonicalize()?) {
                true => fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect(),
                false => Ok(Vec::new()),
            }
        };
        let mut entries = list().unwrap_or_else(|error| {
            self.leave_out(folder, format!("cannot read the folder: {error}"), true);
            Vec::new()
        });
        entries.retain(|path| !is_clutter(&name_of(path)));
        entries.sort();
        for path in entries {
            if path.is_dir() {
                self.walk(&path, visited, files);
            } else if !path.canonicalize().is_ok_and(|real| visited.contains(&real)) {
                match self.objection(&path) {
                    Ok(None) => files.push(path),
                    Ok(Some(cause)) => self.leave_out(&path, cause, false),
                    // Its call fails before anything is sent, and says why.
                    Err(_) => files.push(path),
                }
            }
        }
    }

    fn objection(&self, path: &Path) -> io::Result<Option<String>> {
        // Checked before opening, which would hang on a pipe.
        if !path.metadata()?.is_file() {
            return Ok(Some("it is not a regular file".to_owned()));
        }
        let mut start = Vec::new();
        fs::File::open(path)?.take(SNIFFED_BYTES).read_to_end(&mut start)?;
        // Some programs write a byte order mark or a blank line before a PDF.
        let trimmed = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&start).trim_ascii_start();
        let media_type = fraudkit::dynamic::media_type_of(if trimmed.starts_with(b"%PDF-") {
            trimmed
        } else {
            &start
        });
        let is_ledger = std::env::var_os("FRAUDKIT_LEDGER")
            .and_then(|ledger| fs::canonicalize(ledger).ok())
            .is_some_and(|ledger| {
                let own = path.canonicalize().unwrap_or_default();
                ["", ".key", "-wal", "-shm"]
                    .iter()
                    .any(|end| own.to_string_lossy() == ledger.to_string_lossy() + *end)
            });
        Ok(if heatmaps::is_ours(&name_of(path)) || page::is_ours(&start) || is_ledger {
            Some("fraudkit made it".to_owned())
        } else if start.is_empty()
            || self.accepts.is_empty()
            || media_type.is_some_and(|own| self.accepts.contains(&own))
        {
            // An empty scan is a failure, which its call reports.
            None
        } else {
            let kinds: Vec<_> =
                self.accepts.iter().filter_map(|kind| kind.rsplit('/').next()).collect();
            Some(format!("its content is none of {}", kinds.join(", ").to_uppercase()))
        })
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}
