//! Finding the spec files: ours, and a consumer's replacements.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use crate::codegen::{VENDORS, Vendor, names::suggestion};

const EXTENSIONS: [&str; 3] = ["yaml", "yml", "json"];

pub struct Sources {
    by_stem: BTreeMap<String, PathBuf>,
    /// The folder where a file can appear or go.
    open_folder: PathBuf,
    is_overridden: bool,
}

fn stems(vendor: &Vendor) -> [String; 3] {
    ["", ".supplement", ".overlay"].map(|role| format!("{}{role}", vendor.module))
}

impl Sources {
    pub fn find(own: &Path, overrides: Option<&Path>) -> Result<Self, String> {
        let mut by_stem = spec_files(own)?;
        if let Some(folder) = overrides {
            let explain = |problem: String| format!("error: FRAUDKIT_SPEC_DIR: {problem}");
            let relative = "\n  help: a relative path starts at fraudkit's own folder; set `relative = true` in .cargo/config.toml, or give a whole path";
            let found = spec_files(folder).map_err(|problem| {
                explain(problem + if folder.is_relative() { relative } else { "" })
            })?;
            if found.is_empty() {
                return Err(explain(format!(
                    "{} holds no spec file\n  help: name each file for a vendor ({}), optionally with .supplement or .overlay, and end it in .yaml or .json",
                    folder.display(),
                    VENDORS.map(|vendor| vendor.module).join(", "),
                )));
            }
            by_stem.extend(found);
        }
        if let Some(vendor) = VENDORS.iter().find(|vendor| !by_stem.contains_key(vendor.module)) {
            return Err(format!("error: {} has no {}.yaml", own.display(), vendor.module));
        }
        Ok(Self {
            by_stem,
            open_folder: overrides.unwrap_or(own).to_owned(),
            is_overridden: overrides.is_some(),
        })
    }

    /// The spec, its supplement and its overlay.
    pub fn of(&self, vendor: &Vendor) -> [Option<&Path>; 3] {
        stems(vendor).map(|stem| self.by_stem.get(&stem).map(PathBuf::as_path))
    }

    /// Cargo sees a new file only by watching its whole folder.
    pub fn watched(&self, vendor: &Vendor) -> Vec<&Path> {
        let files = self.of(vendor).into_iter().flatten().filter(|_| self.is_overridden);
        files.chain([self.open_folder.as_path()]).collect()
    }
}

fn spec_files(folder: &Path) -> Result<BTreeMap<String, PathBuf>, String> {
    let unreadable = |error| format!("cannot read the folder {}: {error}", folder.display());
    let known: Vec<String> = VENDORS.iter().flat_map(stems).collect();
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let Some((stem, _)) =
            name.rsplit_once('.').filter(|(_, extension)| EXTENSIONS.contains(extension))
        else {
            continue;
        };
        if !known.iter().any(|known| known == stem) {
            // A file that is silently passed over would leave the old client in place.
            match suggestion(stem, known.iter().map(String::as_str))
                .filter(|_| !stem.starts_with('.'))
            {
                Some(meant) => {
                    return Err(format!(
                        "{} would not be used\n  help: did you mean the stem `{meant}`?",
                        path.display()
                    ));
                }
                None => continue,
            }
        }
        if let Some(other) = found.insert(stem.to_owned(), path.clone()) {
            return Err(format!(
                "{} and {} have the same stem\n  help: keep one",
                other.display(),
                path.display()
            ));
        }
    }
    Ok(found)
}
