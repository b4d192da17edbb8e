//! A name for the index of each input, by which a call and the tables refer to it.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{ident, number};
use crate::spec::api::{Api, Operation};

fn constant(operation: &Operation, index: usize) -> Ident {
    let name = &operation.inputs[index].name;
    let mut earlier = operation.inputs[..index].iter();
    match earlier.any(|other| other.name.eq_ignore_ascii_case(name)) {
        true => ident(&format!("{}__{index}", name.to_uppercase())),
        false => ident(&name.to_uppercase()),
    }
}

/// Such as `inputs::fraud_reports::SESSION_IDS`.
pub fn named(operation: &Operation, index: usize) -> TokenStream {
    let module = ident(&operation.name);
    let constant = constant(operation, index);
    quote!(inputs::#module::#constant)
}

pub fn emit(api: &Api) -> TokenStream {
    let with_inputs = api.operations.iter().filter(|operation| !operation.inputs.is_empty());
    let modules = with_inputs.map(|operation| {
        let module = ident(&operation.name);
        let names = (0..operation.inputs.len()).map(|index| constant(operation, index));
        let indexes = (0..operation.inputs.len()).map(number);
        quote!(pub mod #module { #(pub const #names: usize = #indexes;)* })
    });
    modules.collect()
}
