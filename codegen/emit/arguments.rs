//! How a value is taken from the caller.

use proc_macro2::TokenStream;
use quote::quote;

use super::{ident, types::tokens};
use crate::spec::api::{Argument, PlainType, RustType, Wrapper};

/// `name: Type, ...`
pub fn parameters(arguments: &[Argument]) -> TokenStream {
    let names = arguments.iter().map(|argument| ident(&argument.name));
    let types = arguments.iter().map(|argument| tokens(&argument.ty));
    quote!(#(#names: #types),*)
}

/// The expression that makes the stored type of an argument.
pub fn stored(argument: &Argument) -> TokenStream {
    let name = ident(&argument.name);
    converted(&argument.ty, quote!(#name))
}

fn converted(ty: &RustType, value: TokenStream) -> TokenStream {
    match ty {
        RustType::Plain(PlainType::AnyText) => quote!(::std::string::String::from(#value.as_ref())),
        RustType::Wrapped(Wrapper::Into, stored) => {
            let stored = tokens(stored);
            quote!(::std::convert::Into::<#stored>::into(#value))
        }
        RustType::Wrapped(Wrapper::Items, item) => match **item {
            RustType::Plain(PlainType::AnyText) => quote!(wire::strings(#value)),
            RustType::Wrapped(Wrapper::Into | Wrapper::Items, _) => {
                let item = converted(item, quote!(item));
                quote!(::std::vec::Vec::from_iter(#value.into_iter().map(|item| #item)))
            }
            _ => quote!(::std::vec::Vec::from_iter(#value)),
        },
        _ => value,
    }
}
