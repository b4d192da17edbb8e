//! A snapshot of the hand-written API's signatures, field types, trait impls and serde forms.
//!
//! cargo-semver-checks sees an item go, but none of these change. They are read from the syntax of `src/`,
//! which takes in every feature and the methods inside macros. Items are listed by their public module, so
//! moving one to another file changes nothing.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use quote::{ToTokens, quote};
use syn::{
    Attribute, Ident, Item, UseTree, Visibility,
    visit::{self, Visit},
};

use crate::{
    rust_files,
    snapshot::{REFRESH, assert_current},
    syntax,
};

/// The attributes that are part of a promise.
const KEPT_ATTRIBUTES: [&str; 2] = ["cfg", "serde"];
/// These have `pub` items for the command alone.
const HIDDEN: [&str; 2] = ["src/bin", "src/dynamic"];

fn tidy(tokens: impl ToTokens) -> String {
    let mut text = tokens.to_token_stream().to_string();
    for mark in ["::", "<", ">", ",", ":", "!", "(", ")"] {
        text = text.replace(&format!(" {mark}"), mark);
    }
    for mark in ["::", "<", "&", "("] {
        text = text.replace(&format!("{mark} "), mark);
    }
    // Whether a function changes its own copy of an argument is no concern of its caller's.
    text.replace(",)", ")").replace("(mut ", "(").replace(", mut ", ", ")
}

fn promised(attributes: &[Attribute]) -> String {
    let is_kept = |each: &&Attribute| KEPT_ATTRIBUTES.iter().any(|name| each.path().is_ident(name));
    let kept = attributes.iter().filter(is_kept).map(|each| format!("#[{}] ", tidy(&each.meta)));
    kept.collect()
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// The names that a `use` ends in.
fn exported(tree: &UseTree, parent: &str) -> Vec<String> {
    match tree {
        UseTree::Path(path) => exported(&path.tree, &path.ident.to_string()),
        UseTree::Group(group) => {
            group.items.iter().flat_map(|tree| exported(tree, parent)).collect()
        }
        UseTree::Name(name) if name.ident == "self" => vec![parent.to_owned()],
        UseTree::Name(name) => vec![name.ident.to_string()],
        UseTree::Rename(renamed) => vec![renamed.rename.to_string()],
        UseTree::Glob(_) => vec!["*".to_owned()],
    }
}

struct File {
    /// The public module that its items appear in.
    module: String,
    /// Whether it is that module's own file, whose `pub use` and `pub mod` count.
    is_root: bool,
    items: Vec<Item>,
}

impl File {
    fn read(path: &Path) -> Self {
        let steps: Vec<_> = path.iter().map(|step| step.to_str().unwrap()).collect();
        let (module, rest) = match steps.as_slice() {
            ["src", "vendors", api, rest @ ..] if !rest.is_empty() => {
                (format!("fraudkit::{api}"), rest)
            }
            ["src", name @ ("case" | "sandbox"), rest @ ..] => (format!("fraudkit::{name}"), rest),
            _ => ("fraudkit".to_owned(), &steps[1..]),
        };
        let items = syn::parse_file(&fs::read_to_string(path).unwrap()).unwrap().items;
        Self { module, is_root: matches!(rest, ["mod.rs" | "lib.rs"]), items }
    }

    /// The names that it gives its module, if it is that module's own file.
    fn exports(&self) -> Vec<String> {
        let of_item = |item: &Item| match item {
            Item::Use(item) if is_public(&item.vis) => exported(&item.tree, ""),
            // A generated module's names are not known here.
            Item::Mod(item) if is_public(&item.vis) => (item.content.iter())
                .flat_map(|(_, items)| items)
                .filter_map(|item| if let Item::Use(item) = item { Some(item) } else { None })
                .flat_map(|item| exported(&item.tree, ""))
                .collect(),
            _ => declared(item)
                .filter(|(_, is_public)| *is_public)
                .map(|(name, _)| name)
                .into_iter()
                .collect(),
        };
        self.items.iter().filter(|_| self.is_root).flat_map(of_item).collect()
    }

    /// Whether the file takes this name from another crate.
    fn imports_from_outside(&self, name: &str) -> bool {
        self.items.iter().any(|item| match item {
            Item::Use(syn::ItemUse { tree: tree @ UseTree::Path(path), .. }) => {
                !is_ours(&path.ident) && exported(tree, "").iter().any(|each| each == name)
            }
            _ => false,
        })
    }

    fn declaration(&self, name: &str) -> Option<bool> {
        self.items
            .iter()
            .filter_map(declared)
            .find(|(own, _)| own == name)
            .map(|(_, is_public)| is_public)
    }
}

fn is_ours(first_segment: &Ident) -> bool {
    ["crate", "super", "self"].iter().any(|word| first_segment == word)
}

/// The name of a type or a trait, and whether it is `pub`.
fn declared(item: &Item) -> Option<(String, bool)> {
    let (name, visibility) = match item {
        Item::Struct(item) => (&item.ident, &item.vis),
        Item::Enum(item) => (&item.ident, &item.vis),
        Item::Trait(item) => (&item.ident, &item.vis),
        Item::Type(item) => (&item.ident, &item.vis),
        Item::Const(item) => (&item.ident, &item.vis),
        Item::Fn(item) => (&item.sig.ident, &item.vis),
        _ => return None,
    };
    Some((name.to_string(), is_public(visibility)))
}

/// The lines for one file.
struct Listing<'f> {
    file: &'f File,
    all: &'f [File],
    /// The macro whose expansion is being read.
    within_macro: Option<String>,
    lines: Vec<String>,
}

