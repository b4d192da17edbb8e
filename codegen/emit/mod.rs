//! From an [`Api`] to Rust.
//!
//! `client`, `calls` and `models` write what a caller sees, with their `docs`. `tables`, `shapes` and
//! `commands` write what the runtime, the sandbox and the command read.
//! `format.rs` belongs to `build.rs`, so that the generator's tests do without its crate.

mod arguments;
mod calls;
mod client;
mod commands;
pub mod docs;
mod examples;
mod inputs;
mod left_out;
mod models;
mod once;
mod outgoing;
mod paging;
mod prelude;
mod replies;
mod shapes;
mod tables;
mod types;

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};

#[cfg(not(test))]
pub use self::client::index;
#[cfg(test)]
pub use self::docs::operations_table;
use self::prelude::Prelude;
use crate::spec::{
    Problem,
    api::{Api, Usage},
    lock::Feature,
};

/// Every name here has been through `names`, so it is a valid identifier.
pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// A count, without the suffix that names its type.
fn number(count: usize) -> Literal {
    Literal::usize_unsuffixed(count)
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(
        quote!(::std::option::Option::None),
        |value| quote!(::std::option::Option::Some(#value)),
    )
}

/// A string constant for JSON, which reads better with its quotes unescaped.
fn json_text(json: &str) -> Literal {
    let is_plain = json.chars().all(|each| each == ' ' || each.is_ascii_graphic());
    let raw = (is_plain && !json.contains("\"#")).then(|| format!("r#\"{json}\"#"));
    raw.and_then(|raw| raw.parse().ok()).unwrap_or_else(|| Literal::string(json))
}

/// What the generated code has beyond a client.
pub struct Extras<'e> {
    pub features: &'e [Feature],
    pub json_schemas: bool,
}

/// The module of one API.
pub fn client(api: &Api, warnings: &[Problem], extras: &Extras<'_>) -> TokenStream {
    let usage = Usage::of(api);
    let outgoing = outgoing::Outgoing::of(api);
    let models = models::emit(api, &usage, &outgoing, extras.json_schemas);
    let public = usage.used.iter().filter(|name| usage.is_public(name)).map(|name| ident(name));
    let client = client::emit(api, warnings);
    let left_out = left_out::emit(api);
    let calls = calls::emit(api, &outgoing);
    let inputs = inputs::emit(api);
    let shapes = shapes::emit(api, &usage);
    let tables = tables::emit(api, extras.features.contains(&Feature::Sandbox));
    let commands = extras.features.contains(&Feature::Cli).then(|| commands::emit(api));
    let examples = examples::emit(api);
    let ours = Prelude::of(api).shorten(quote! {
        use crate::runtime::{self, wire::{self, codec::{self, Codec as _}, time}};
        #client
        #left_out
        #calls
        pub mod models {
            use super::{codec, models, time, wire};
            #models
        }
        pub mod public {
            pub use super::models::{#(#public),*};
        }
        pub(crate) mod spec {
            use super::{calls, inputs, models, runtime::spec::*, shapes};
            #tables
            #commands
        }
        #[cfg(test)]
        mod examples {
            use super::{codec, models, runtime::spec::*, shapes, time, wire};
            #examples
        }
    });
    quote! {
        #ours
        /// The index of each input in its operation's table.
        mod inputs { #inputs }
        mod shapes {
            use super::{runtime::spec::*, shapes};
            #shapes
        }
    }
}
