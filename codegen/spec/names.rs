//! Turning a spec's names into Rust's.

use std::collections::{BTreeSet, HashMap};

use heck::{ToPascalCase, ToSnakeCase};

const KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
    trait true try type typeof unsafe unsized use virtual where while yield";

/// Builder methods that keep their name: an input of the same name gets a trailing underscore.
pub const CALL_METHODS: [&str; 9] = [
    "send",
    "send_blocking",
    "stream",
    "resume",
    "timeout",
    "connect_timeout",
    "max_attempts",
    "concurrency",
    "clone",
];
/// The field of every struct that holds what the spec does not list.
pub const EXTRA_FIELD: &str = "extra";
/// The variant of every enum that holds what the spec does not list.
pub const OTHER_VARIANT: &str = "Unrecognized";

fn is_keyword(name: &str) -> bool {
    name.len() <= 8 && KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// Whether it could be the name of a method or a field.
pub fn is_snake(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_')
        && !is_keyword(name)
}

/// Whether it could be the name of a type or a variant.
pub fn is_pascal(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !is_keyword(name)
}

/// The usual name of the method that sets a field.
pub fn setter_of(field: &str) -> String {
    format!("with_{}", field.trim_end_matches('_'))
}

/// The usual name of the method that sets a field to null.
pub fn null_setter_of(field: &str) -> String {
    format!("{}_null", setter_of(field))
}

/// Whether a string of this name is a credential, whatever the spec says.
pub fn is_credential(wire: &str) -> bool {
    const ENDINGS: [&str; 14] = [
        "password",
        "passwd",
        "passphrase",
        "secret",
        "secretkey",
        "privatekey",
        "apikey",
        "accesstoken",
        "refreshtoken",
        "idtoken",
        "authtoken",
        "sessiontoken",
        "bearertoken",
        "apitoken",
    ];
    let letters = wire.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "");
    ENDINGS.iter().any(|ending| letters.ends_with(ending))
}

fn identifier(cased: String, if_empty: &str, before_digit: &str) -> String {
    let mut name = match cased.chars().next() {
        None => if_empty.to_owned(),
        Some(first) if first.is_ascii_digit() => format!("{before_digit}{cased}"),
        Some(_) => cased,
    };
    if is_keyword(&name) {
        name.push('_');
    }
    name
}

/// Other letters are dropped, as not every letter may be in an identifier.
fn ascii(text: &str) -> String {
    text.chars().filter(|c| c.is_ascii() || !c.is_alphanumeric()).collect()
}

pub fn snake(text: &str) -> String {
    identifier(ascii(text).to_snake_case(), "unnamed", "n")
}

pub fn pascal(text: &str) -> String {
    identifier(ascii(text).to_pascal_case(), "Unnamed", "N")
}

/// With a space for each character that could steer a terminal or reorder what is shown.
pub fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'),
        " ",
    )
}

/// Hands out names that differ from each other and from reserved ones.
#[derive(Clone, Default)]
pub struct Namespace {
    taken: BTreeSet<String>,
    /// The last number that each stem was given.
    numbers: HashMap<String, usize>,
}

impl Namespace {
    pub fn reserving(names: &[&str]) -> Self {
        Self { taken: names.iter().map(|name| (*name).to_owned()).collect(), ..Self::default() }
    }

    /// Whether the name was still free.
    pub fn take(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_owned())
    }

    /// `name`, or failing that `name_` for a field and `Name2` for a type.
    pub fn claim(&mut self, name: String) -> String {
        let is_snake = name.starts_with(char::is_lowercase);
        let stem = name.trim_end_matches('_').to_owned();
        let mut candidate = name;
        if is_snake && self.taken.contains(&candidate) {
            candidate = format!("{stem}_");
        }
        while !self.take(&candidate) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            candidate = format!("{stem}{}{number}", if is_snake { "_" } else { "" });
        }
        candidate
    }
}

/// A path with its parameters' names left out.
pub fn route_of(path: &str) -> String {
    path.split('{')
        .map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))
        .collect::<Vec<_>>()
        .join("{}")
}

/// The names in a path's braces.
pub fn variables(path: &str) -> Vec<&str> {
    path.split('{').skip(1).filter_map(|piece| Some(piece.split_once('}')?.0)).collect()
}

/// The candidate that `word` is most likely a misspelling of.
pub fn suggestion<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    let most = (word.len() / 3).clamp(1, 2);
    let word = word.to_lowercase();
    let near = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= most && word.len() < 200);
    let distances = near.map(|candidate| {
        (strsim::damerau_levenshtein(&word, &candidate.to_lowercase()), candidate)
    });
    distances
        .filter(|(distance, _)| *distance <= most)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, nearest)| nearest)
}

/// "did you mean …?", or else `otherwise`.
pub fn did_you_mean<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
    otherwise: &str,
) -> String {
    suggestion(word, candidates)
        .map_or_else(|| otherwise.to_owned(), |meant| format!("did you mean `{meant}`?"))
}
