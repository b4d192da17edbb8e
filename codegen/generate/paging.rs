//! What a paged call has beyond the others.

use proc_macro2::TokenStream;
use quote::quote;

use super::{ident, optional, types::rust_type};
use crate::codegen::api::{Operation, Paging, RecordTags};

/// What a setter's docs must add, as it is easily taken for something else.
pub fn warning(operation: &Operation, paging: &Paging, input: usize) -> String {
    if input == paging.limit {
        "\n\n**In a stream this is the size of each page**, not of the whole. To stop early, \
         use `max_records`."
            .to_owned()
    } else if paging.tags.as_ref().is_some_and(|tags| tags.filter == input) {
        format!(
            "\n\n**A second call replaces the first.** To match several, use `and_{}`.",
            operation.inputs[input].name
        )
    } else {
        String::new()
    }
}

pub fn emit(operation: &Operation, paging: &Paging) -> TokenStream {
    let Paging { offset, limit, .. } = paging;
    let item = rust_type(&paging.item);
    let fields = [&paging.items, &paging.total, &paging.id];
    let ([items, total, id], [items_key, total_key, id_key]) =
        (fields.map(|field| ident(&field.name)), fields.map(|field| &field.wire));
    let largest = operation.inputs[*limit].schema.rule("maximum").and_then(|most| most.as_f64());
    let largest = optional(largest.map(|most| most as i64));
    let by_id = optional(paging.by_id.as_ref().map(|(sort, value, direction)| {
        quote!(crate::runtime::paginate::SortById { sort: #sort, value: #value, direction: #direction })
    }));
    let tags = optional(paging.tags.as_ref().map(|RecordTags { filter, list, name, value }| {
        let separator = &operation.inputs[*filter].pair;
        let keys = [list, name, value].map(|field| &field.wire);
        let [list, name, value] = [list, name, value].map(|field| ident(&field.name));
        quote!(crate::runtime::paginate::Tags {
            filter: #filter,
            separator: #separator,
            keys: [#(#keys),*],
            has: |record, name, value| record.#list.iter().any(|tag| tag.#name == name && tag.#value == value),
        })
    }));

    quote! {
        pub(super) const PAGING: &'static crate::runtime::paginate::Paging<#item> = &crate::runtime::paginate::Paging {
            offset: #offset,
            limit: #limit,
            largest_page: #largest,
            by_id: #by_id,
            keys: [#items_key, #total_key, #id_key],
            rows: |answer| Self::__read(answer).map(|page| {
                crate::runtime::paginate::Rows { records: page.#items, total: page.#total }
            }),
            record: wire::from_text,
            id: |record| record.#id.clone().into(),
            tags: #tags,
        };

        /// Every matching record, fetched as you read.
        #[inline]
        pub fn stream(self) -> crate::Records<#item> {
            crate::Records::new(self.0, Self::PAGING, ::std::option::Option::None)
        }

        /// Like [`stream`](Self::stream), from where an earlier walk with the same filters stopped.
        #[inline]
        pub fn resume(self, checkpoint: crate::Checkpoint) -> crate::Records<#item> {
            crate::Records::new(self.0, Self::PAGING, ::std::option::Option::Some(checkpoint))
        }
    }
}
