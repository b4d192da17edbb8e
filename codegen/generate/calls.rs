//! The client's methods, and the builder that each returns.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    Listing,
    arguments::accept,
    docs, ident,
    tables::{optional, table_name},
    types::{codec, rust_type, short},
};
use crate::codegen::{
    Vendor,
    api::{Api, Batch, Body, Input, Operation, Output, Paging, Place, Schema},
    names::snake,
};

pub fn emit(api: &Api, vendor: &Vendor, listing: &mut Listing) -> TokenStream {
    let (mut methods, mut builders) = (TokenStream::new(), TokenStream::new());
    for operation in &api.operations {
        let mut emitter = Emitter { api, vendor, operation, listing };
        let (output, send) = emitter.send();
        methods.extend(emitter.method(&output));
        builders.extend(emitter.builder(&output, &send));
    }
    let client = ident(vendor.client);
    quote! {
        impl crate::#client { #methods }
        /// The builders that the client's methods return. Set what is optional, then `send`.
        pub mod calls {
            use super::models;
            #builders
        }
    }
}

struct Emitter<'e> {
    api: &'e Api,
    vendor: &'e Vendor,
    operation: &'e Operation,
    listing: &'e mut Listing,
}

fn encode(schema: &Schema, value: TokenStream) -> TokenStream {
    let (codec, ty) = (codec(schema), rust_type(schema));
    quote!(<#codec as crate::runtime::wire::codec::Codec<#ty>>::encode(&#value))
}

/// The type of an input's argument, and the statement that puts `value` in `call`.
fn store(
    call: TokenStream,
    index: usize,
    input: &Input,
    value: TokenStream,
) -> (TokenStream, TokenStream) {
    if input.place == Place::FormFile {
        return (quote!(crate::Upload), quote!(#call.set_file(#index, #value);));
    }
    // An optional input is left out rather than sent as null.
    let schema = if input.required { input.schema.clone() } else { input.schema.non_null() };
    let (ty, value) = accept(&schema, value);
    let value = encode(&schema, value);
    (ty, quote!(#call.set(#index, #value);))
}

impl Emitter<'_> {
    fn list(&mut self, pointer: &str, rest: String) {
        self.listing.add(pointer, format!("{}::{}{rest}", self.vendor.client, self.operation.name));
    }

    fn method(&mut self, output: &TokenStream) -> TokenStream {
        let operation = self.operation;
        let (mut parameters, mut statements) = (Vec::new(), Vec::new());
        let group = operation.group.as_ref().map(|name| (ident(&snake(name)), ident(name)));
        for (index, input) in
            operation.inputs.iter().enumerate().filter(|(_, input)| input.required)
        {
            let name = ident(&input.name);
            if let Some(fixed) = input.fixed().map(ToString::to_string) {
                statements.push(
                    quote!(__call.set(#index, ::serde_json::from_str(#fixed).unwrap_or_default());),
                );
            } else if let Some((argument, _)) = group.as_ref().filter(|_| input.is_grouped()) {
                let value = encode(&input.schema, quote!(#argument.#name));
                statements.push(quote!(__call.set(#index, #value);));
            } else {
                let (ty, statement) = store(quote!(__call), index, input, quote!(#name));
                parameters.push((name, ty));
                statements.push(statement);
            }
        }
        parameters.extend(group.map(|(argument, ty)| (argument, quote!(models::#ty))));
        let listed: Vec<_> =
            parameters.iter().map(|(name, ty)| format!("{name}: {}", short(ty))).collect();
        self.list(&operation.pointer, format!("({}) -> {}", listed.join(", "), short(output)));

        let parameters = parameters.iter().map(|(name, ty)| quote!(#name: #ty));
        let (name, call, table) =
            (ident(&operation.name), ident(&operation.call), table_name(operation));
        let doc = docs::attribute(&docs::operation(operation, self.vendor));
        quote! {
            #doc
            pub fn #name(&self, #(#parameters),*) -> calls::#call {
                let mut __call = crate::runtime::call::Call::new(&self.transport, &spec::#table);
                #(#statements)*
                calls::#call(__call)
            }
        }
    }

    fn builder(&mut self, output: &TokenStream, send: &TokenStream) -> TokenStream {
        let operation = self.operation;
        let optional_inputs =
            operation.inputs.iter().enumerate().filter(|(_, input)| !input.required);
        let setters: Vec<_> =
            optional_inputs.map(|(index, input)| self.setter(index, input)).collect();
        let stream = operation.paging.as_ref().map(|paging| self.stream(paging));
        let (concurrency, send_doc) = match (&operation.paging, &operation.batch) {
            (Some(_), _) => (
                Some("How many pages a stream may have in flight. The default is 1."),
                "Fetches one page.",
            ),
            (_, Some(_)) => (
                Some("How many requests may be in flight. The default is 4."),
                "Gives one item for each id, in order. A malformed id, a failed request or an id missing from the reply is an error in its own item only.",
            ),
            _ => (None, "Sends the call."),
        };
        let concurrency = concurrency.map(|doc| {
            self.list(&operation.pointer, ".concurrency(usize)".to_owned());
            quote! {
                #[doc = #doc]
                pub fn concurrency(mut self, in_flight: usize) -> Self {
                    self.0.concurrency = ::std::option::Option::Some(in_flight);
                    self
                }
            }
        });
        let (call, doc) = (
            ident(&operation.call),
            format!(
                " A call to [`{0}::{1}`](crate::{0}::{1}).",
                self.vendor.client, operation.name
            ),
        );
        quote! {
            #[doc = #doc]
            #[derive(Clone, Debug)]
            #[must_use = "nothing is sent until you call `send`"]
            pub struct #call(pub(super) crate::runtime::call::Call);

            impl #call {
                #(#setters)*
                #concurrency
                #[doc = #send_doc]
                pub async fn send(self) -> crate::Result<#output> { #send }
                #stream
            }

            crate::runtime::call::call_methods!(#call -> #output);
        }
    }

    fn setter(&mut self, index: usize, input: &Input) -> TokenStream {
        let text = quote!(impl ::std::convert::AsRef<str>);
        let (types, statement) = if let Some(separator) = &input.pair {
            (
                vec![text.clone(), text],
                quote!(self.0.set_pair(#index, name.as_ref(), #separator, value.as_ref());),
            )
        } else if let (Some(_), Some(entry)) = (&input.schema.entry, input.schema.inner()) {
            let (ty, value) = accept(entry, quote!(value));
            let value = encode(entry, value);
            (vec![text, ty], quote!(self.0.set_entry(#index, name.as_ref(), #value);))
        } else {
            let (ty, statement) = store(quote!(self.0), index, input, quote!(value));
            (vec![ty], statement)
        };
        self.list(
            &input.pointer,
            format!(".{}({})", input.name, types.iter().map(short).collect::<Vec<_>>().join(", ")),
        );
        let names = ["name", "value"].into_iter().skip(2 - types.len()).map(ident);
        let (name, doc) =
            (ident(&input.name), docs::attribute(&docs::member(&input.wire, &input.schema)));
        quote!(#doc pub fn #name(mut self, #(#names: #types),*) -> Self { #statement self })
    }

    /// What `send` returns, and its body.
    fn send(&self) -> (TokenStream, TokenStream) {
        if let Some(Batch { input, size, results, item, id }) = &self.operation.batch {
            let item = rust_type(item);
            let send = quote! {
                static BATCHING: crate::runtime::batch::Batching = crate::runtime::batch::Batching { input: #input, size: #size, results: #results, id: #id };
                crate::runtime::batch::run(self.0, &BATCHING).await
            };
            return (quote!(::std::vec::Vec<crate::BatchItem<#item>>), send);
        }
        let (schema, optional, unwrap, statuses) = match &self.operation.output {
            Output::Nothing => return (quote!(()), quote!(self.0.answer().await.map(drop))),
            Output::Download => return (quote!(crate::Download), quote!(self.0.download().await)),
            Output::Json { schema, optional, unwrap, statuses } => {
                (schema, *optional, unwrap, statuses)
            }
        };
        let ty = rust_type(schema);
        let decode = |schema: &Schema| {
            let (ty, codec) = (rust_type(schema), codec(schema));
            quote!(answer.decode::<#ty, #codec>())
        };
        let body =
            schema.model_name().and_then(|name| self.api.models.get(name)).map(|model| &model.body);
        let decoded = match body {
            Some(Body::Union { alternatives, .. }) if !statuses.is_empty() => {
                let arms = statuses.iter().zip(alternatives).map(|(status, alternative)| {
                    let (variant, decode) = (ident(&alternative.name), decode(&alternative.schema));
                    quote!(#status => #decode.map(#ty::#variant),)
                });
                let by_fit = decode(schema);
                quote!(match answer.status() { #(#arms)* _ => #by_fit })
            }
            _ => decode(schema),
        };
        let (ty, result) = match unwrap {
            Some(field) => {
                let name = ident(&field.name);
                (rust_type(&field.schema), quote!(#decoded.map(|envelope| envelope.#name)))
            }
            None if optional => (
                quote!(::std::option::Option<#ty>),
                quote!(answer.has_body().then(|| #decoded).transpose()),
            ),
            None => (ty, decoded),
        };
        (ty, quote!(let answer = self.0.answer().await?; #result))
    }

    fn stream(&mut self, paging: &Paging) -> TokenStream {
        let operation = self.operation;
        let Paging { offset, limit, .. } = paging;
        let (item, page) = (rust_type(&paging.item), operation.returned().map(rust_type));
        let [items, total, id] =
            [&paging.items, &paging.total, &paging.id].map(|field| ident(&field.name));
        let largest =
            operation.inputs[*limit].schema.rule("maximum").and_then(|most| most.as_f64());
        let largest = optional(largest.map(|most| most as i64));
        let by_id = optional(paging.by_id.as_ref().map(|(sort, value, direction)| quote!(crate::runtime::paginate::SortById { sort: #sort, value: #value, direction: #direction })));
        self.list(&operation.pointer, format!(".stream() -> Records<{}>", short(&item)));
        self.list(&operation.pointer, format!(".resume(Checkpoint) -> Records<{}>", short(&item)));
        quote! {
            const PAGING: &'static crate::runtime::paginate::Paging<#item> = &crate::runtime::paginate::Paging {
                offset: #offset,
                limit: #limit,
                largest_page: #largest,
                by_id: #by_id,
                rows: |answer| {
                    let page = answer.decode::<#page, crate::runtime::wire::codec::Plain>()?;
                    ::std::result::Result::Ok(crate::runtime::paginate::Rows { records: page.#items, total: page.#total })
                },
                id: |record| record.#id.clone().into(),
            };

            /// Every matching record, fetched as you read. The limit is the size of a page, not of
            /// the whole, and is the largest allowed unless you set it.
            pub fn stream(self) -> crate::Records<#item> {
                crate::Records::new(self.0, Self::PAGING, ::std::option::Option::None)
            }

            /// Like [`stream`](Self::stream), from where an earlier walk with the same filters stopped.
            pub fn resume(self, checkpoint: crate::Checkpoint) -> crate::Records<#item> {
                crate::Records::new(self.0, Self::PAGING, ::std::option::Option::Some(checkpoint))
            }
        }
    }
}
