//! The page's file, which never replaces a document.

use std::{
    fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use fraudkit::dynamic::draft::Draft;
use maud::Markup;

use crate::output::Stop;

pub struct PageFile {
    file: fs::File,
    draft: Draft,
    target: PathBuf,
}

fn unwritable(target: &Path, cause: impl std::fmt::Display) -> Stop {
    Stop::Failed(format!("cannot write the page {}: {cause}", target.display()))
}

/// Why renaming a file to `target` would fail, or would destroy something.
fn objection(target: &Path) -> Option<String> {
    let text = target.to_string_lossy();
    if text.is_empty() || text == "-" || text.ends_with(std::path::is_separator) {
        return Some("give it a file's name".to_owned());
    }
    match fs::metadata(target) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => Some(error.to_string()),
        Ok(existing) if !existing.is_file() => Some("it is not a regular file".to_owned()),
        Ok(existing) if existing.permissions().readonly() => Some("it is read-only".to_owned()),
        // In `--html *.png` the first document is taken for the page's name.
        Ok(_) => {
            let mut start = Vec::new();
            fs::File::open(target).ok()?.take(512).read_to_end(&mut start).ok()?;
            let found = infer::get(&start)?;
            let is_document = found.matcher_type() != infer::MatcherType::Text;
            is_document.then(|| format!("that would replace a {} file", found.extension()))
        }
    }
}

impl PageFile {
    pub fn beside(target: &Path) -> Result<Self, Stop> {
        if let Some(cause) = objection(target) {
            return Err(unwritable(target, cause));
        }
        let (file, draft) =
            Draft::beside(target).map_err(|error| unwritable(target, error.kind()))?;
        Ok(Self { file, draft, target: target.to_owned() })
    }

    pub fn add(&mut self, markup: &Markup) -> Result<(), Stop> {
        self.file.write_all(markup.0.as_bytes()).map_err(|error| unwritable(&self.target, error))
    }

    pub fn keep(self) -> Result<(), Stop> {
        let Self { file, draft, target } = self;
        file.sync_all().and_then(|()| draft.keep()).map_err(|error| unwritable(&target, error))
    }
}
