//! What is done to progenitor's code before it is compiled.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{ImplItem, Item, parse_quote};

/// Makes its types non-exhaustive. Fails if it declares a name twice, which would fail the whole build.
pub fn finish(code: TokenStream) -> Result<TokenStream, String> {
    let mut file: syn::File = syn::parse2(code).map_err(|error| error.to_string())?;
    finish_module(&mut file.items)?;
    Ok(file.into_token_stream())
}

fn finish_module(items: &mut [Item]) -> Result<(), String> {
    let mut names = Vec::new();
    for item in items {
        match item {
            Item::Struct(syn::ItemStruct { attrs, ident, fields, .. }) => {
                attrs.push(parse_quote!(#[non_exhaustive]));
                names.push(ident.to_string());
                let fields = fields.iter().filter_map(|field| field.ident.as_ref());
                names.extend(fields.map(|field| format!("{ident}.{field}")));
            }
            Item::Enum(syn::ItemEnum { attrs, ident, variants, .. }) => {
                attrs.push(parse_quote!(#[non_exhaustive]));
                names.push(ident.to_string());
                names.extend(variants.iter().map(|variant| format!("{ident}::{}", variant.ident)));
            }
            Item::Impl(block) if block.trait_.is_none() => {
                let owner = block.self_ty.to_token_stream();
                names.extend(block.items.iter().filter_map(|item| match item {
                    ImplItem::Fn(method) => Some(format!("{owner}::{}", method.sig.ident)),
                    _ => None,
                }));
            }
            Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => finish_module(items)?,
            _ => {}
        }
    }
    let mut seen = BTreeSet::new();
    match names.iter().find(|name| !seen.insert(*name)) {
        Some(name) => Err(format!("it would declare `{name}` twice")),
        None => Ok(()),
    }
}
