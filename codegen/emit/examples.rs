//! A test for each example in the spec.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    ident, json_text,
    shapes::shape,
    types::{codec, rust_type},
};
use crate::spec::{
    api::Api,
    names::{Namespace, snake},
};

pub fn emit(api: &Api) -> TokenStream {
    let mut names = Namespace::default();
    let tests = api.examples.iter().map(|example| {
        let path = example.pointer.replace("~1", " ").replace("/content/application json", "");
        let name = ident(
            &names.claim(snake(
                path.trim_start_matches("/paths")
                    .trim_start_matches("/components")
                    .trim_end_matches("/value"),
            )),
        );
        let schema = &example.schema;
        let ty = rust_type(schema);
        let codec = codec(schema);
        let shape = shape(schema);
        let place = &example.place;
        let json = example
            .value
            .as_str()
            .filter(|_| schema.is_embedded)
            .map_or_else(|| example.value.to_string(), str::to_owned);
        let json = json_text(&json);
        let is_model = schema.model_name().is_some();
        quote!(#name: #ty, #codec, #is_model, #place, #shape, #json;)
    });
    quote!(wire::example::tests!({ #(#tests)* });)
}
