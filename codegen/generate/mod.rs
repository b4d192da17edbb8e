//! From an [`Api`] to Rust.
//!
//! `client`, `calls` and `models` write what a caller sees, with their `docs`. `tables`, `shapes` and
//! `commands` write what the runtime, the sandbox and the command read. `progenitor.rs` and
//! `format.rs` are modules of `build.rs`, so that the generator's tests do without their crates.

mod arguments;
mod calls;
mod client;
mod commands;
mod docs;
mod examples;
mod left_out;
mod models;
mod outgoing;
mod paging;
mod replies;
mod shapes;
mod tables;
mod types;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

#[cfg(not(test))]
pub use self::client::index;
#[cfg(test)]
pub use self::docs::operations_table;
use crate::codegen::{
    Problem,
    api::{Api, Usage},
    lock::Feature,
};

/// Every name here has been through `names`, so it is a valid identifier.
pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(
        quote!(::std::option::Option::None),
        |value| quote!(::std::option::Option::Some(#value)),
    )
}

/// A string constant, in pieces that fit on a line if it is long.
fn long_text(text: &str) -> TokenStream {
    const PIECE: usize = 80;
    let characters: Vec<char> = text.chars().collect();
    if characters.len() <= PIECE {
        return quote!(#text);
    }
    let pieces = characters.chunks(PIECE).map(String::from_iter);
    quote!(concat!(#(#pieces),*))
}

/// The module of one API. `requests` is progenitor's part of it.
pub fn client(
    api: &Api,
    warnings: &[Problem],
    requests: TokenStream,
    features: &[Feature],
) -> TokenStream {
    let usage = Usage::of(api);
    let outgoing = outgoing::Outgoing::of(api);
    let models = models::emit(api, &usage, &outgoing);
    let public = usage.used.iter().filter(|name| usage.is_public(name)).map(|name| ident(name));
    let client = client::emit(api, warnings);
    let left_out = left_out::emit(api);
    let calls = calls::emit(api, &outgoing);
    let shapes = shapes::emit(api, &usage);
    let tables = tables::emit(api, features.contains(&Feature::Sandbox));
    let commands = features.contains(&Feature::Cli).then(|| commands::emit(api));
    let examples = examples::emit(api);
    quote! {
        use crate::runtime::{spec as table, wire};
        #client
        #left_out
        pub mod models {
            use super::{models, wire};
            #models
        }
        pub mod public {
            pub use super::models::{#(#public),*};
        }
        #calls
        pub(crate) mod spec {
            use super::{calls, models, requests, shapes, table, wire};
            #tables
            #commands
        }
        mod shapes {
            use super::{shapes, table};
            #shapes
        }
        mod requests {
            #requests
        }
        #[cfg(test)]
        mod examples {
            use super::{models, shapes, table, wire};
            #examples
        }
    }
}
