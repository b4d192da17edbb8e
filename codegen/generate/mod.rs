//! From an [`Api`] to Rust. `progenitor.rs` is a module of `build.rs`, so that the command does without it.

mod arguments;
mod calls;
mod client;
mod commands;
mod docs;
mod examples;
mod layout;
mod listing;
mod models;
mod paging;
mod replies;
mod shapes;
mod tables;
pub mod types;

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

pub use client::index;
pub use listing::{Listing, item_of, owner_of};
pub use types::signature;

use super::{Build, Problem, api::Api};

pub struct Generated {
    pub code: String,
    pub listing: Listing,
    pub operations: String,
}

/// What progenitor writes.
#[derive(Default)]
pub struct Declared {
    /// The types of each struct's fields, in the model's order.
    pub fields: BTreeMap<String, Vec<TokenStream>>,
    pub requests: TokenStream,
}

pub type Declare = fn(&Api, &Usage<'_>) -> Result<Declared, String>;

/// Which models are needed, and by whom.
pub struct Usage<'a> {
    sent: BTreeSet<&'a str>,
    /// Returned to the caller, or exported.
    received: BTreeSet<&'a str>,
    /// Needed at run time, envelopes included.
    used: BTreeSet<&'a str>,
    /// Needed at run time or by the examples' tests.
    pub tested: BTreeSet<&'a str>,
}

impl<'a> Usage<'a> {
    fn of(api: &'a Api) -> Self {
        let operations = || api.operations.iter();
        let mut sent = api.reachable(
            operations().flat_map(|operation| &operation.inputs).map(|input| &input.schema),
        );
        sent.extend(operations().filter_map(|operation| operation.group.as_deref()));
        let received = api.reachable(
            operations().filter_map(|operation| operation.returned()).chain(&api.exports),
        );
        let replies = api.reachable(api.replies());
        let used = &(&sent | &received) | &replies;
        let tested = &used | &api.reachable(api.examples.iter().map(|example| &example.schema));
        Self { sent, received, used, tested }
    }

    fn is_public(&self, name: &str) -> bool {
        self.sent.contains(name) || self.received.contains(name)
    }
}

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

pub fn generate(api: &Api, warnings: &[Problem], build: &Build<'_>) -> Result<Generated, String> {
    let usage = Usage::of(api);
    let mut listing = Listing::default();
    let Declared { fields, requests } =
        build.declare.map(|declare| declare(api, &usage)).transpose()?.unwrap_or_default();
    let models = models::emit(api, &usage, &fields, &mut listing);
    let public = usage.used.iter().filter(|name| usage.is_public(name)).map(|name| ident(name));
    let (client, calls) = (client::emit(api, warnings), calls::emit(api, &mut listing));
    let (shapes, tables) = (shapes::emit(api, &usage), tables::emit(api, (build.is_on)("sandbox")));
    let (commands, examples) =
        ((build.is_on)("cli").then(|| commands::emit(api)), examples::emit(api));
    let file = quote! {
        use crate::runtime::{spec as table, wire};
        #client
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
    };
    Ok(Generated { code: layout::text_of(file), listing, operations: docs::operations_table(api) })
}
