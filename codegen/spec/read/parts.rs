//! Telling the pieces of a split spec from the specs beside them.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use serde_json::Value;

use super::{
    load::{MAX_BYTES, load},
    reference::{each_reference, normal, referred_file},
};
use crate::spec::report::Report;

/// What a file is by itself.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// An OpenAPI document with paths. An unreadable file counts as one, so that it is reported.
    Operations,
    /// An OpenAPI document with no paths.
    Components,
    /// Bare schemas, parameters or paths.
    Fragments,
}

struct Outline {
    content: Content,
    /// The other files that this one refers to, each with the pointer there.
    references: Vec<(PathBuf, String)>,
}

fn outline(path: &Path) -> Outline {
    let mut unheard = Report::tolerating(BTreeMap::new());
    let mut allowance = MAX_BYTES;
    let loaded = load(path, None, &mut allowance, &mut unheard);
    let Some(mut document) = loaded.map(|document| document.value) else {
        return Outline { content: Content::Operations, references: Vec::new() };
    };
    let mut references = Vec::new();
    each_reference(&mut document, &mut |reference| {
        let (file, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let other = referred_file(file, path).filter(|other| !file.is_empty() && other != path);
        references.extend(other.map(|other| (other, pointer.to_owned())));
    });
    let has = |key: &str| document.get(key).is_some();
    let has_paths =
        document.get("paths").and_then(Value::as_object).is_some_and(|paths| !paths.is_empty());
    let content = match has("openapi") || has("swagger") {
        _ if has_paths && has("info") => Content::Operations,
        true if has_paths => Content::Operations,
        true => Content::Components,
        false => Content::Fragments,
    };
    Outline { content, references }
}

/// Covers these files, and every file in `folder` that they lead to.
fn outlines<'p>(
    folder: &Path,
    files: impl Iterator<Item = &'p Path>,
) -> BTreeMap<PathBuf, Outline> {
    let mut outlines = BTreeMap::new();
    let mut pending: Vec<_> = files.map(normal).collect();
    let home = folder.canonicalize().unwrap_or_default();
    while let Some(path) = pending.pop() {
        let is_inside = path.canonicalize().is_ok_and(|real| real.starts_with(&home));
        if is_inside && !outlines.contains_key(&path) {
            let found = outline(&path);
            pending.extend(found.references.iter().map(|(other, _)| other.clone()));
            outlines.insert(path, found);
        }
    }
    outlines
}

/// The files in `folder` that these lead to, however indirectly.
pub fn referred_by<'p>(folder: &Path, files: impl Iterator<Item = &'p Path>) -> BTreeSet<PathBuf> {
    outlines(folder, files).into_keys().collect()
}

/// Those of `specs`, all in one folder, that only hold parts for another. `additions` are the
/// supplements and overlays beside them.
pub fn find(specs: &[&Path], additions: &[&Path]) -> BTreeSet<PathBuf> {
    let Some(folder) = specs.first().filter(|_| specs.len() > 1).and_then(|first| first.parent())
    else {
        return BTreeSet::new();
    };
    let outlines = outlines(folder, specs.iter().chain(additions).copied());

    let mut referred = BTreeSet::new();
    let mut lend_paths = BTreeSet::new();
    let is_addition = |path: &PathBuf| additions.iter().any(|addition| normal(addition) == *path);
    for (referrer, outline) in &outlines {
        for (other, pointer) in
            outline.references.iter().filter(|(other, _)| outlines.contains_key(other))
        {
            referred.insert(other);
            let is_whole_path =
                pointer.strip_prefix("/paths/").is_some_and(|rest| !rest.contains('/'));
            if is_whole_path && !is_addition(referrer) {
                lend_paths.insert(other);
            }
        }
    }
    let is_part = |path: &PathBuf| match outlines.get(path).map(|outline| outline.content) {
        Some(Content::Operations) => lend_paths.contains(path),
        Some(Content::Components) => referred.contains(path),
        // A split spec often comes with pieces that nothing uses.
        Some(Content::Fragments) => !referred.is_empty(),
        None => false,
    };
    let parts = specs.iter().filter(|path| is_part(&normal(path)));
    parts.map(|path| path.to_path_buf()).collect()
}
