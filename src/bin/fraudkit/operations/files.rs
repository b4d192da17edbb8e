//! The files that a path on the command line stands for.

use std::{
    collections::HashSet,
    fs,
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
};

use fraudkit::Upload;
use tokio::io::AsyncReadExt;

use crate::output::{Output, Stop};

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

/// The files, with folders walked in order of name. `skipped` is what this run writes to.
pub fn expand(paths: &[PathBuf], skipped: &[&Path], output: &Output) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in paths {
        if path.as_os_str() == "-" || !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let own = path.canonicalize().ok();
        let skipped = skipped.iter().filter_map(|written| written.canonicalize().ok());
        let mut visited = skipped.filter(|written| Some(written) != own.as_ref()).collect();
        let before = files.len();
        walk(path, &mut visited, &mut files, output);
        if files.len() == before {
            output.fail(path.display(), "the folder holds no files");
        }
    }
    files
}

/// Links can lead in a circle, or to one folder twice.
fn walk(folder: &Path, visited: &mut HashSet<PathBuf>, files: &mut Vec<PathBuf>, output: &Output) {
    let mut list = || -> io::Result<Vec<PathBuf>> {
        match visited.insert(folder.canonicalize()?) {
            true => fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect(),
            false => Ok(Vec::new()),
        }
    };
    let mut entries = list().unwrap_or_else(|error| {
        output.fail(folder.display(), format_args!("cannot read the folder: {error}"));
        Vec::new()
    });
    entries.retain(|path| {
        !is_clutter(&path.file_name().unwrap_or_default().to_string_lossy().to_lowercase())
    });
    entries.sort();
    for path in entries {
        if path.is_dir() {
            walk(&path, visited, files, output);
        } else if !path.canonicalize().is_ok_and(|real| visited.contains(&real)) {
            files.push(path);
        }
    }
}

/// Standard input has no name, so it gets the extension of its bytes.
pub fn from_standard_input() -> Result<Upload, Stop> {
    let mut start = Vec::new();
    io::stdin()
        .take(8 << 10)
        .read_to_end(&mut start)
        .map_err(|error| Stop::Failed(format!("cannot read standard input: {error}")))?;
    let name = infer::get(&start)
        .map_or("stdin".to_owned(), |found| format!("stdin.{}", found.extension()));
    Ok(Upload::reader(name, AsyncReadExt::chain(Cursor::new(start), tokio::io::stdin())))
}
