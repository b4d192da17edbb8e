//! A file that appears whole or not at all, and that only its owner can read.
#![allow(missing_docs, missing_debug_implementations, reason = "public for the command alone")]

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use tempfile::TempPath;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Dropping it leaves nothing behind.
pub struct Draft {
    path: TempPath,
    target: PathBuf,
}

/// Where a write to `path` would go. A rename would replace a symbolic link, and leave its target as it was.
pub fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = path.with_file_name("").join(next);
    }
    Err(io::Error::other("its symbolic links lead in a circle"))
}

impl Draft {
    /// Not async, so that a dropped future cannot leave the file without its guard.
    pub fn beside(target: &Path) -> io::Result<(fs::File, Self)> {
        // Renaming would replace a device or a pipe rather than write to it.
        if fs::metadata(target).is_ok_and(|existing| !existing.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let target = behind_links(target)?;
        let folder = target.parent().unwrap_or(Path::new("."));
        let draft =
            tempfile::Builder::new().prefix(".fraudkit-").suffix(".part").tempfile_in(folder)?;
        let (file, path) = draft.into_parts();
        Ok((file, Self { path, target }))
    }

    pub fn keep(self) -> io::Result<()> {
        self.path.persist(self.target).map_err(|refusal| refusal.error)
    }
}
