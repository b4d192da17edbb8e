//! From an [`Api`] to Rust.

mod arguments;
mod calls;
mod docs;
mod examples;
mod listing;
mod models;
mod progenitor;
mod tables;
mod types;

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span};
use quote::quote;

pub use listing::{Listing, item_of};
pub use types::signature;

use crate::codegen::{Vendor, api::Api};

pub struct Generated {
    pub code: String,
    pub listing: Listing,
    pub operations: String,
}

/// Which models are needed, and by whom.
struct Usage<'a> {
    sent: BTreeSet<&'a str>,
    /// Returned to the caller, or exported.
    received: BTreeSet<&'a str>,
    /// Needed at run time, envelopes included.
    used: BTreeSet<&'a str>,
    /// Needed at run time or by the examples' tests.
    tested: BTreeSet<&'a str>,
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
fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

pub fn generate(api: &Api, vendor: &Vendor) -> Result<Generated, String> {
    let usage = Usage::of(api);
    let mut listing = Listing::default();
    let declared = progenitor::run(api, &usage)?;
    let models = models::emit(api, &usage, declared.structs, &mut listing);
    let public = usage.used.iter().filter(|name| usage.is_public(name)).map(|name| ident(name));
    let calls = calls::emit(api, vendor, &mut listing);
    let (shapes, tables) = (tables::shapes(api, &usage), tables::operations(api, vendor));
    let (requests, examples) = (declared.requests, examples::emit(api));
    let file = quote! {
        pub mod models {
            use super::models;
            #models
        }
        pub mod public {
            pub use super::models::{#(#public),*};
        }
        #calls
        pub(crate) mod spec {
            use super::{requests, shapes};
            use crate::runtime::spec::*;
            #tables
        }
        mod shapes {
            use super::shapes;
            #shapes
        }
        mod requests {
            #requests
        }
        #[cfg(test)]
        mod examples {
            use super::{models, shapes};
            #examples
        }
    };
    let file = syn::parse2(file).map_err(|error| format!("its output is not Rust: {error}"))?;
    Ok(Generated {
        code: prettyplease::unparse(&file),
        listing,
        operations: docs::operations_table(api, vendor),
    })
}
