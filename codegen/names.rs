//! Turning a spec's names into Rust's.

use std::collections::BTreeSet;

use heck::{ToPascalCase, ToSnakeCase};

fn identifier(cased: String, if_empty: &str, before_digit: &str) -> String {
    let mut name = match cased.chars().next() {
        None => if_empty.to_owned(),
        Some(first) if first.is_ascii_digit() => format!("{before_digit}{cased}"),
        Some(_) => cased,
    };
    if name == "gen" || syn::parse_str::<syn::Ident>(&name).is_err() {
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

/// Hands out names that differ from each other and from reserved ones.
#[derive(Default)]
pub struct Namespace(BTreeSet<String>);

impl Namespace {
    pub fn reserving(names: &[&str]) -> Self {
        Self(names.iter().map(|name| (*name).to_owned()).collect())
    }

    /// Whether the name was still free.
    pub fn take(&mut self, name: &str) -> bool {
        self.0.insert(name.to_owned())
    }

    /// `name`, or failing that `name_` for a field and `Name2` for a type.
    pub fn claim(&mut self, name: String) -> String {
        let is_snake = name.starts_with(char::is_lowercase);
        let stem = name.trim_end_matches('_');
        let first =
            [Some(name.clone()), is_snake.then(|| format!("{stem}_"))].into_iter().flatten();
        let numbered =
            (2..).map(|number| format!("{stem}{}{number}", if is_snake { "_" } else { "" }));
        first.chain(numbered).find(|candidate| self.take(candidate)).unwrap_or_default()
    }
}

/// A path with its parameters' names left out.
pub fn route_of(path: &str) -> String {
    path.split('{')
        .map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))
        .collect::<Vec<_>>()
        .join("{}")
}

/// The candidate that `word` is most likely a misspelling of.
pub fn suggestion<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    let distance = |candidate: &str| {
        strsim::damerau_levenshtein(&word.to_lowercase(), &candidate.to_lowercase())
    };
    let nearest = candidates.into_iter().min_by_key(|candidate| distance(candidate))?;
    (distance(nearest) <= (word.len() / 3).clamp(1, 2)).then_some(nearest)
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
