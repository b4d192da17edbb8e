//! What the tests that read `src/` need beyond syn.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// The last word of a type's path.
pub fn name_of(ty: &syn::Type) -> Option<String> {
    match ty {
        syn::Type::Path(ty) => Some(ty.path.segments.last()?.ident.to_string()),
        syn::Type::Reference(reference) => name_of(&reference.elem),
        _ => None,
    }
}

pub fn methods(block: &syn::ItemImpl) -> impl Iterator<Item = &syn::ImplItemFn> {
    block.items.iter().filter_map(|item| match item {
        syn::ImplItem::Fn(method) => Some(method),
        _ => None,
    })
}

/// What each rule of a `macro_rules!` writes, with `name` for `$name` and nothing for a repetition.
pub fn expansions(definition: &syn::ItemMacro) -> Vec<syn::Block> {
    let bodies = definition.mac.tokens.clone().into_iter().filter_map(|token| match token {
        TokenTree::Group(body) if body.delimiter() == Delimiter::Brace => Some(body),
        _ => None,
    });
    bodies
        .filter_map(|body| syn::parse2(without_variables(TokenTree::from(body).into())).ok())
        .collect()
}

fn without_variables(tokens: TokenStream) -> TokenStream {
    let is = |token: &TokenTree, marks: &str| matches!(token, TokenTree::Punct(mark) if marks.contains(mark.as_char()));
    let mut kept = Vec::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Group(group) => {
                kept.push(Group::new(group.delimiter(), without_variables(group.stream())).into());
            }
            _ if !is(&token, "$") => kept.push(token),
            _ if matches!(tokens.peek(), Some(TokenTree::Group(_))) => {
                tokens.find(|token| is(token, "*+?"));
            }
            _ => {}
        }
    }
    kept.into_iter().collect()
}