impl Listing<'_> {
    /// A name that is declared nowhere is generated, or another crate's.
    fn can_be_named(&self, name: &str) -> bool {
        if self.file.imports_from_outside(name) {
            return true;
        }
        let is_visible = |file: &&File| [&self.file.module, "fraudkit"].contains(&&*file.module);
        let visible = || self.all.iter().filter(is_visible);
        let elsewhere = || visible().filter_map(|file| file.declaration(name)).max();
        match self.file.declaration(name).or_else(elsewhere) {
            Some(is_public) => {
                is_public && visible().any(|file| file.exports().iter().any(|each| each == name))
            }
            None => true,
        }
    }

    /// A private alias can stand for a public type.
    fn is_alias(&self, name: &str) -> bool {
        let mut items = self.all.iter().flat_map(|file| &file.items);
        items.any(|item| matches!(item, Item::Type(alias) if alias.ident == name))
    }

    /// `futures_util::Stream` is another crate's, whatever we have of that name.
    fn can_name_all(&self, path: &syn::Path) -> bool {
        let is_qualified = path.segments.len() > 1 && !is_ours(&path.segments[0].ident);
        let text = tidy(path);
        let unqualified =
            if is_qualified { text.split_once('<').unwrap_or_default().1 } else { &text };
        let mut names = unqualified.split(|c: char| !c.is_alphanumeric());
        names.all(|name| self.is_alias(name) || self.can_be_named(name))
    }

    fn add(&mut self, owner: impl ToString, attributes: &[Attribute], code: impl ToTokens) {
        let owner = self.within_macro.clone().unwrap_or(owner.to_string());
        self.lines.push(format!("{owner}: {}{}", promised(attributes), tidy(code)));
    }

    fn add_member(&mut self, owner: &Ident, attributes: &[Attribute], code: impl ToTokens) {
        self.lines.push(format!("{owner}: has {}{}", promised(attributes), tidy(code)));
    }

    fn add_serde_form(&mut self, owner: &Ident, attributes: &[Attribute]) {
        if attributes.iter().any(|each| each.path().is_ident("serde")) {
            self.add(owner, attributes, owner);
        }
    }

    fn add_struct(&mut self, item: &syn::ItemStruct) {
        let syn::ItemStruct { attrs, ident, fields, .. } = item;
        self.add_serde_form(ident, attrs);
        for field in fields.iter().filter(|field| is_public(&field.vis)) {
            let syn::Field { attrs, ident: name, ty, .. } = field;
            self.add_member(ident, attrs, quote!(pub #name: #ty));
        }
    }

    fn add_enum(&mut self, item: &syn::ItemEnum) {
        let syn::ItemEnum { attrs, ident, variants, .. } = item;
        self.add_serde_form(ident, attrs);
        for syn::Variant { attrs, ident: name, fields, .. } in variants {
            let mut fields = fields.clone();
            fields
                .iter_mut()
                .for_each(|field| field.attrs.retain(|each| !each.path().is_ident("doc")));
            if !fields.is_empty() || !promised(attrs).is_empty() {
                self.add_member(ident, attrs, quote!(#name #fields));
            }
        }
    }

    fn add_impl(&mut self, block: &syn::ItemImpl) {
        let syn::ItemImpl { attrs, generics, self_ty, .. } = block;
        let owner = syntax::name_of(self_ty).filter(|owner| self.can_be_named(owner));
        let Some(owner) = owner else { return };
        let Some((implemented, _)) = &block.trait_ else {
            for method in syntax::methods(block).filter(|method| is_public(&method.vis)) {
                let signature = &method.sig;
                self.add(&owner, &[&attrs[..], &method.attrs].concat(), quote!(pub #signature));
            }
            return;
        };
        if self.can_name_all(implemented) {
            self.add(owner, attrs, quote!(impl #generics #implemented for #self_ty));
        }
    }
}

impl Visit<'_> for Listing<'_> {
    fn visit_item(&mut self, item: &Item) {
        if declared(item).is_some_and(|(name, _)| !self.can_be_named(&name)) {
            return;
        }
        match item {
            Item::Struct(item) if is_public(&item.vis) => self.add_struct(item),
            Item::Enum(item) if is_public(&item.vis) => self.add_enum(item),
            Item::Impl(block) => self.add_impl(block),
            Item::Fn(syn::ItemFn { vis, attrs, sig, .. }) if is_public(vis) => {
                self.add(&sig.ident, attrs, quote!(pub #sig));
            }
            Item::Const(syn::ItemConst { vis, attrs, ident, ty, expr, .. }) if is_public(vis) => {
                self.add(ident, attrs, quote!(pub const #ident: #ty = #expr));
            }
            Item::Type(syn::ItemType { vis, attrs, ident, generics, ty, .. }) if is_public(vis) => {
                self.add(ident, attrs, quote!(pub type #ident #generics = #ty));
            }
            Item::Macro(definition @ syn::ItemMacro { ident: Some(name), .. }) => {
                self.within_macro = Some(format!("{name}!"));
                syntax::expansions(definition).iter().for_each(|block| self.visit_block(block));
                self.within_macro = None;
            }
            // A macro that adds methods to a type, as in `wait_methods!(Wait -> Decision)`.
            Item::Macro(call) if self.file.module != "fraudkit" => self.lines.push(tidy(&call.mac)),
            _ if self.within_macro.is_some() => visit::visit_item(self, item),
            _ => {}
        }
    }
}

#[test]
fn the_snapshot_of_the_written_api_is_current() {
    let mut paths = rust_files("src".as_ref());
    paths.retain(|path| !HIDDEN.iter().any(|hidden| path.starts_with(hidden)));
    let files: Vec<_> = paths.iter().map(|path| File::read(path)).collect();
    let mut modules = BTreeMap::<_, BTreeSet<_>>::new();
    for file in &files {
        let mut listing = Listing { file, all: &files, within_macro: None, lines: Vec::new() };
        file.items.iter().for_each(|item| listing.visit_item(item));
        modules.entry(&file.module).or_default().extend(listing.lines);
    }
    let mut listing =
        format!("# The public API that is written by hand. Refresh with `{REFRESH}`.\n");
    for (module, lines) in modules {
        listing += &format!("\n# {module}\n");
        listing.extend(lines.iter().map(|line| format!("{line}\n")));
    }
    assert_current("tests/golden/public-api-written.txt", &listing);
}
