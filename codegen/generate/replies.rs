//! What a call returns, and how that is read from the reply.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    ident,
    types::{codec, rust_type},
};
use crate::codegen::api::{Api, Batch, Body, Operation, Output, Schema};

pub fn output_type(operation: &Operation) -> TokenStream {
    let returned = operation.returned().map(rust_type);
    match operation.output {
        _ if operation.batch.is_some() => quote!(::std::vec::Vec<crate::BatchItem<#returned>>),
        Output::Nothing => quote!(()),
        Output::Download => quote!(crate::Download),
        Output::Redirect => quote!(crate::Redirect),
        Output::Json { optional: true, .. } => quote!(::std::option::Option<#returned>),
        Output::Json { .. } => quote!(#returned),
    }
}

/// The builder's private item that reads a reply.
pub fn reader(api: &Api, operation: &Operation) -> Option<TokenStream> {
    if let Some(Batch { input, size, results, id, .. }) = &operation.batch {
        return Some(quote! {
            pub(super) const BATCHING: &'static crate::runtime::batch::Batching =
                &crate::runtime::batch::Batching { input: #input, size: #size, results: #results, id: #id };
        });
    }
    let body = match &operation.output {
        Output::Download => return None,
        Output::Nothing => quote!(::std::result::Result::Ok(())),
        Output::Redirect => quote!(answer.redirect()),
        Output::Json { schema, optional, unwrap, statuses } => {
            let mut read = by_status(api, schema, statuses);
            if let Some(field) = unwrap {
                let (name, nullable) = (ident(&field.name), field.schema.nullable);
                let pattern = if nullable {
                    quote!(::std::option::Option::Some(inner))
                } else {
                    quote!(inner)
                };
                let moves = operation.carried.iter().map(|(from, to)| (ident(from), ident(to))).map(|(from, to)| {
                    quote!(if let (#pattern, carried @ ::std::option::Option::Some(_)) = (&mut envelope.#name, envelope.#from) { inner.#to = carried; })
                });
                read = quote!(#read.map(|mut envelope| { #(#moves)* envelope.#name }));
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
    let output = output_type(operation);
    Some(quote! {
        #[inline]
        pub(super) fn __read(answer: &crate::runtime::transport::Answer) -> crate::Result<#output> { #body }
    })
}

fn decode(schema: &Schema) -> TokenStream {
    let (ty, codec) = (rust_type(schema), codec(schema));
    quote!(answer.decode::<#ty, #codec>())
}

fn by_status(api: &Api, schema: &Schema, statuses: &[u16]) -> TokenStream {
    let (ty, by_fit) = (rust_type(schema), decode(schema));
    match schema.model_name().and_then(|name| api.models.get(name)).map(|model| &model.body) {
        Some(Body::Union { alternatives, .. }) if !statuses.is_empty() => {
            let arms = statuses.iter().zip(alternatives).map(|(status, alternative)| {
                let (variant, decode) = (ident(&alternative.name), decode(&alternative.schema));
                quote!(#status => #decode.map(#ty::#variant),)
            });
            quote!((match answer.status() { #(#arms)* _ => #by_fit }))
        }
        _ => by_fit,
    }
}
