//! The client's methods, and the builder that each returns.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{
    Listing,
    arguments::accept,
    client, docs, ident, paging, replies,
    tables::table_name,
    types::{codec, rust_type, short},
};
use crate::codegen::{
    api::{Api, Input, Operation, Output, Place, Schema, Ty},
    names::{Namespace, snake},
};

pub fn emit(api: &Api, listing: &mut Listing) -> TokenStream {
    let (mut methods, mut builders) = (Vec::new(), Vec::new());
    for operation in &api.operations {
        let names: Vec<_> = operation
            .inputs
            .iter()
            .filter(|input| !input.required)
            .map(|input| input.name.as_str())
            .collect();
        let mut emitter = Emitter { api, operation, listing, names: Namespace::reserving(&names) };
        let output = replies::output_type(operation);
        methods.push(emitter.method(&output));
        builders.push(emitter.builder(&output));
    }
    let client = ident(&api.client.name);
    quote! {
        impl #client { #(#methods)* }
        /// The builders that the client's methods return. Set what is optional, then `send` or await.
        pub mod calls {
            use super::{models, wire};
            #(#builders)*
        }
    }
}

pub struct Emitter<'e> {
    api: &'e Api,
    pub operation: &'e Operation,
    listing: &'e mut Listing,
    names: Namespace,
}

