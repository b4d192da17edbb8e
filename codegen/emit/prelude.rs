//! Writing `Option` for `::std::option::Option`, and so on, unless the API has a type of that name.

use proc_macro2::{Group, TokenStream, TokenTree};

use crate::spec::api::Api;

/// The paths below `std` whose last word is in Rust's prelude.
const PRELUDE: [&[&str]; 12] = [
    &["option", "Option", "Some"],
    &["option", "Option", "None"],
    &["option", "Option"],
    &["result", "Result", "Ok"],
    &["result", "Result"],
    &["boxed", "Box"],
    &["vec", "Vec"],
    &["string", "String"],
    &["convert", "Into"],
    &["convert", "AsRef"],
    &["default", "Default"],
    &["iter", "IntoIterator"],
];

/// The paths that one API's code can shorten.
pub struct Prelude(Vec<&'static [&'static str]>);

impl Prelude {
    pub fn of(api: &Api) -> Self {
        let is_defined = |name: &str| {
            api.client.name == name
                || api.models.contains_key(name)
                || api.operations.iter().any(|operation| operation.call == name)
        };
        Self(PRELUDE.into_iter().filter(|path| !is_defined(path[path.len() - 1])).collect())
    }

    pub fn shorten(&self, code: TokenStream) -> TokenStream {
        let tokens: Vec<_> = code.into_iter().collect();
        let mut short = Vec::with_capacity(tokens.len());
        let mut index = 0;
        while index < tokens.len() {
            index += self.needless_tokens(&tokens[index..]);
            short.push(match &tokens[index] {
                TokenTree::Group(group) => {
                    Group::new(group.delimiter(), self.shorten(group.stream())).into()
                }
                other => other.clone(),
            });
            index += 1;
        }
        short.into_iter().collect()
    }

    /// How many of `tokens` come before the last word of a path that can be shortened.
    fn needless_tokens(&self, tokens: &[TokenTree]) -> usize {
        // A word of a path takes three tokens, with the two colons before it.
        let has_word = |index: usize, word: &str| match tokens.get(3 * index..3 * index + 3) {
            Some([TokenTree::Punct(colon), _, TokenTree::Ident(found)]) => {
                colon.as_char() == ':' && found == word
            }
            _ => false,
        };
        if !has_word(0, "std") {
            return 0;
        }
        let is_there =
            |path: &&&[&str]| (1..).zip(**path).all(|(index, word)| has_word(index, word));
        self.0.iter().find(is_there).map_or(0, |path| 3 * path.len() + 2)
    }
}
