//! The client's methods, and the builder that each returns.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{
    arguments::{parameters, stored},
    client, docs, ident, long_text, paging, replies,
    tables::table_name,
    types::{codec, rust_type, tokens},
};
use crate::codegen::api::{Api, Argument, Helper, Input, Operation, Output, Place, Schema, Ty};

pub fn emit(api: &Api) -> TokenStream {
    let client = ident(&api.client.name);
    let methods = api.operations.iter().map(|operation| method(api, operation));
    let builders = api.operations.iter().map(|operation| builder(api, operation));
    quote! {
        impl #client { #(#methods)* }
        /// The builders that the client's methods return. Set what is optional, then `send` or await.
        pub mod calls {
            use super::{models, wire};
            #(#builders)*
        }
    }
}

fn encode(schema: &Schema, value: TokenStream) -> TokenStream {
    let codec = codec(schema);
    let ty = rust_type(schema);
    quote!(<#codec as wire::codec::Codec<#ty>>::encode(&#value))
}

/// The statement that puts an input, given as the argument `name`, in `call`.
fn store(call: TokenStream, index: usize, input: &Input, name: &str) -> TokenStream {
    let value = ident(name);
    match (input.place, &input.schema.ty) {
        (Place::File, Ty::List(_)) => quote!(#call.set_files(#index, #value);),
        (Place::File, _) => quote!(#call.set_files(#index, [#value]);),
        _ => {
            let value =
                encode(&input.given_schema(), stored(&Argument::new(name, input.rust_type())));
            quote!(#call.set(#index, #value);)
        }
    }
}

fn method(api: &Api, operation: &Operation) -> TokenStream {
    let group = operation.group_argument().map(|argument| ident(&argument.name));
    let required = operation.inputs.iter().enumerate().filter(|(_, input)| input.required);
    let statements = required.map(|(index, input)| {
        if let Some(fixed) = input.fixed() {
            let fixed = long_text(&fixed.to_string());
            quote!(__call.set(#index, ::serde_json::from_str(#fixed).unwrap_or_default());)
        } else if operation.takes_as_argument(input) {
            store(quote!(__call), index, input, &input.name)
        } else {
            let field = ident(&input.name);
            let value = encode(&input.schema, quote!(#group.#field));
            quote!(__call.set(#index, #value);)
        }
    });
    let parameters = parameters(&operation.arguments());
    let name = ident(&operation.name);
    let call = ident(&operation.call);
    let table = table_name(&operation.name);
    let doc = docs::attribute(&docs::operation(operation, &api.client.title));
    quote! {
        #doc
        #[inline]
        pub fn #name(&self, #parameters) -> calls::#call {
            let mut __call = crate::runtime::call::Call::new(&self.transport, &spec::#table);
            #(#statements)*
            calls::#call(__call)
        }
    }
}

fn helper_name(operation: &Operation, wanted: Helper) -> Option<Ident> {
    operation.helpers.iter().find(|(helper, _)| *helper == wanted).map(|(_, name)| ident(name))
}

fn builder(api: &Api, operation: &Operation) -> TokenStream {
    let optional = operation.inputs.iter().enumerate().filter(|(_, input)| !input.required);
    let setters = optional.map(|(index, input)| setter(operation, index, input));
    let options =
        operation.helpers.iter().filter_map(|(helper, name)| option(operation, *helper, name));
    let walks = operation.paging.as_ref().map(|paging| paging::emit(operation, paging));
    let senders = senders(operation);
    let reader = replies::reader(api, operation);
    let call = ident(&operation.call);
    let output = tokens(&operation.rust_type());
    let header = helper_name(operation, Helper::Header);
    let doc = format!(
        " A call to [`{}::{name}`]({}::{name}).",
        api.client.name,
        client::path(&api.client),
        name = operation.name
    );
    quote! {
        #[doc = #doc]
        #[derive(Clone, Debug)]
        #[must_use = "nothing is sent until you call `send` or await it"]
        pub struct #call(pub(super) crate::runtime::call::Call);

        impl #call {
            #(#setters)*
            #(#options)*
            #walks
            #senders
            #reader
        }

        crate::runtime::call::call_methods!(#call -> #output, #header);
    }
}

fn senders(operation: &Operation) -> TokenStream {
    let output = tokens(&operation.rust_type());
    if operation.batch.is_some() {
        return quote! {
            /// Gives one item for each id, in order. A malformed id, a failed request or an id
            /// missing from the reply is an error in its own item only.
            pub async fn send(self) -> crate::Result<#output> {
                crate::runtime::batch::run(self.0, Self::BATCHING).await
            }
        };
    }
    let doc = if operation.paging.is_some() { " Fetches one page." } else { " Sends the call." };
    let send_detailed = helper_name(operation, Helper::SendDetailed);
    let detailed = match operation.output {
        Output::Download => quote!(self.0.download()),
        _ => quote!(self.0.send(Self::__read)),
    };
    quote! {
        #[doc = #doc]
        pub async fn send(self) -> crate::Result<#output> { #detailed.await.map(|detailed| detailed.value) }
        /// Like [`send`](Self::send), with the reply's status and headers.
        pub async fn #send_detailed(self) -> crate::Result<crate::Detailed<#output>> { #detailed.await }
    }
}

/// A builder method of ours that changes how the call is made.
fn option(operation: &Operation, helper: Helper, name: &str) -> Option<TokenStream> {
    let (doc, statement) = match helper {
        Helper::Header | Helper::SendDetailed => return None,
        Helper::Concurrency => (
            match operation.paging {
                Some(_) => "How many pages a stream may have in flight. The default is 1.",
                None => "How many requests may be in flight. The default is 4.",
            },
            quote!(self.0.concurrency = ::std::option::Option::Some(in_flight)),
        ),
        Helper::PageSize => {
            let limit = operation.paging.as_ref()?.limit;
            (
                "How many records to ask for in each request. A stream takes the most allowed by default.",
                quote!(self.0.set_page_size(#limit, records)),
            )
        }
        Helper::MaxRecords => (
            "Ends a stream after this many records.",
            quote!(self.0.listing.max_records = ::std::option::Option::Some(records)),
        ),
        Helper::AndTag(filter) => {
            let separator = &operation.inputs[filter].pair;
            (
                "Keeps only records that carry this tag as well, matched exactly. The vendor \
                 filters by one tag and the stream by the rest, so with several `send` is refused.",
                quote!(self.0.add_tag(#filter, name.as_ref(), #separator, value.as_ref())),
            )
        }
        Helper::Once => (
            "Pays for this call once, however often it is made with this key. If a record has the \
             key as its tag, that record is returned; after a lost reply it is looked for until the \
             deadline. See [`Once`](crate::Once).",
            quote!(self.0.once = ::std::option::Option::Some(key.into())),
        ),
    };
    Some(chained(doc, name, &helper.arguments(), quote!(#statement;)))
}

fn setter(operation: &Operation, index: usize, input: &Input) -> TokenStream {
    let arguments = input.setter_arguments();
    let statement = match (&input.pair, input.entry_schema(), arguments.as_slice()) {
        (Some(separator), ..) => {
            quote!(self.0.set_pair(#index, name.as_ref(), #separator, value.as_ref());)
        }
        (_, Some(entry), [_, value]) => {
            let value = encode(entry, stored(value));
            quote!(self.0.set_entry(#index, name.as_ref(), #value);)
        }
        _ => store(quote!(self.0), index, input, "value"),
    };
    let mut doc = docs::member(&input.wire, &input.schema);
    doc.extend(operation.paging.as_ref().map(|paging| paging::warning(operation, paging, index)));
    chained(&doc, &input.name, &arguments, statement)
}

/// A method that takes the builder and gives it back.
fn chained(doc: &str, name: &str, arguments: &[Argument], statement: TokenStream) -> TokenStream {
    let doc = docs::attribute(doc);
    let name = ident(name);
    let parameters = parameters(arguments);
    quote!(#doc #[inline] pub fn #name(mut self, #parameters) -> Self { #statement self })
}
