//! What a paged call has beyond the others.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    ident, inputs, optional,
    types::{codec, rust_type},
};
use crate::spec::api::{Chain, Field, Keyword, NextPage, Operation, Paging, RecordTags};

/// What a setter's docs must add, as it is easily taken for something else.
pub fn warning(operation: &Operation, input: usize) -> String {
    let tags = operation.paging.as_ref().and_then(|paging| paging.tags.as_ref());
    if operation.page_size() == Some(input) {
        "\n\n**In a stream this is the size of each page**, not of the whole. To stop early, \
         use `max_records`."
            .to_owned()
    } else if tags.is_some_and(|tags| tags.filter == input) {
        format!(
            "\n\n**A second call replaces the first.** To match several, use `and_{}`.",
            operation.inputs[input].name
        )
    } else {
        String::new()
    }
}

pub fn emit(operation: &Operation) -> Option<TokenStream> {
    let item = rust_type(operation.record()?);
    let (table, constructor) = match &operation.chain {
        Some(chain) => (chain_table(operation, chain), quote!(chained)),
        None => (offset_table(operation, operation.paging.as_ref()?), quote!(by_offset)),
    };
    Some(quote! {
        #table

        #[inline]
        fn __records(self, from: ::std::option::Option<crate::Checkpoint>) -> crate::Records<#item> {
            crate::Records::#constructor(self.0, self.1, Self::PAGING, from)
        }

        /// Every matching record, fetched as you read.
        #[inline]
        pub fn stream(self) -> crate::Records<#item> {
            self.__records(::std::option::Option::None)
        }

        /// Like [`stream`](Self::stream), from where an earlier walk with the same filters stopped.
        #[inline]
        pub fn resume(self, checkpoint: crate::Checkpoint) -> crate::Records<#item> {
            self.__records(::std::option::Option::Some(checkpoint))
        }
    })
}

fn largest_page(operation: &Operation) -> TokenStream {
    let maximum = operation
        .page_size()
        .and_then(|limit| operation.inputs[limit].schema.rule(Keyword::Maximum));
    optional(maximum.and_then(|most| most.as_f64()).map(|most| most as i64))
}

fn chain_table(operation: &Operation, chain: &Chain) -> TokenStream {
    let Chain { items, are_items_optional, .. } = chain;
    let item = rust_type(&chain.item);
    let codec = codec(&chain.item);
    let next = match &chain.next {
        NextPage::Cursor { input, place } => {
            let input = inputs::named(operation, *input);
            quote!(Cursor { input: #input, place: &[#(#place),*] })
        }
        NextPage::Number { input, first } => {
            let input = inputs::named(operation, *input);
            quote!(Number { input: #input, first: #first })
        }
        NextPage::Url { place } => quote!(Url { place: &[#(#place),*] }),
        NextPage::LinkHeader => quote!(LinkHeader),
    };
    let limit = optional(chain.limit.map(|limit| inputs::named(operation, limit)));
    let largest = largest_page(operation);
    let total = optional(chain.total.as_ref().map(|place| quote!(&[#(#place),*])));
    let id = optional(chain.id.as_ref());
    quote! {
        const PAGING: &'static runtime::paginate::Chain<#item> = &runtime::paginate::Chain {
            items: &[#(#items),*],
            are_items_optional: #are_items_optional,
            next: runtime::paginate::NextPage::#next,
            limit: #limit,
            largest_page: #largest,
            total: #total,
            id: #id,
            record: wire::from_text::<#item, #codec>,
        };
    }
}

fn offset_table(operation: &Operation, paging: &Paging) -> TokenStream {
    let offset = inputs::named(operation, paging.offset);
    let limit = inputs::named(operation, paging.limit);
    let item = rust_type(&paging.item);
    let names = |path: &[Field]| path.iter().map(|field| ident(&field.name)).collect::<Vec<_>>();
    let items = names(&paging.items);
    let total = names(&paging.total);
    let id = ident(&paging.id.name);
    let items_keys = paging.items.iter().map(|field| &field.wire);
    let total_keys = paging.total.iter().map(|field| &field.wire);
    let id_key = &paging.id.wire;
    let largest = largest_page(operation);
    let by_id = optional(paging.by_id.as_ref().map(|(sort, value, direction)| {
        let sort = inputs::named(operation, *sort);
        let direction = inputs::named(operation, *direction);
        quote!(runtime::paginate::SortById { sort: #sort, value: #value, direction: #direction })
    }));
    let tags = optional(paging.tags.as_ref().map(|tags| tags_table(operation, tags)));
    quote! {
        pub(super) const PAGING: &'static runtime::paginate::Paging<#item> = &runtime::paginate::Paging {
            offset: #offset,
            limit: #limit,
            largest_page: #largest,
            by_id: #by_id,
            keys: runtime::paginate::Keys { items: &[#(#items_keys),*], total: &[#(#total_keys),*], id: #id_key },
            rows: |answer| Self::__read(answer).map(|page| {
                runtime::paginate::Rows { total: page #(.#total)*, records: page #(.#items)* }
            }),
            record: wire::from_text::<#item, codec::Plain>,
            id: |record| record.#id.clone().into(),
            tags: #tags,
        };
    }
}

fn tags_table(
    operation: &Operation,
    RecordTags { filter, list, name, value }: &RecordTags,
) -> TokenStream {
    let separator = &operation.inputs[*filter].pair;
    let filter = inputs::named(operation, *filter);
    let [list_key, name_key, value_key] = [list, name, value].map(|field| &field.wire);
    let [list, name, value] = [list, name, value].map(|field| ident(&field.name));
    quote!(runtime::paginate::Tags {
        filter: #filter,
        separator: #separator,
        keys: runtime::paginate::TagKeys { list: #list_key, name: #name_key, value: #value_key },
        has: |record, name, value| record.#list.iter().any(|tag| tag.#name == name && tag.#value == value),
    })
}
