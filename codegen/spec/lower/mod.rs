//! From a checked document to an [`Api`]. A part with a problem lowers to something looser, which
//! is what a vendor's file gets, and which lets the rest of ours be examined.
//!
//! [`lower`] lists the steps. Most files add one of them to the `Lowerer`:
//!
//! - the client: `client`, `servers` and `security`;
//! - types: `components` and `schema`, which merges a schema's `parts` and goes on to `models` or `unions`,
//!   and then to `refine`, `bounds` and `unchecked`;
//! - operations: `operation`, with its `parameters`, `body`, `inputs` and `outputs`, and `additions`;
//! - over the whole: `examples`, `cycles` and `boxing` on the `graph` of types, and `locking`;
//! - extensions that name other things: `behaviour`, with `lists`, `chains`, `once`, `settle` and `reasons`, which look
//!   `places` up.

mod additions;
mod behaviour;
mod body;
mod bounds;
mod boxing;
mod chains;
mod client;
mod components;
mod cycles;
mod examples;
mod graph;
mod inputs;
mod lists;
mod locking;
mod lowerer;
mod models;
mod once;
mod operation;
mod outputs;
mod parameters;
mod parts;
mod places;
mod reasons;
mod refine;
mod schema;
mod security;
mod servers;
mod settle;
mod unchecked;
mod unions;

use std::collections::HashMap;

pub use self::locking::Replacements;
use self::lowerer::{Lowerer, text_of};
use super::{
    api::Api,
    check,
    lock::Lock,
    names::Namespace,
    read::{document::Document, sources::Sources},
    report::Report,
};

pub fn lower(
    document: &Document,
    sources: &Sources<'_>,
    lock: &Lock,
    replacements: Replacements,
    examples: &[check::Example<'_>],
    report: &mut Report,
) -> Api {
    let mut lowerer = Lowerer {
        document,
        sources,
        lock,
        report,
        api: Api::default(),
        type_names: Namespace::default(),
        reserved: HashMap::new(),
        lowered: HashMap::new(),
        depth: 0,
        open_models: 0,
        refusal: None,
    };
    lowerer.client();
    lowerer.server();
    lowerer.components();
    let routes = lowerer.operations();
    lowerer.webhooks();
    lowerer.families();
    lowerer.complete_operations(&routes);
    lowerer.warn_of_several_tokens();
    lowerer.examples(examples);
    lowerer.cycles();
    // Names and order are final after this, so later steps can refer to fields and inputs.
    lowerer.apply_lock(replacements);
    lowerer.behaviour();
    boxing::decide(&mut lowerer.api);
    lowerer.api
}