fn encode(schema: &Schema, value: TokenStream) -> TokenStream {
    let (codec, ty) = (codec(schema), rust_type(schema));
    quote!(<#codec as wire::codec::Codec<#ty>>::encode(&#value))
}

/// The type of an input's argument, and the statement that puts `value` in `call`.
fn store(
    call: TokenStream,
    index: usize,
    input: &Input,
    value: TokenStream,
) -> (TokenStream, TokenStream) {
    match (input.place, &input.schema.ty) {
        (Place::File, Ty::List(_)) => (
            quote!(impl ::std::iter::IntoIterator<Item = crate::Upload>),
            quote!(#call.set_files(#index, #value);),
        ),
        (Place::File, _) => (quote!(crate::Upload), quote!(#call.set_files(#index, [#value]);)),
        _ => {
            // An optional input is left out rather than sent as null.
            let schema =
                if input.required { input.schema.clone() } else { input.schema.non_null() };
            let (ty, value) = accept(&schema, value);
            let value = encode(&schema, value);
            (ty, quote!(#call.set(#index, #value);))
        }
    }
}

impl Emitter<'_> {
    pub fn list(&mut self, pointer: &str, rest: String) {
        self.listing
            .add(pointer, format!("{}::{}{rest}", self.api.client.name, self.operation.name));
    }

    /// A name for one of our own methods, which gives way to a setter.
    fn free_name(&mut self, name: &str) -> Ident {
        ident(&self.names.claim(name.to_owned()))
    }

    /// A builder method of ours that runs `body` on `self.0`.
    pub fn option(
        &mut self,
        name: &str,
        doc: &str,
        arguments: &[(&str, TokenStream)],
        body: TokenStream,
    ) -> TokenStream {
        let (name, doc) = (self.free_name(name), docs::attribute(doc));
        let types: Vec<_> = arguments.iter().map(|(_, ty)| short(ty)).collect();
        self.list(&self.operation.pointer, format!(".{name}({})", types.join(", ")));
        let (names, types) =
            (arguments.iter().map(|(name, _)| ident(name)), arguments.iter().map(|(_, ty)| ty));
        quote!(#doc #[inline] pub fn #name(mut self, #(#names: #types),*) -> Self { #body; self })
    }

    fn method(&mut self, output: &TokenStream) -> TokenStream {
        let operation = self.operation;
        let (mut parameters, mut statements) = (Vec::new(), Vec::new());
        let mut names = Namespace::reserving(
            &operation.inputs.iter().map(|input| input.name.as_str()).collect::<Vec<_>>(),
        );
        let group =
            operation.group.as_ref().map(|name| (ident(&names.claim(snake(name))), ident(name)));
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
            (ident(&operation.name), ident(&operation.call), table_name(&operation.name));
        let doc = docs::attribute(&docs::operation(operation, &self.api.client.title));
        quote! {
            #doc
            #[inline]
            pub fn #name(&self, #(#parameters),*) -> calls::#call {
                let mut __call = crate::runtime::call::Call::new(&self.transport, &spec::#table);
                #(#statements)*
                calls::#call(__call)
            }
        }
    }

    fn builder(&mut self, output: &TokenStream) -> TokenStream {
        let operation = self.operation;
        let optional_inputs =
            operation.inputs.iter().enumerate().filter(|(_, input)| !input.required);
        let mut methods: Vec<_> =
            optional_inputs.map(|(index, input)| self.setter(index, input)).collect();
        let (concurrency, send_doc) = match (&operation.paging, &operation.batch) {
            (Some(_), _) => (
                Some("How many pages a stream may have in flight. The default is 1."),
                " Fetches one page.",
            ),
            (_, Some(_)) => (
                Some("How many requests may be in flight. The default is 4."),
                " Gives one item for each id, in order. A malformed id, a failed request or an \
                 id missing from the reply is an error in its own item only.",
            ),
            _ => (None, " Sends the call."),
        };
        let set_concurrency = quote!(self.0.concurrency = ::std::option::Option::Some(in_flight));
        methods.extend(concurrency.map(|doc| {
            self.option("concurrency", doc, &[("in_flight", quote!(usize))], set_concurrency)
        }));
        methods.extend(operation.paging.as_ref().map(|described| paging::emit(self, described)));
        if operation.once.is_some() {
            let doc = "Pays for this call once, however often it is made with this key. If a record has the key as its tag, \
                that record is returned; after a lost reply it is looked for until the deadline. See [`Once`](crate::Once).";
            let key = [("key", quote!(impl ::std::convert::Into<crate::Once>))];
            methods.push(self.option(
                "once",
                doc,
                &key,
                quote!(self.0.once = ::std::option::Option::Some(key.into())),
            ));
        }

        let detailed = match operation.output {
            Output::Download => quote!(self.0.download()),
            _ => quote!(self.0.send(Self::__read)),
        };
        let (header, send_detailed) = (self.free_name("header"), self.free_name("send_detailed"));
        let (send, send_detailed) = match &operation.batch {
            Some(_) => (quote!(crate::runtime::batch::run(self.0, Self::BATCHING).await), None),
            None => (
                quote!(#detailed.await.map(|detailed| detailed.value)),
                Some(quote! {
                    /// Like [`send`](Self::send), with the reply's status and headers.
                    pub async fn #send_detailed(self) -> crate::Result<crate::Detailed<#output>> { #detailed.await }
                }),
            ),
        };
        let (call, read) = (ident(&operation.call), replies::reader(self.api, operation));
        let doc = format!(
            " A call to [`{}::{name}`]({}::{name}).",
            self.api.client.name,
            client::path(&self.api.client),
            name = operation.name
        );
        quote! {
            #[doc = #doc]
            #[derive(Clone, Debug)]
            #[must_use = "nothing is sent until you call `send` or await it"]
            pub struct #call(pub(super) crate::runtime::call::Call);

            impl #call {
                #(#methods)*
                #[doc = #send_doc]
                pub async fn send(self) -> crate::Result<#output> { #send }
                #send_detailed
                #read
            }

            crate::runtime::call::call_methods!(#call -> #output, #header);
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
        let warning = self
            .operation
            .paging
            .as_ref()
            .map(|described| paging::warning(self.operation, described, index));
        let (name, doc) = (
            ident(&input.name),
            docs::member(&input.wire, &input.schema) + &warning.unwrap_or_default(),
        );
        let doc = docs::attribute(&doc);
        quote!(#doc #[inline] pub fn #name(mut self, #(#names: #types),*) -> Self { #statement self })
    }
}
