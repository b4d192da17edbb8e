//! What the hand-written code uses of a generated client, read from that code.
//!
//! This goes by names, not types: an item counts as used if its name is, and its owner can be reached.
//! A need that is missed only leaves the error to rustc, while a false one breaks a sound build.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::{
    Expr, Token,
    parse::Parser,
    punctuated::Punctuated,
    visit::{self, Visit},
};

use crate::spec::{
    lock::{Feature, Need, Wrapper},
    surface::{Item, ItemId, Signature, Surface},
};

/// The names in one Rust file.
#[derive(Default)]
pub struct SourceFile {
    /// The file's folders, and its stem.
    path: Vec<String>,
    words: BTreeSet<String>,
    /// The fields that it reads or sets, and the names given to its own macros.
    members: BTreeSet<String>,
    /// The methods that are called, and the names given to one of the file's macros.
    calls: BTreeSet<String>,
    /// Paths such as `Owner::item`.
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
        let syntax = (path.first()? != "runtime").then(|| syn::parse_file(text).unwrap())?;
        let mut file = Self { path, ..Self::default() };
        file.visit_file(&syntax);
        Some(file)
    }

    /// For a macro's input that is no Rust. One of the file's own macros is given methods and fields.
    fn take_words(&mut self, tokens: TokenStream, are_members: bool) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.take_words(group.stream(), are_members),
                TokenTree::Ident(word) if are_members => {
                    self.members.insert(word.to_string());
                    self.calls.insert(word.to_string());
                }
                TokenTree::Ident(word) => self.visit_ident(&word),
                _ => {}
            }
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

impl Visit<'_> for SourceFile {
    fn visit_ident(&mut self, word: &Ident) {
        self.words.insert(word.to_string());
    }

    fn visit_member(&mut self, member: &syn::Member) {
        if let syn::Member::Named(name) = member {
            self.members.insert(name.to_string());
        }
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.calls.insert(call.method.to_string());
        visit::visit_expr_method_call(self, call);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        for (owner, item) in path.segments.iter().zip(path.segments.iter().skip(1)) {
            self.modules.insert(owner.ident.to_string());
            self.paths.insert(format!("{}::{}", owner.ident, item.ident));
        }
        visit::visit_path(self, path);
    }

    fn visit_use_path(&mut self, path: &syn::UsePath) {
        self.modules.insert(path.ident.to_string());
        visit::visit_use_path(self, path);
    }

    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        if let (None, Some(owner)) = (&block.trait_, crate::syntax::name_of(&block.self_ty)) {
            let methods = crate::syntax::methods(block);
            self.methods
                .extend(methods.map(|method| (owner.clone(), method.sig.ident.to_string())));
        }
        visit::visit_item_impl(self, block);
    }

    fn visit_item_macro(&mut self, item: &syn::ItemMacro) {
        let Some(name) = &item.ident else { return self.visit_macro(&item.mac) };
        self.macros.insert(name.to_string());
        self.take_words(item.mac.tokens.clone(), false);
        for expansion in crate::syntax::expansions(item) {
            self.visit_block(&expansion);
        }
    }

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        let tokens = invocation.tokens.clone();
        let is_own = self.macros.iter().any(|name| invocation.path.is_ident(name));
        let arguments = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(tokens.clone());
        for argument in arguments.iter().flatten() {
            self.visit_expr(argument);
        }
        self.take_words(tokens, is_own);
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
