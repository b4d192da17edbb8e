//! How a value is taken from the caller.

use proc_macro2::TokenStream;
use quote::quote;

use super::types::rust_type;
use crate::codegen::api::{Schema, Ty};

/// The most convenient type to ask for, and the expression that makes the stored type of `value`.
pub fn accept(schema: &Schema, value: TokenStream) -> (TokenStream, TokenStream) {
    match &schema.ty {
        // A bare `None` could not be inferred through `impl`.
        _ if schema.nullable => (rust_type(schema), value),
        Ty::Text => (
            quote!(impl ::std::convert::AsRef<str>),
            quote!(::std::string::String::from(#value.as_ref())),
        ),
        Ty::Secret | Ty::Time(_) => {
            let ty = rust_type(schema);
            (
                quote!(impl ::std::convert::Into<#ty>),
                quote!(::std::convert::Into::<#ty>::into(#value)),
            )
        }
        Ty::List(item) | Ty::KeyedList(item, _) => {
            let (item, convert) = accept(item, quote!(item));
            (
                quote!(impl ::std::iter::IntoIterator<Item = #item>),
                quote!(#value.into_iter().map(|item| #convert).collect::<::std::vec::Vec<_>>()),
            )
        }
        _ => (rust_type(schema), value),
    }
}
