//! What the `fraudkit` command needs beyond the transport's tables: words, and a way to run each call.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::{docs, ident, inputs, optional, shapes::shape, tables::table_name, types::rust_type};
use crate::spec::api::{Api, BodyKind, NextPage, Operation, Output, Place};

pub fn emit(api: &Api) -> TokenStream {
    let names = api.operations.iter().map(|operation| operation.name.as_str()).collect();
    let commands = api.operations.iter().map(|operation| command(api, operation, &names));
    let name = &api.client.module;
    let official_ids = &api.client.official_ids;
    let summary = api.client.summary.as_deref().unwrap_or_default();
    let left_out =
        api.left_out.iter().filter(|left_out| left_out.model.is_none()).map(|left_out| {
            let name = &left_out.name;
            let reason = &left_out.reason;
            quote!((#name, #reason))
        });
    quote! {
        use crate::dynamic::{self, Mode, Parameter, Role};
        pub static COMMANDS: dynamic::ApiCommands = dynamic::ApiCommands {
            api: &API, name: #name, summary: #summary, commands: &[#(#commands),*], left_out: &[#(#left_out),*], official_ids: &[#(#official_ids),*],
        };
    }
}

/// A spec's words, with each operation that they mention under the name of its command.
fn with_command_names(text: &str, operations: &BTreeSet<&str>) -> String {
    let pieces = text.split('`').enumerate().map(|(index, piece)| {
        let is_operation = index % 2 == 1 && operations.contains(piece);
        if is_operation { piece.trim_matches('_').replace('_', "-") } else { piece.to_owned() }
    });
    pieces.collect::<Vec<_>>().join("`")
}

/// The input that says where in a list a page begins.
fn page_position(operation: &Operation) -> Option<usize> {
    match operation.chain.as_ref().map(|chain| &chain.next) {
        Some(NextPage::Cursor { input, .. } | NextPage::Number { input, .. }) => Some(*input),
        _ => operation.paging.as_ref().map(|paging| paging.offset),
    }
}

/// `None` for an input that the command treats like any other.
fn role(api: &Api, operation: &Operation, index: usize) -> Option<TokenStream> {
    let input = &operation.inputs[index];
    let tags = operation.paging.as_ref().and_then(|paging| paging.tags.as_ref());
    let is_credential = api.client.exchange.as_ref().is_some_and(|exchange| {
        exchange.operation == operation.name && [exchange.key, exchange.secret].contains(&index)
    });
    Some(match input.place {
        _ if operation.page_size() == Some(index) => quote!(PageSize),
        _ if page_position(operation) == Some(index) => quote!(Offset),
        _ if tags.is_some_and(|tags| tags.filter == index) => quote!(Tags),
        _ if operation.batch.as_ref().is_some_and(|batch| batch.input == index) => quote!(BatchIds),
        _ if is_credential => quote!(Credential),
        Place::File => quote!(File),
        _ if input.pair.is_some() => quote!(Pair),
        _ if input.schema.entry.is_some() => quote!(Entries),
        Place::WholeBody if matches!(operation.body, BodyKind::Text(_)) => quote!(Text),
        _ => return None,
    })
}

fn command(api: &Api, operation: &Operation, operations: &BTreeSet<&str>) -> TokenStream {
    let in_help = |text: &str| with_command_names(text, operations);
    let table = table_name(&operation.name);
    let call = ident(&operation.call);
    let mut parameters = Vec::new();
    let mut fixed = Vec::new();
    for (index, input) in operation.inputs.iter().enumerate() {
        let named = inputs::named(operation, index);
        if let Some(json) = input.fixed().map(ToString::to_string) {
            fixed.push(quote!((#named, #json)));
            continue;
        }
        let name = &input.name;
        let help = in_help(&docs::member(&input.wire, &input.schema));
        let role = role(api, operation, index).map(|role| quote!(.role(Role::#role)));
        let separator = input.pair.as_ref().map(|separator| quote!(.joined_by(#separator)));
        let file = input.schema.inner().unwrap_or(&input.schema).file.clone().unwrap_or_default();
        let types: Vec<_> =
            file.accepts.iter().chain(file.media_types.iter().map(|(name, _)| name)).collect();
        let accepts = (!types.is_empty()).then(|| quote!(.accepting(&[#(#types),*])));
        parameters
            .push(quote!(Parameter::new(&#table, #named, #name, #help) #role #separator #accepts));
    }
    let (record, mode) = match (operation.record(), &operation.batch, &operation.output) {
        (Some(record), ..) => {
            let walk = quote!(|call, listing| dynamic::walk(calls::#call(call, listing).stream()));
            (Some(record), quote!(Pages(dynamic::ReadPages(#walk))))
        }
        (_, Some(batch), _) => {
            let item = rust_type(&batch.item);
            let fields = quote!(batching: calls::#call::BATCHING, ask: dynamic::batch::<#item>);
            (Some(&batch.item), quote!(Batch(dynamic::ReadBatch { #fields })))
        }
        (.., Output::Download) => (None, quote!(Download)),
        (.., Output::Nothing) => (None, quote!(One(dynamic::ReadOne(dynamic::undescribed)))),
        _ => (
            operation.returned(),
            quote!(One(dynamic::ReadOne(|answer| dynamic::json(answer, calls::#call::__read)))),
        ),
    };
    let help = in_help(&docs::purpose(operation, &api.client.title).join("\n\n"));
    let record = optional(record.map(shape));
    let has_group = operation.group.is_some();
    let once = optional(operation.has_lookup().then(|| quote!(calls::#call::__once)));
    quote!(dynamic::Command { operation: &#table, help: #help, parameters: &[#(#parameters),*], fixed: &[#(#fixed),*], has_group: #has_group, once: #once, record: #record, mode: Mode::#mode })
}
