//! Finding each API's files: ours, and a consumer's.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use super::{
    library::{LOCK_EXTENSION, Library, SPECS},
    load, parts,
    reference::normal,
};
use crate::spec::{
    lock::{Wrapper, is_lock},
    names::{snake, suggestion},
    report::Tolerance,
};

const EXTENSIONS: [&str; 3] = ["yaml", "yml", "json"];
const APIS: &str = "apis";

#[derive(Clone)]
pub struct SpecFile {
    pub path: PathBuf,
    /// In lower case.
    stem: String,
    pub is_shipped: bool,
}

impl SpecFile {
    /// For a supplement: whether its routes are later additions of ours, which a consumer may have made first.
    pub fn gives_way(&self) -> bool {
        self.is_shipped && self.stem.matches('.').count() > 1
    }
}

/// The files of one API.
#[derive(Clone)]
pub struct Sources<'l> {
    /// The module's name.
    pub name: String,
    pub library: &'l Library,
    pub wrapper: Option<&'l Wrapper>,
    pub spec: SpecFile,
    /// These two are in the order that they apply.
    pub supplements: Vec<SpecFile>,
    pub overlays: Vec<SpecFile>,
    /// The consumer's lock, if there is one.
    pub lock: Option<PathBuf>,
    /// The files in the consumer's folder that no API uses. The first API that they changed has them.
    pub unused: Vec<Unused>,
}

#[derive(Clone)]
pub struct Unused {
    pub path: PathBuf,
    /// The stem that it is likely a slip for.
    pub meant: Option<String>,
}

/// The spec files in a consumer's folder.
#[derive(Default)]
struct ConsumerFiles {
    /// Those that replace or extend ours.
    for_ours: ByStem,
    /// Those under `apis/`.
    added: ByStem,
    unused: Vec<Unused>,
}

type ByStem = BTreeMap<String, SpecFile>;

impl<'l> Sources<'l> {
    /// Every API that a build with this `FRAUDKIT_SPEC_DIR` has.
    pub fn find(library: &'l Library, folder: Option<&Path>) -> Result<Vec<Self>, String> {
        let ConsumerFiles { for_ours, added, unused } = match folder {
            Some(folder) => consumer_files(library, folder)
                .map_err(|problem| format!("error: FRAUDKIT_SPEC_DIR: {problem}"))?,
            None => Default::default(),
        };
        let ours = shipped(library);
        let mut apis: Vec<_> =
            bases(&ours).map(|base| Self::assemble(library, base, &ours, &for_ours)).collect();
        for base in bases(&added) {
            let api = Self::assemble(library, base, &ByStem::new(), &added);
            if apis.iter().any(|other| other.name == api.name) {
                return Err(format!(
                    "error: {}: there is an API called `{}` already\n  help: rename the file, \
                     or to replace one of ours move it out of {APIS}/",
                    base.path.display(),
                    api.name,
                ));
            }
            apis.push(api);
        }
        if let Some(folder) = folder {
            find_locks(&mut apis, folder)?;
        }
        if let Some(first) = apis.iter_mut().find(|api| api.is_customised()) {
            first.unused = unused;
        }
        Ok(apis)
    }

    /// One file as a vendor's. Under a stem that we ship, it replaces ours.
    pub fn of_file(library: &'l Library, path: &Path, stem: &str) -> Self {
        let file = SpecFile { path: path.to_owned(), stem: stem.to_lowercase(), is_shipped: false };
        let theirs = ByStem::from([(file.stem.clone(), file.clone())]);
        let mut sources = Self::assemble(library, &file, &shipped(library), &theirs);
        let own_name =
            snake(&path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase());
        let beside = |name: &String| path.with_file_name(name).with_extension(LOCK_EXTENSION);
        sources.lock =
            [&own_name, &sources.name].map(beside).into_iter().find(|lock| lock.exists());
        sources
    }

