//! What the hand-written code uses of a generated client, read from that code.
//!
//! This goes by names, not types: an item counts as used if its name is, and its owner can be reached.
//! A need that is missed only leaves the error to rustc, while a false one breaks a sound build.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::codegen::{
    lock::{Feature, Need, Wrapper},
    surface::{Item, ItemId, Signature, Surface},
};

/// The names in one Rust file.
#[derive(Default)]
pub struct SourceFile {
    /// Its folders, and its stem.
    path: Vec<String>,
    words: BTreeSet<String>,
    /// What follows a dot, or stands in a struct's braces or in a call to one of the file's macros.
    members: BTreeSet<String>,
    /// Each `.name(`, and each name given to one of the file's macros.
    calls: BTreeSet<String>,
    /// Each `Owner::item`.
    paths: BTreeSet<String>,
    /// What stands before each `::`.
    modules: BTreeSet<String>,
    macros: BTreeSet<String>,
    methods: BTreeSet<(String, String)>,
}

impl SourceFile {
    /// `None` for the runtime, which uses nothing that is generated.
    fn scan(path: &Path, text: &str) -> Option<Self> {
        let path: Vec<_> = path
            .with_extension("")
            .iter()
            .skip(1)
            .map(|step| step.to_string_lossy().into_owned())
            .collect();
        let tokens = (path.first()? != "runtime").then(|| text.parse().ok())??;
        let mut file = Self { path, ..Self::default() };
        file.take(tokens, false, None);
        Some(file)
    }

    fn take(&mut self, tokens: TokenStream, are_members: bool, owner: Option<&str>) {
        // The three tokens before, nearest first.
        let mut before: [String; 3] = Default::default();
        for token in tokens {
            let [last, second, third] = before.each_ref().map(String::as_str);
            if (second, last) == (":", ":") {
                self.modules.insert(third.to_owned());
            }
            let text = if let TokenTree::Group(group) = &token {
                let is_impl = second == "impl";
                let is_struct = group.delimiter() == Delimiter::Brace
                    && last.starts_with(char::is_uppercase)
                    && !is_impl;
                let is_own_macro = last == "!" && self.macros.contains(second);
                if group.delimiter() == Delimiter::Parenthesis && second == "." {
                    self.calls.insert(last.to_owned());
                }
                if is_own_macro {
                    let names = group
                        .stream()
                        .into_iter()
                        .filter(|token| matches!(token, TokenTree::Ident(_)));
                    self.calls.extend(names.map(|name| name.to_string()));
                }
                self.take(group.stream(), is_struct || is_own_macro, is_impl.then_some(last));
                String::new()
            } else {
                token.to_string()
            };
            if matches!(token, TokenTree::Ident(_)) {
                self.words.insert(text.clone());
                match (second, last, owner) {
                    ("macro_rules", "!", _) => _ = self.macros.insert(text.clone()),
                    (":", ":", _) => _ = self.paths.insert(format!("{third}::{text}")),
                    (_, "fn", Some(owner)) => {
                        _ = self.methods.insert((owner.to_owned(), text.clone()))
                    }
                    _ if last == "." || are_members => _ = self.members.insert(text.clone()),
                    _ => {}
                }
            }
            before.rotate_right(1);
            before[0] = text;
        }
    }

    fn feature(&self) -> Option<Feature> {
        match self.path.first()?.as_str() {
            "sandbox" => Some(Feature::Sandbox),
            "bin" | "dynamic" => Some(Feature::Cli),
            _ => None,
        }
    }

    fn concerns(&self, api: &str) -> bool {
        self.path.iter().any(|step| step == api) || self.modules.contains(api)
    }

    /// `own` are the methods that the code of this file's feature defines itself.
    fn uses(&self, item: &Item<'_>, types: &BTreeSet<String>, own: &BTreeSet<&String>) -> bool {
        let is_function = matches!(item.signature, Signature::Function { .. });
        match &item.id {
            ItemId::Type(name) => self.words.contains(name),
            ItemId::Field { owner, name } => types.contains(owner) && self.members.contains(name),
            ItemId::Associated { owner, name } => {
                // A variant is always written with its enum.
                let is_called = is_function && self.calls.contains(name) && !own.contains(name);
                (is_called && types.contains(owner)) || self.paths.contains(&item.id.to_string())
            }
            ItemId::Option { client, operation, name } => {
                types.contains(client)
                    && self.calls.contains(operation)
                    && self.calls.contains(name)
            }
        }
    }
}

pub fn source_files(folder: &Path) -> Vec<SourceFile> {
    let scan = |path: &PathBuf| SourceFile::scan(path, &fs::read_to_string(path).unwrap());
    crate::rust_files(folder).iter().filter_map(scan).collect()
}

pub fn wrapper(surface: &Surface<'_>, code: &[SourceFile]) -> Wrapper {
    let client = &surface.api.client;
    let files: Vec<_> = code.iter().filter(|file| file.concerns(&client.module)).collect();
    let methods = files.iter().flat_map(|file| &file.methods);
    let methods = methods.filter(|(owner, _)| *owner == client.name).map(|(_, name)| name.clone());
    let mut wrapper = Wrapper { methods: methods.collect(), ..Wrapper::default() };

    let mut unused: Vec<_> = surface.items.iter().collect();
    let mut types = BTreeSet::new();
    for feature in [None, Some(Feature::Sandbox), Some(Feature::Cli)] {
        let files: Vec<_> = files.iter().filter(|file| file.feature() == feature).collect();
        types.extend(files.iter().flat_map(|file| file.words.clone()));
        let own = files.iter().flat_map(|file| &file.methods).map(|(_, name)| name).collect();
        // A used item's type lets the code reach that type's members.
        loop {
            let is_used =
                |item: &mut &Item<'_>| files.iter().any(|file| file.uses(item, &types, &own));
            let used: Vec<_> = unused.extract_if(.., is_used).collect();
            if used.is_empty() {
                break;
            }
            for item in used {
                let rust = format!("{}{}", item.id, item.signature);
                types.extend(rust.split(|c: char| !c.is_alphanumeric()).map(str::to_owned));
                wrapper.needs.insert(item.id.to_string(), Need { rust, feature });
            }
        }
    }
    wrapper
}
