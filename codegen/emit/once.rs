//! The table by which `once` finds a call again at the vendor.

use proc_macro2::TokenStream;
use quote::quote;

use super::{ident, inputs, optional, shapes::shape, tables::table_name};
use crate::spec::api::{Api, Once, Operation, Output, Settle, Source};

/// The builder's private function that gives it.
pub fn rule(api: &Api, operation: &Operation) -> Option<TokenStream> {
    let named = |name: &str| api.operations.iter().find(|each| each.name == name);
    let rule = match (&operation.once, &operation.settle) {
        (Some(once), _) => by_tag(operation, once, named(&once.lookup)?),
        (_, Some(settle)) => by_search(operation, settle, named(&settle.lookup)?),
        (None, None) => return None,
    };
    Some(quote! {
        pub(super) fn __once() -> &'static runtime::once::OnceRule {
            use runtime::{once::rule::*, spec::{Pattern, Rule, Shape}};
            static RULE: OnceRule = OnceRule::#rule;
            &RULE
        }
    })
}

fn by_tag(operation: &Operation, once: &Once, list: &Operation) -> TokenStream {
    let Once { tags, tag_name, shown, .. } = once;
    let table = table_name(&list.name);
    let builder = ident(&list.call);
    let envelope = optional(match &operation.output {
        Output::Json { unwrap: Some(field), .. } => Some(&field.wire),
        _ => None,
    });
    let tags = inputs::named(operation, *tags);
    let shown = shown.iter().map(|(index, field)| {
        let input = inputs::named(operation, *index);
        quote!((#input, #field))
    });
    quote!(Tag(TagRule {
        tags: #tags,
        tag_name: #tag_name,
        envelope: #envelope,
        list: &spec::#table,
        layout: #builder::PAGING.layout(),
        shown: &[#(#shown),*],
    }))
}

fn by_search(operation: &Operation, settle: &Settle, search: &Operation) -> TokenStream {
    let Settle { records, done, not_processed, .. } = settle;
    let table = table_name(&search.name);
    let arguments = settle.arguments.iter().map(|(own, given)| {
        let own = inputs::named(search, *own);
        let given = inputs::named(operation, *given);
        quote!((#own, #given))
    });
    let pair = |(place, source): &(Vec<String>, Source)| match source {
        Source::Record(keys) => quote!((&[#(#place),*], Source::Record(&[#(#keys),*]))),
        Source::Input(index, keys) => {
            let input = inputs::named(operation, *index);
            quote!((&[#(#place),*], Source::Input(#input, &[#(#keys),*])))
        }
    };
    let [identity, alike, reply] =
        [&settle.identity, &settle.alike, &settle.reply].map(|pairs| pairs.iter().map(pair));
    let created_at = optional(settle.created_at.as_ref().map(|(place, schema)| {
        let shape = shape(schema);
        quote!((&[#(#place),*], #shape))
    }));
    let state = optional(settle.state.as_ref().map(|place| {
        quote!(StateRule { place: &[#(#place),*], done: &[#(#done),*], not_processed: &[#(#not_processed),*] })
    }));
    quote!(Search(SearchRule {
        search: &spec::#table,
        arguments: &[#(#arguments),*],
        records: &[#(#records),*],
        identity: &[#(#identity),*],
        alike: &[#(#alike),*],
        created_at: #created_at,
        state: #state,
        reply: &[#(#reply),*],
    }))
}