    /// Like [`of_file`](Self::of_file), with the supplements and overlays that lie beside the file.
    #[cfg_attr(test, allow(dead_code, reason = "only the command uses it"))]
    pub fn of_file_in_place(library: &'l Library, path: &Path, stem: &str) -> Self {
        let alone = Self::of_file(library, path, stem);
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let files: ByStem = list(folder)
            .unwrap_or_default()
            .into_iter()
            .map(|file| (file.stem.clone(), file))
            .collect();
        let ours = shipped(library);
        let additions = || files.values().filter(|file| is_addition(&file.stem));
        // A copy such as `old.yaml` has the overlays whose own spec is not there.
        let orphans = additions().filter_map(|file| file.stem.split('.').next());
        let orphans: BTreeSet<_> =
            orphans.filter(|api| !files.contains_key(*api) && !ours.contains_key(*api)).collect();
        let own_stem = spec_file(path, false).map(|file| file.stem).unwrap_or_default();
        let only_orphan =
            orphans.first().copied().filter(|_| orphans.len() == 1 && alone.wrapper.is_none());
        let api_stem = alone.spec.stem.clone();
        let mut owners = [own_stem.as_str(), &api_stem].into_iter().chain(only_orphan);
        let Some(owner) = owners.find(|owner| additions().any(|file| extends(&file.stem, owner)))
        else {
            return alone;
        };
        let mut theirs = ByStem::from([(alone.spec.stem.clone(), alone.spec.clone())]);
        for file in additions().filter(|file| extends(&file.stem, owner)) {
            let stem = format!("{}{}", alone.spec.stem, &file.stem[owner.len()..]);
            theirs.insert(stem.clone(), SpecFile { stem, ..file.clone() });
        }
        let owners_lock = Some(folder.join(snake(owner)).with_extension(LOCK_EXTENSION))
            .filter(|lock| lock.exists());
        let in_place = Self::assemble(library, &alone.spec, &ours, &theirs);
        Self { lock: alone.lock.or(owners_lock), ..in_place }
    }

    /// The same API, with `path` copied over its spec.
    #[cfg_attr(test, allow(dead_code, reason = "only the command uses it"))]
    pub fn with_spec(&self, path: &Path) -> Self {
        let spec =
            SpecFile { path: path.to_owned(), stem: self.spec.stem.clone(), is_shipped: false };
        Self { spec, ..self.clone() }
    }

    fn assemble(library: &'l Library, base: &SpecFile, ours: &ByStem, theirs: &ByStem) -> Self {
        let file = |stem: &str| theirs.get(stem).or(ours.get(stem)).cloned();
        let additions = |role: &str| {
            let is_addition = |stem: &&String| {
                // `shop.v2.supplement` belongs to `shop.v2`, if there is such a spec.
                let is_anothers = stem
                    .strip_suffix(".supplement")
                    .is_some_and(|owner| owner != base.stem && theirs.contains_key(owner));
                stem.ends_with(role) && extends(stem, &base.stem) && !is_anothers
            };
            let mut stems: Vec<_> = ours.keys().chain(theirs.keys()).filter(is_addition).collect();
            stems.sort_by_key(|stem| {
                let has_own_name = stem.matches('.').count() > base.stem.matches('.').count() + 1;
                let gives_way = has_own_name && role == ".supplement" && ours.contains_key(*stem);
                (gives_way, !ours.contains_key(*stem), has_own_name, *stem)
            });
            stems.dedup();
            stems.into_iter().filter_map(|stem| file(stem)).collect()
        };
        let name = snake(&base.stem);
        Self {
            library,
            wrapper: library.lock(&name).and_then(|lock| lock.wrapper.as_ref()),
            lock: None,
            unused: Vec::new(),
            spec: file(&base.stem).unwrap_or_else(|| base.clone()),
            supplements: additions(".supplement"),
            overlays: additions(".overlay"),
            name,
        }
    }

    pub fn additions(&self) -> impl Iterator<Item = &SpecFile> {
        self.supplements.iter().chain(&self.overlays)
    }

    fn files(&self) -> impl Iterator<Item = &SpecFile> {
        [&self.spec].into_iter().chain(self.additions())
    }

    /// The consumer's supplements and overlays that replace one of ours, each with the API as it would be
    /// if that file only added to ours.
    pub fn without_each_replacement(&self) -> Vec<(&SpecFile, Self)> {
        let ours = shipped(self.library);
        let mut found = Vec::new();
        for file in self.additions().filter(|file| !file.is_shipped) {
            let Some(replaced) = ours.get(&file.stem) else { continue };
            let mut sources = self.clone();
            for files in [&mut sources.supplements, &mut sources.overlays] {
                if let Some(slot) = files.iter_mut().find(|other| other.stem == file.stem) {
                    *slot = replaced.clone();
                    files.push(file.clone());
                }
            }
            found.push((file, sources));
        }
        found
    }

