//! Taking in the files that a spec refers to, so that every reference is local.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use serde_json::Value;

use super::{
    document::{Document, child_pointer},
    load::{MAX_BYTES, load},
    reference::{each_reference, normal, referred_file},
    sources::{Sources, SpecFile},
};
use crate::spec::{names::Namespace, report::Report};

/// The top-level key that holds the other files.
pub const OTHER_FILES: &str = "x-other-files";

/// Where one of the API's own files lies, and so what it may refer to.
#[derive(Clone, Copy)]
struct Folder<'f> {
    path: &'f Path,
    /// A user's folder can be called `specs` too, so its path does not tell.
    is_shipped: bool,
}

pub struct Bundler<'s> {
    sources: &'s Sources<'s>,
    /// The pointer at which each file's root will lie.
    roots: BTreeMap<PathBuf, String>,
    keys: Namespace,
    pending: Vec<PathBuf>,
    others: Vec<(String, Document)>,
    /// How many more bytes the API's files may have.
    allowance: u64,
}

impl<'s> Bundler<'s> {
    pub fn new(sources: &'s Sources<'s>) -> Self {
        Self {
            sources,
            roots: BTreeMap::new(),
            keys: Namespace::default(),
            pending: Vec::new(),
            others: Vec::new(),
            allowance: MAX_BYTES,
        }
    }

    /// One of the API's own files. What it refers to waits for [`attach`](Self::attach).
    pub fn load(&mut self, file: &SpecFile, report: &mut Report) -> Option<Document> {
        let path = &file.path;
        let folder = Folder { path: path.parent().unwrap_or(path), is_shipped: file.is_shipped };
        let document = self.localised(path, "", folder, report);
        while let Some(other) = self.pending.pop() {
            report.inherit(&other.display().to_string(), &path.display().to_string());
            let root = self.roots.get(&other).cloned().unwrap_or_default();
            let loaded = self.localised(&other, &root, folder, report);
            self.others.extend(loaded.map(|loaded| (root, loaded)));
        }
        document
    }

    pub fn attach(&self, spec: &mut Document) {
        self.others.iter().for_each(|(root, other)| spec.set(root, &other.root()));
    }

    fn localised(
        &mut self,
        path: &Path,
        root: &str,
        folder: Folder<'_>,
        report: &mut Report,
    ) -> Option<Document> {
        let text = self.sources.library.text(path).filter(|_| folder.is_shipped);
        let mut document = load(path, text, &mut self.allowance, report)?;
        let mut anchors = BTreeMap::new();
        find_anchors(&document.value, &mut Vec::new(), &mut anchors);
        each_reference(&mut document.value, &mut |reference| {
            let (file, fragment) = reference.split_once('#').unwrap_or((reference, ""));
            let local = match file {
                "" => Some(format!(
                    "#{root}{}",
                    anchors.get(fragment).map_or(fragment, String::as_str)
                )),
                // An anchor in another file stays as written, for the checker to name.
                _ if !fragment.is_empty() && !fragment.starts_with('/') => None,
                _ => self.root_of(file, path, folder).map(|root| format!("#{root}{fragment}")),
            };
            local.into_iter().for_each(|local| *reference = local);
        });
        Some(document)
    }

    fn root_of(&mut self, file: &str, referrer: &Path, folder: Folder<'_>) -> Option<String> {
        let path = referred_file(file, referrer)?;
        let is_shipped = folder.is_shipped && self.sources.library.text(&path).is_some();
        let folder = folder.path;
        // A supplement names its spec by file, which a consumer may have replaced with any format.
        if path.with_extension("") == normal(&folder.join(self.sources.spec.path.file_stem()?))
            || path.with_extension("") == normal(&folder.join(&self.sources.name))
        {
            return Some(String::new());
        }
        // The real paths, so that a link cannot lead outside.
        let is_inside = || {
            let real = path.canonicalize().ok()?;
            let home = Path::new(".").join(folder).canonicalize().ok()?;
            Some(real.starts_with(home) && real.is_file())
        };
        if !self.roots.contains_key(&path) && (is_shipped || is_inside()?) {
            let stem = path.file_stem()?.to_string_lossy().replace('%', " ");
            let root = child_pointer(&child_pointer("", OTHER_FILES), &self.keys.claim(stem));
            self.roots.insert(path.clone(), root);
            self.pending.push(path.clone());
        }
        self.roots.get(&path).cloned()
    }
}

fn find_anchors(value: &Value, path: &mut Vec<String>, found: &mut BTreeMap<String, String>) {
    if let Some(name) = value.get("$anchor").and_then(Value::as_str) {
        found.insert(
            name.to_owned(),
            path.iter().fold(String::new(), |parent, key| child_pointer(&parent, key)),
        );
    }
    let members =
        value.as_object().into_iter().flatten().map(|(key, member)| (key.clone(), member));
    let items = value
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
        .map(|(index, item)| (index.to_string(), item));
    for (key, child) in members.chain(items) {
        path.push(key);
        find_anchors(child, path, found);
        path.pop();
    }
}
