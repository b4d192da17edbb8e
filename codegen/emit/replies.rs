//! What a call returns, and how that is read from the reply.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    ident, inputs, number,
    types::{codec, rust_type, tokens},
};
use crate::spec::api::{Api, Batch, Body, Boxing, Field, Operation, Output, Schema};

/// The builder's private item that reads a reply.
pub fn reader(api: &Api, operation: &Operation) -> Option<TokenStream> {
    if let Some(Batch { input, size, results, id, .. }) = &operation.batch {
        let input = inputs::named(operation, *input);
        let size = number(*size);
        return Some(quote! {
            pub(super) const BATCHING: &runtime::batch::Batching =
                &runtime::batch::Batching { input: #input, size: #size, results: #results, id: #id };
        });
    }
    let body = match &operation.output {
        Output::Download => return None,
        Output::Nothing => quote!(::std::result::Result::Ok(())),
        Output::Redirect => quote!(answer.redirect()),
        Output::Json { schema, optional, unwrap } => {
            let mut read = by_status(api, schema);
            if let Some(field) = unwrap {
                let name = ident(&field.name);
                let nullable = field.schema.nullable;
                let pattern = if nullable {
                    quote!(::std::option::Option::Some(inner))
                } else {
                    quote!(inner)
                };
                let moves = operation.carried.iter().map(|(from, to)| (ident(from), ident(to))).map(|(from, to)| {
                    quote!(if let (#pattern, carried @ ::std::option::Option::Some(_)) = (&mut envelope.#name, envelope.#from) { inner.#to = carried; })
                });
                let inner = taken_from_envelope(api, schema, field);
                read = match operation.carried.is_empty() {
                    true => quote!(#read.map(|envelope| #inner)),
                    false => quote!(#read.map(|mut envelope| { #(#moves)* #inner })),
                };
            }
            let is_receipt = operation
                .returned()
                .is_some_and(|returned| !returned.nullable && api.fields(returned).is_some());
            if is_receipt && !operation.repeatable {
                read = quote!(#read.map(|mut model| { model._notes.set_stamp(answer.stamp()); model }));
            }
            if *optional { quote!(answer.has_body().then(|| #read).transpose()) } else { read }
        }
    };
    let output = tokens(&operation.rust_type());
    Some(quote! {
        #[inline]
        pub(super) fn __read(answer: &runtime::Answer) -> crate::Result<#output> { #body }
    })
}

fn decode(schema: &Schema) -> TokenStream {
    let ty = rust_type(schema);
    let codec = codec(schema);
    quote!(answer.decode::<#ty, #codec>())
}

/// The expression for the envelope's field, out of its box if it has one.
fn taken_from_envelope(api: &Api, envelope: &Schema, field: &Field) -> TokenStream {
    let name = ident(&field.name);
    let mut fields = api.fields(envelope).unwrap_or_default().iter();
    let is_boxed = fields.any(|each| each.wire == field.wire && each.boxing == Boxing::Boxed);
    match is_boxed {
        false => quote!(envelope.#name),
        true if field.schema.nullable => quote!(envelope.#name.map(|boxed| *boxed)),
        true => quote!(*envelope.#name),
    }
}

/// For a union of the successes, the status chooses. One that the spec does not list cannot.
fn by_status(api: &Api, schema: &Schema) -> TokenStream {
    let ty = rust_type(schema);
    let by_fit = decode(schema);
    let model = schema.model_name().and_then(|name| api.models.get(name));
    let Some(Body::Union { alternatives, .. }) = model.map(|model| &model.body) else {
        return by_fit;
    };
    let arms: Vec<_> = (alternatives.iter())
        .filter_map(|alternative| {
            let status = number(alternative.status?.into());
            let variant = ident(&alternative.name);
            let decode = decode(&alternative.schema);
            Some(quote!(#status => #decode.map(#ty::#variant),))
        })
        .collect();
    if arms.is_empty() {
        by_fit
    } else {
        quote!((match answer.status() { #(#arms)* _ => #by_fit }))
    }
}