    /// Whether the consumer has a file for it.
    pub fn is_customised(&self) -> bool {
        self.files().any(|file| !file.is_shipped) || self.lock.is_some()
    }

    /// Whether the file is a supplement or an overlay that the consumer wrote.
    pub fn is_users_own(&self, file: &str) -> bool {
        self.additions().any(|addition| !addition.is_shipped && addition.path == Path::new(file))
    }

    /// Where the API's lock belongs in a consumer's folder.
    pub fn lock_path(&self, folder: &Path) -> PathBuf {
        let is_ours = bases(&shipped(self.library)).any(|base| base.stem == self.spec.stem);
        let folder = if is_ours { folder.to_owned() } else { folder.join(APIS) };
        folder.join(&self.name).with_extension(LOCK_EXTENSION)
    }

    /// The files whose problems are warnings.
    pub fn tolerated(&self) -> BTreeMap<String, Tolerance> {
        // A consumer's files can be older than an overlay that we ship under a name of its own.
        let is_outdated = |file: &SpecFile| {
            !self.spec.is_shipped || (self.is_customised() && file.stem.matches('.').count() > 1)
        };
        let outdated = self.files().filter(|file| file.is_shipped && is_outdated(file));
        let vendors = [&self.spec].into_iter().filter(|file| !file.is_shipped);
        let files = outdated
            .map(|file| (file, Tolerance::Outdated))
            .chain(vendors.map(|file| (file, Tolerance::Vendors)));
        files.map(|(file, tolerance)| (file.path.display().to_string(), tolerance)).collect()
    }
}

fn is_addition(stem: &str) -> bool {
    stem.ends_with(".supplement") || stem.ends_with(".overlay")
}

/// Whether `stem` is a supplement or an overlay of `base`.
fn extends(stem: &str, base: &str) -> bool {
    let role = stem.strip_prefix(base).filter(|role| role.starts_with('.'));
    role.is_some_and(is_addition)
}

fn bases(files: &ByStem) -> impl Iterator<Item = &SpecFile> {
    files.values().filter(|file| !is_addition(&file.stem))
}

fn spec_file(path: &Path, is_shipped: bool) -> Option<SpecFile> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (stem, extension) = name.rsplit_once('.')?;
    let file = SpecFile { path: path.to_owned(), stem: stem.to_owned(), is_shipped };
    (EXTENSIONS.contains(&extension) && !name.starts_with('.')).then_some(file)
}

fn shipped(library: &Library) -> ByStem {
    let files = library.files.keys().filter(|path| path.parent() == Some(SPECS.as_ref()));
    files.filter_map(|path| spec_file(path, true)).map(|file| (file.stem.clone(), file)).collect()
}

fn consumer_files(library: &Library, folder: &Path) -> Result<ConsumerFiles, String> {
    let relative = "\n  help: a relative path starts at fraudkit's own folder; set `relative = true` in \
         .cargo/config.toml, or give a whole path";
    let files = list(folder)
        .map_err(|problem| problem + if folder.is_relative() { relative } else { "" })?;
    let ours = shipped(library);
    let our_apis = bases(&ours).map(|base| base.stem.clone()).collect();
    let for_ours = select(files.clone(), &our_apis, false)?;
    let mut passed_over = files;
    passed_over.retain(|file| !for_ours.contains_key(&file.stem));
    if !passed_over.is_empty() {
        let referred =
            parts::referred_by(folder, for_ours.values().map(|file| file.path.as_path()));
        passed_over.retain(|file| !referred.contains(&normal(&file.path)));
    }
    let unused =
        |file: SpecFile| Unused { meant: likely_stem(&file.stem, &our_apis), path: file.path };
    let unused: Vec<_> = passed_over.into_iter().map(unused).collect();

    let files = if folder.join(APIS).is_dir() { list(&folder.join(APIS))? } else { Vec::new() };
    let paths = |are_additions: bool| -> Vec<&Path> {
        let wanted = files.iter().filter(|file| is_addition(&file.stem) == are_additions);
        wanted.map(|file| file.path.as_path()).collect()
    };
    let parts = parts::find(&paths(false), &paths(true));
    let files: Vec<_> = files.iter().filter(|file| !parts.contains(&file.path)).cloned().collect();
    let new = files.iter().filter(|file| !is_addition(&file.stem));
    let new = new.map(|file| file.stem.clone()).collect();
    let added = select(files, &new, true)?;
    if for_ours.is_empty() && added.is_empty() {
        if let Some(Unused { path, meant: Some(meant) }) =
            unused.iter().find(|file| file.meant.is_some())
        {
            return Err(format!(
                "{} would not be used\n  help: did you mean the stem `{meant}`?",
                path.display()
            ));
        }
        return Err(format!(
            "{} holds no spec file\n  help: name each file for an API ({}), optionally with \
             .supplement or .overlay, or put it under {APIS}/, and end it in .yaml or .json",
            folder.display(),
            bases(&ours).map(|base| base.stem.as_str()).collect::<Vec<_>>().join(", "),
        ));
    }
    Ok(ConsumerFiles { for_ours, added, unused })
}

