//! The client's methods, and the builder that each returns.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{
    arguments::{parameters, stored},
    client, docs, ident, inputs, json_text, once, optional,
    outgoing::Outgoing,
    paging, replies,
    tables::table_name,
    types::{encoder, tokens},
};
use crate::spec::api::{Api, Argument, Helper, Input, Operation, Output, Place, Schema, Ty};

pub fn emit(api: &Api, outgoing: &Outgoing<'_>) -> TokenStream {
    let client = ident(&api.client.name);
    let methods = api.operations.iter().map(|operation| method(api, operation, outgoing));
    let builders = api.operations.iter().map(|operation| builder(api, operation, outgoing));
    quote! {
        impl #client { #(#methods)* }
        /// The builders that the client's methods return. Set what is optional, then `send` or await.
        pub mod calls {
            use super::{codec::{self, Codec as _}, inputs, models, runtime, spec, time, wire};
            #(#builders)*
        }
    }
}

/// One input of the call that `call` names.
struct Slot<'s> {
    call: TokenStream,
    input: TokenStream,
    outgoing: &'s Outgoing<'s>,
}

impl Slot<'_> {
    /// The statements that encode `value`, and pass the JSON to the call's `method` after `key`.
    fn encode(
        &self,
        schema: &Schema,
        value: TokenStream,
        method: TokenStream,
        key: TokenStream,
    ) -> TokenStream {
        let Self { call, input: index, outgoing } = self;
        let encode = encoder(schema);
        match outgoing.prepare(schema) {
            None => quote!(#call.#method(#index, #key #encode(&#value));),
            Some(prepare) => quote!({
                let value = &#value;
                let json = &mut #encode(value);
                #call.note(#index, #prepare);
                #call.#method(#index, #key json.take());
            }),
        }
    }

    fn set(&self, schema: &Schema, value: TokenStream) -> TokenStream {
        self.encode(schema, value, quote!(set), quote!())
    }

    /// The statements that store an input which is given as the argument `name`.
    fn store(&self, input: &Input, name: &str) -> TokenStream {
        let Self { call, input: index, .. } = self;
        let value = ident(name);
        match (input.place, &input.schema.ty) {
            (Place::File, Ty::List(_)) => quote!(#call.set_files(#index, #value);),
            (Place::File, _) => quote!(#call.set_files(#index, [#value]);),
            _ => self.set(&input.given_schema(), stored(&Argument::new(name, input.rust_type()))),
        }
    }
}

fn method(api: &Api, operation: &Operation, outgoing: &Outgoing<'_>) -> TokenStream {
    let group = operation.group_argument().map(|argument| ident(&argument.name));
    let required = operation.inputs.iter().enumerate().filter(|(_, input)| input.required);
    let arguments = operation.arguments();
    let is_taken = arguments.iter().any(|argument| argument.name == "call");
    let call = ident(if is_taken { "__call" } else { "call" });
    let statements = required.map(|(index, input)| {
        let index = inputs::named(operation, index);
        let slot = Slot { call: quote!(#call), input: index.clone(), outgoing };
        if let Some(fixed) = input.fixed() {
            let fixed = json_text(&fixed.to_string());
            quote!(#call.set(#index, ::serde_json::from_str(#fixed).unwrap_or_default());)
        } else if operation.takes_as_argument(input) {
            slot.store(input, &input.name)
        } else {
            let field = ident(&input.name);
            slot.set(&input.schema, quote!(#group.#field))
        }
    });
    let no_options = options_type(operation).map(|_| quote!(, ::std::default::Default::default()));
    let parameters = parameters(&arguments);
    let name = ident(&operation.name);
    let builder = ident(&operation.call);
    let table = table_name(&operation.name);
    let doc = docs::attribute(&docs::operation(operation, &api.client.title));
    quote! {
        #doc
        #[inline]
        pub fn #name(&self, #parameters) -> calls::#builder {
            let mut #call = runtime::Call::new(&self.transport, &spec::#table);
            #(#statements)*
            calls::#builder(#call #no_options)
        }
    }
}

/// What a builder holds beside its call.
fn options_type(operation: &Operation) -> Option<TokenStream> {
    operation.record().map(|_| quote!(runtime::paginate::Listing))
}

fn helper_name(operation: &Operation, wanted: Helper) -> Option<Ident> {
    operation.helpers.iter().find(|(helper, _)| *helper == wanted).map(|(_, name)| ident(name))
}

fn builder(api: &Api, operation: &Operation, outgoing: &Outgoing<'_>) -> TokenStream {
    let optional = operation.inputs.iter().enumerate().filter(|(_, input)| !input.required);
    let setters = optional.map(|(index, input)| setter(operation, index, input, outgoing));
    let options =
        operation.helpers.iter().filter_map(|(helper, name)| option(operation, *helper, name));
    let walks = paging::emit(operation);
    let senders = senders(operation);
    let reader = replies::reader(api, operation);
    let once_rule = once::rule(api, operation);
    let held = options_type(operation).map(|ty| quote!(, pub(super) #ty));
    let call = ident(&operation.call);
    let output = tokens(&operation.rust_type());
    let header = helper_name(operation, Helper::Header);
    let doc = format!(
        "A call to [`{}::{name}`]({}::{name}): {}.",
        api.client.name,
        client::path(&api.client),
        docs::route(operation),
        name = operation.name
    );
    let doc = docs::attribute(&doc);
    quote! {
        #doc
        #[derive(Clone, Debug)]
        #[must_use = "nothing is sent until you call `send` or await it"]
        pub struct #call(pub(super) runtime::Call #held);

        impl #call {
            #(#setters)*
            #(#options)*
            #walks
            #senders
            #reader
            #once_rule
        }

        runtime::call::call_methods!(#call -> #output, #header);
    }
}

fn senders(operation: &Operation) -> TokenStream {
    let output = tokens(&operation.rust_type());
    if operation.batch.is_some() {
        return quote! {
            /// Gives one item for each id, in order. A malformed id, a failed request or an id
            /// missing from the reply is an error in its own item only.
            pub async fn send(self) -> crate::Result<#output> {
                runtime::batch::run(self.0, Self::BATCHING).await
            }
        };
    }
    let route = docs::route(operation);
    let doc = docs::attribute(&match operation.record() {
        Some(_) => format!("Fetches one page, with {route}."),
        None => format!("Sends {route}."),
    });
    let check = operation.record().map(|_| quote!(self.1.check_for_one_page(&self.0)?;));
    let send_detailed = helper_name(operation, Helper::SendDetailed);
    let detailed = match operation.output {
        Output::Download if operation.has_once() => quote!(runtime::once::download(self.0)),
        Output::Download => quote!(self.0.download()),
        _ if operation.has_once() => {
            let rule = optional(operation.has_lookup().then(|| quote!(Self::__once())));
            quote!(runtime::once::send(self.0, #rule, Self::__read))
        }
        _ => quote!(self.0.send(Self::__read)),
    };
    quote! {
        #doc
        pub async fn send(self) -> crate::Result<#output> { #check #detailed.await.map(|detailed| detailed.value) }
        /// Like [`send`](Self::send), with the reply's status and headers.
        pub async fn #send_detailed(self) -> crate::Result<crate::Detailed<#output>> { #check #detailed.await }
    }
}

/// A builder method of ours that changes how the call is made.
fn option(operation: &Operation, helper: Helper, name: &str) -> Option<TokenStream> {
    let (doc, statement) = match helper {
        Helper::Header | Helper::SendDetailed => return None,
        Helper::Null(index) => {
            let doc = docs::null_setter(&operation.inputs[index].wire);
            let index = inputs::named(operation, index);
            return Some(chained(
                &doc,
                name,
                &[],
                quote!(self.0.set(#index, ::serde_json::Value::Null);),
            ));
        }
        Helper::Concurrency => (
            match operation.paging {
                Some(_) => "How many pages a stream may have in flight. The default is 1.",
                None => "How many requests may be in flight. The default is 4.",
            },
            quote!(self.0.concurrency = ::std::option::Option::Some(in_flight)),
        ),
        Helper::PageSize => {
            let limit = inputs::named(operation, operation.page_size()?);
            (
                "How many records to ask for in each request. A stream takes the most allowed by default.",
                quote!(self.1.set_page_size(&mut self.0, #limit, records)),
            )
        }
        Helper::MaxRecords => (
            "Ends a stream after this many records.",
            quote!(self.1.max_records = ::std::option::Option::Some(records)),
        ),
        Helper::AndTag(filter) => {
            let separator = &operation.inputs[filter].pair;
            let filter = inputs::named(operation, filter);
            (
                "Keeps only records that carry this tag as well, matched exactly. The vendor \
                 filters by one tag and the stream by the rest, so with several `send` is refused.",
                quote!(self.1.add_tag(&mut self.0, #filter, name.as_ref(), #separator, value.as_ref())),
            )
        }
        Helper::Once => (
            match operation.once {
                Some(_) => {
                    "Pays for this call once, however often it is made with this key. If a record has the \
                    key as its tag, that record is returned; after a lost reply it is looked for until the \
                    deadline. Prefer [`Once::derived`](crate::Once::derived)."
                }
                None => {
                    "Pays for this call once, however often it is made with this key. It needs a \
                    [`Ledger`](crate::Ledger)."
                }
            },
            quote!(self.0.once = ::std::option::Option::Some(key.into())),
        ),
    };
    Some(chained(doc, name, &helper.arguments(), quote!(#statement;)))
}

fn setter(
    operation: &Operation,
    index: usize,
    input: &Input,
    outgoing: &Outgoing<'_>,
) -> TokenStream {
    let arguments = input.setter_arguments();
    let named = inputs::named(operation, index);
    let slot = Slot { call: quote!(self.0), input: named.clone(), outgoing };
    let statement = match (&input.pair, input.entry_schema(), arguments.as_slice()) {
        (Some(separator), ..) => {
            quote!(self.0.set_pair(#named, name.as_ref(), #separator, value.as_ref());)
        }
        (_, Some(entry), [_, value]) => {
            slot.encode(entry, stored(value), quote!(set_entry), quote!(name.as_ref(),))
        }
        _ => slot.store(input, "value"),
    };
    let doc = docs::member(&input.wire, &input.schema) + &paging::warning(operation, index);
    chained(&doc, &input.name, &arguments, statement)
}

/// A method that takes the builder and gives it back.
fn chained(doc: &str, name: &str, arguments: &[Argument], statement: TokenStream) -> TokenStream {
    let doc = docs::attribute(doc);
    let name = ident(name);
    let parameters = parameters(arguments);
    quote!(#doc #[inline] pub fn #name(mut self, #parameters) -> Self { #statement self })
}
