//! A snapshot of the public API that is written by hand, so that a change to it shows in review.
//!
//! It is read from the tokens of `src/`, which takes in every feature and the methods inside macros.
//! Items are listed by their public module, so moving one to another file changes nothing.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::{
    rust_files,
    snapshot::{REFRESH, assert_current},
};

/// The attributes that are part of a promise.
const KEPT_ATTRIBUTES: [&str; 5] = ["cfg", "cfg_attr", "derive", "non_exhaustive", "serde"];
/// These have `pub` items for the command alone.
const HIDDEN: [&str; 3] = ["src/bin", "src/dynamic", "src/runtime/spec"];

/// An item, a field or a variant.
#[derive(Default)]
struct Item {
    attributes: String,
    /// All that stands before its braces.
    head: Vec<TokenTree>,
    body: TokenStream,
}

impl Item {
    fn words(&self) -> Vec<String> {
        self.head.iter().map(ToString::to_string).collect()
    }

    fn has(&self, keyword: &str) -> bool {
        self.words().iter().any(|word| word == keyword)
    }

    fn name_after(&self, keywords: &[&str]) -> Option<String> {
        self.words().into_iter().skip_while(|word| !keywords.contains(&word.as_str())).nth(1)
    }

    fn declared_type(&self) -> Option<String> {
        self.name_after(&["struct", "enum", "trait", "type"])
    }

    /// `pub`, and not `pub(crate)`.
    fn is_public(&self) -> bool {
        matches!(self.words().as_slice(), [first, second, ..] if first == "pub" && !second.starts_with('('))
    }

    fn signature(&self) -> String {
        let head: TokenStream = self.head.iter().cloned().collect();
        // Whether a function changes its own copy of an argument is no concern of its caller's.
        let head = tidy(&head).replace("(mut ", "(").replace(", mut ", ", ");
        format!("{}{head}", self.attributes)
    }
}

fn tidy(tokens: &TokenStream) -> String {
    let mut text = tokens.to_string().replace('\n', " ");
    for (spaced, tight) in [
        (" :: ", "::"),
        (":: ", "::"),
        (" <", "<"),
        ("< ", "<"),
        (" >", ">"),
        (" ,", ","),
        (" : ", ": "),
        (" !", "!"),
        ("& ", "&"),
        ("$ ", "$"),
        (" (", "("),
        (",)", ")"),
    ] {
        text = text.replace(spaced, tight);
    }
    text
}