/// For a stem that begins with an API's name, or nearly: the one that would have an effect.
fn likely_stem(stem: &str, apis: &BTreeSet<String>) -> Option<String> {
    let (first, rest) = stem.split_once('.')?;
    let api = suggestion(first, apis.iter().map(String::as_str))?;
    let (name, last) =
        rest.rsplit_once('.').map_or((None, rest), |(name, last)| (Some(name), last));
    Some(match (name, suggestion(last, ["overlay", "supplement"])) {
        (Some(name), Some(role)) => format!("{api}.{name}.{role}"),
        (None, Some(role)) => format!("{api}.local.{role}"),
        (_, None) => format!("{api}.{rest}.overlay"),
    })
}

fn list(folder: &Path) -> Result<Vec<SpecFile>, String> {
    let unreadable = |error| format!("cannot read the folder {}: {error}", folder.display());
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        files.extend(spec_file(&entry.map_err(unreadable)?.path(), false));
    }
    files.sort_by(|first, second| first.path.cmp(&second.path));
    Ok(files)
}

/// The files that belong to these APIs. One that is passed over must not have been meant for them.
fn select(files: Vec<SpecFile>, apis: &BTreeSet<String>, are_new: bool) -> Result<ByStem, String> {
    let usual: Vec<String> = apis
        .iter()
        .flat_map(|api| ["", ".supplement", ".overlay"].map(|role| format!("{api}{role}")))
        .collect();
    let mut found = ByStem::new();
    for file in files {
        let stem = file.stem.as_str();
        let path = file.path.display().to_string();
        if apis.contains(stem) || apis.iter().any(|api| extends(stem, api)) {
            if let Some(other) = found.insert(stem.to_owned(), file) {
                return Err(format!(
                    "{} and {path} have the same stem\n  help: keep one",
                    other.path.display()
                ));
            }
            continue;
        }
        let named = stem
            .rsplit_once('.')
            .filter(|(start, _)| apis.iter().any(|api| start.starts_with(&format!("{api}."))));
        let named = named.map(|(start, _)| format!("{start}.overlay"));
        match suggestion(stem, usual.iter().chain(&named).map(String::as_str)) {
            _ if are_new && !is_addition(stem) => {}
            Some(meant) => {
                return Err(format!(
                    "{path} would not be used\n  help: did you mean the stem `{meant}`?"
                ));
            }
            None if are_new => {
                return Err(format!(
                    "{path} would not be used\n  help: put the spec that it extends beside it"
                ));
            }
            None => {}
        }
    }
    Ok(found)
}

/// A lock that no API uses is an error, as the API that it was meant for would be unprotected.
fn find_locks(apis: &mut [Sources<'_>], folder: &Path) -> Result<(), String> {
    for api in apis.iter_mut() {
        api.lock = Some(api.lock_path(folder)).filter(|path| path.symlink_metadata().is_ok());
    }
    let folders = [folder.to_owned(), folder.join(APIS)];
    let entries = folders.iter().filter_map(|folder| fs::read_dir(folder).ok()).flatten();
    for path in entries.flatten().map(|entry| entry.path()) {
        let is_named_so =
            path.extension().is_some_and(|end| end.eq_ignore_ascii_case(LOCK_EXTENSION));
        let is_used = apis.iter().any(|api| api.lock.as_ref() == Some(&path));
        if is_named_so && !is_used && load::text(&path).is_ok_and(|text| is_lock(&text)) {
            return Err(format!(
                "error: {} would not be used\n  help: a lock lies beside its spec and has the API's \
                 name, in snake case; rename or move it, or delete it if the API is gone",
                path.display(),
            ));
        }
    }
    Ok(())
}
