//! What the hand-written code uses of a generated client, read from that code.
//!
//! This goes by names, not types: an item counts as used if its name is, and its owner can be reached.
//! A need that is missed only leaves the error to rustc, while a false one breaks a sound build.

use std::{collections::BTreeSet, path::Path};

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use serde::{Deserialize, Serialize};

use crate::codegen::generate::item_of;

#[derive(Serialize, Deserialize)]
pub struct Wrapper {
    /// The hand-written methods, by the type that has them.
    pub methods: BTreeSet<(String, String)>,
    pub needs: Vec<Need>,
}

#[derive(Serialize, Deserialize)]
pub struct Need {
    /// A line of the listing.
    pub line: String,
    /// The Cargo feature whose code needs it, unless it is always needed.
    pub feature: Option<String>,
}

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
    macros: BTreeSet<String>,
    methods: BTreeSet<(String, String)>,
}

impl SourceFile {
    /// `None` for the runtime, which uses nothing that is generated.
    pub fn scan(path: &Path, text: &str) -> Option<Self> {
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

    fn feature(&self) -> Option<&'static str> {
        match self.path.first()?.as_str() {
            "sandbox" => Some("sandbox"),
            "bin" => Some("cli"),
            _ => None,
        }
    }

    fn concerns(&self, api: &str) -> bool {
        self.path.iter().any(|step| step == api)
            || self.paths.iter().any(|path| path.split("::").next() == Some(api))
    }

    /// `own` are the methods that the code of this file's feature defines itself.
    fn uses(&self, line: &str, types: &BTreeSet<&str>, own: &BTreeSet<&str>) -> bool {
        let item = item_of(line);
        let (owner, member) = item.split_once("::").or(item.split_once('.')).unwrap_or((item, ""));
        let is_named = match (item.contains("::"), line[item.len()..].starts_with('(')) {
            (false, _) => self.members.contains(member),
            (_, true) => {
                member.split('.').all(|name| self.calls.contains(name)) && !own.contains(member)
            }
            // A variant is always written with its enum.
            _ => false,
        };
        (is_named && types.contains(owner))
            || self.paths.contains(item)
            || self.words.contains(item)
    }
}

impl Wrapper {
    pub fn derive(api: &str, code: &[SourceFile], snapshot: &str) -> Self {
        let heading = format!("# fraudkit::{api}");
        let lines = snapshot.lines().skip_while(|line| *line != heading).skip(1);
        let mut unused: Vec<&str> = lines.take_while(|line| !line.is_empty()).collect();
        let files: Vec<_> = code.iter().filter(|file| file.concerns(api)).collect();

        let (mut needs, mut types) = (Vec::new(), BTreeSet::new());
        for feature in [None, Some("sandbox"), Some("cli")] {
            let files: Vec<_> = files.iter().filter(|file| file.feature() == feature).collect();
            types.extend(files.iter().flat_map(|file| &file.words).map(String::as_str));
            let own =
                files.iter().flat_map(|file| &file.methods).map(|(_, name)| &**name).collect();
            // A used item's type lets the code reach that type's members.
            loop {
                let is_used =
                    |line: &mut &str| files.iter().any(|file| file.uses(line, &types, &own));
                let used: Vec<_> = unused.extract_if(.., is_used).collect();
                if used.is_empty() {
                    break;
                }
                for line in used {
                    types.extend(line.split(|c: char| !c.is_alphanumeric()));
                    needs.push(Need { line: line.to_owned(), feature: feature.map(str::to_owned) });
                }
            }
        }
        Self { methods: files.iter().flat_map(|file| file.methods.clone()).collect(), needs }
    }
}