/// Splits tokens into items, which end in braces or in `separator`.
fn split(tokens: TokenStream, separator: char) -> Vec<Item> {
    let mut items = Vec::new();
    let mut item = Item::default();
    let mut open_angles = 0;
    for token in tokens {
        let is_attribute = matches!(item.words().concat().as_str(), "#" | "#!");
        let follows_dash = item.head.last().is_some_and(|last| last.to_string() == "-");
        match &token {
            TokenTree::Group(attribute) if is_attribute => {
                let name = attribute.stream().into_iter().next().map(|name| name.to_string());
                let text = tidy(&attribute.stream());
                let is_kept = name.is_some_and(|name| KEPT_ATTRIBUTES.contains(&&*name))
                    && !text.contains("allow(");
                if is_kept && item.head.len() == 1 {
                    item.attributes += &format!("#[{text}] ");
                }
                item.head.clear();
            }
            TokenTree::Group(group)
                if group.delimiter() == Delimiter::Brace && !item.has("use") =>
            {
                item.body = group.stream();
                items.push(std::mem::take(&mut item));
            }
            TokenTree::Punct(mark)
                if mark.as_char() == separator && (separator == ';' || open_angles == 0) =>
            {
                items.push(std::mem::take(&mut item));
            }
            _ => {
                match token.to_string().as_str() {
                    "<" => open_angles += 1,
                    ">" if !follows_dash => open_angles -= 1,
                    _ => {}
                }
                item.head.push(token);
            }
        }
    }
    items.push(item);
    items.retain(|item| !item.head.is_empty() && !item.attributes.contains("cfg(test)"));
    items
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
        let items = split(fs::read_to_string(path).unwrap().parse().unwrap(), ';');
        Self { module, is_root: matches!(rest, ["mod.rs" | "lib.rs"]), items }
    }

    fn declaration(&self, name: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.declared_type().as_deref() == Some(name))
    }

    /// Whether callers can name a type or a trait that this file mentions. One that is declared nowhere
    /// is generated, or another crate's.
    fn can_be_named(&self, name: &str, all: &[Self]) -> bool {
        if let Some(own) = self.declaration(name) {
            return own.is_public();
        }
        let visible =
            all.iter().filter(|file| file.module == self.module || file.module == "fraudkit");
        let declarations: Vec<_> = visible.filter_map(|file| file.declaration(name)).collect();
        declarations.is_empty() || declarations.iter().any(|item| item.is_public())
    }

    fn lines(&self, item: &Item, all: &[Self]) -> Vec<String> {
        if let Some(name) = item.name_after(&["!"]).filter(|_| item.has("macro_rules")) {
            return in_macro(item.body.clone())
                .iter()
                .map(|line| format!("{name}! {line}"))
                .collect();
        }
        if item.words()[0] == "impl" {
            return self.of_impl(item, all);
        }
        // A macro that adds methods to a type, as in `wait_methods!(Wait -> Decision)`.
        if item.words().ends_with(&["!".to_owned(), item.words().pop().unwrap()])
            && self.module != "fraudkit"
        {
            return vec![item.signature()];
        }
        if !item.is_public() || (!self.is_root && (item.has("use") || item.has("mod"))) {
            return Vec::new();
        }
        if item.has("use") {
            let names = exported(item.head.iter().cloned().collect());
            return names
                .iter()
                .map(|name| format!("{name}: {}exported", item.attributes))
                .collect();
        }
        let name = item.declared_type().or(item.name_after(&["fn", "const", "mod"])).unwrap();
        let members = split(item.body.clone(), ',');
        let members = members
            .iter()
            .filter(|member| item.has("enum") || (item.has("struct") && member.is_public()));
        let members = members.map(|member| {
            let fields = split(member.body.clone(), ',');
            let fields: String =
                fields.iter().map(|field| format!(" {{{}}}", field.signature())).collect();
            format!("{name}: has {}{fields}", member.signature())
        });
        // The fields of a tuple struct are private here.
        let declared = item
            .signature()
            .rsplit_once(&format!("struct {name}("))
            .map(|(start, _)| format!("{start}struct {name}"));
        members.chain([format!("{name}: {}", declared.unwrap_or(item.signature()))]).collect()
    }

    fn of_impl(&self, item: &Item, all: &[Self]) -> Vec<String> {
        let words = item.words();
        let is_name = |word: &&String| word.starts_with(char::is_uppercase) && word.len() > 2;
        let start = words.iter().position(|word| word == "for").unwrap_or(end_of_generics(&words));
        let Some(owner) = words[start..].iter().find(is_name) else { return Vec::new() };
        if item.has("for") {
            let is_public = words.iter().filter(is_name).all(|name| self.can_be_named(name, all));
            return is_public
                .then(|| format!("{owner}: {}", item.signature()))
                .into_iter()
                .collect();
        }
        let methods = split(item.body.clone(), ';');
        let methods =
            methods.iter().filter(|method| method.is_public() && self.can_be_named(owner, all));
        methods
            .map(|method| format!("{owner}: {}{}", item.attributes, method.signature()))
            .collect()
    }
}

/// The index of the `>` that closes `impl<..>`, or 0.
fn end_of_generics(words: &[String]) -> usize {
    let mut depth = 0;
    for (index, word) in words.iter().enumerate().skip(1) {
        depth += i32::from(word == "<") - i32::from(word == ">");
        if depth == 0 {
            return if index == 1 { 0 } else { index };
        }
    }
    0
}

/// The names that a `use` ends in.
fn exported(tokens: TokenStream) -> Vec<String> {
    let mut names = Vec::new();
    let mut last = None;
    for token in tokens {
        match token {
            TokenTree::Group(group) => {
                let inner = exported(group.stream());
                let module = last.take().unwrap_or_default();
                names.extend(
                    inner
                        .into_iter()
                        .map(|name| if name == "self" { String::clone(&module) } else { name }),
                );
            }
            TokenTree::Punct(mark) if mark.as_char() == ',' => names.extend(last.take()),
            TokenTree::Punct(mark) if mark.as_char() == ':' => {}
            word => last = Some(word.to_string()),
        }
    }
    names.extend(last);
    names
}

/// The public functions and the trait implementations at any depth of a macro.
fn in_macro(tokens: TokenStream) -> Vec<String> {
    let mut lines = Vec::new();
    for item in split(tokens, ';') {
        if (item.is_public() && item.has("fn")) || (item.words()[0] == "impl" && item.has("for")) {
            lines.push(item.signature());
        } else {
            lines.extend(in_macro(item.body));
        }
    }
    lines
}

#[test]
fn the_snapshot_of_the_written_api_is_current() {
    let mut paths = rust_files("src".as_ref());
    paths.retain(|path| !HIDDEN.iter().any(|hidden| path.starts_with(hidden)));
    let files: Vec<_> = paths.iter().map(|path| File::read(path)).collect();
    let mut modules = BTreeMap::<_, BTreeSet<_>>::new();
    for file in &files {
        let lines = file.items.iter().flat_map(|item| file.lines(item, &files));
        modules.entry(&file.module).or_default().extend(lines);
    }
    let mut listing =
        format!("# The public API that is written by hand. Refresh with `{REFRESH}`.\n");
    for (module, lines) in modules {
        listing += &format!("\n# {module}\n");
        listing.extend(lines.iter().map(|line| format!("{line}\n")));
    }
    assert_current("docs/public-api-written.txt", &listing);
}
