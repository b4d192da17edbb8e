//! What the `fraudkit` command needs beyond the transport's tables: words, and a way to run each call.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    docs, ident, long_text, optional, shapes::shape, tables::table_name, types::rust_type,
};
use crate::codegen::api::{Api, NextPage, Operation, Output};

pub fn emit(api: &Api) -> TokenStream {
    let names = api.operations.iter().map(|operation| operation.name.as_str()).collect();
    let commands = api.operations.iter().map(|operation| command(api, operation, &names));
    let name = &api.client.module;
    let summary = api.client.summary.as_deref().unwrap_or_default();
    let left_out =
        api.left_out.iter().filter(|left_out| left_out.model.is_none()).map(|left_out| {
            let name = &left_out.name;
            let reason = long_text(&left_out.reason);
            quote!((#name, #reason))
        });
    quote! {
        use crate::dynamic;
        pub static COMMANDS: dynamic::ApiCommands = dynamic::ApiCommands {
            api: &API, name: #name, summary: #summary, commands: &[#(#commands),*], left_out: &[#(#left_out),*],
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

fn command(api: &Api, operation: &Operation, operations: &BTreeSet<&str>) -> TokenStream {
    let in_help = |text: &str| long_text(&with_command_names(text, operations));
    let table = table_name(&operation.name);
    let call = ident(&operation.call);
    let inputs = operation.inputs.iter().map(|input| {
        let name = &input.name;
        let help = in_help(&docs::member(&input.wire, &input.schema));
        let is_entry = input.schema.entry.is_some();
        let pair = optional(input.pair.as_ref());
        let fixed = optional(input.fixed().map(ToString::to_string));
        quote!(dynamic::Argument { name: #name, help: #help, pair: #pair, is_entry: #is_entry, fixed: #fixed })
    });
    let (record, run) = match (operation.record(), &operation.batch, &operation.output) {
        (Some(record), ..) => {
            let limit = optional(operation.page_size());
            let position = optional(match operation.chain.as_ref().map(|chain| &chain.next) {
                Some(NextPage::Cursor { input, .. } | NextPage::Number { input, .. }) => {
                    Some(*input)
                }
                _ => operation.paging.as_ref().map(|paging| paging.offset),
            });
            let tag = optional(
                operation.paging.as_ref().and_then(|paging| Some(paging.tags.as_ref()?.filter)),
            );
            let walk = quote!(|call, listing| dynamic::walk(calls::#call(call, listing).stream()));
            (
                Some(record),
                quote!(Pages { limit: #limit, position: #position, tag: #tag, walk: #walk }),
            )
        }
        (_, Some(batch), _) => {
            let input = batch.input;
            let size = batch.size;
            let item = rust_type(&batch.item);
            (
                Some(&batch.item),
                quote!(Batch { input: #input, size: #size, ask: |call| dynamic::batch::<#item>(call, calls::#call::BATCHING) }),
            )
        }
        (.., Output::Download) => (None, quote!(Download)),
        _ => (
            operation.returned(),
            quote!(One(|answer| dynamic::json(answer, calls::#call::__read))),
        ),
    };
    let help = in_help(&docs::purpose(operation, &api.client.title).join("\n\n"));
    let record = optional(record.map(shape));
    let has_group = operation.group.is_some();
    let once = optional(operation.once.as_ref().map(|_| quote!(calls::#call::__once)));
    quote!(dynamic::Command { operation: &#table, help: #help, arguments: &[#(#inputs),*], has_group: #has_group, once: #once, record: #record, run: dynamic::Run::#run })
}
