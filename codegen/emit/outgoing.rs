//! The code that lets each union in an input set its tag and its shape before it is sent.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::{ident, number};
use crate::spec::api::{Api, Body, Model, Schema, Ty};

/// The models that are unions, or hold one.
pub struct Outgoing<'a>(BTreeSet<&'a str>);

impl<'a> Outgoing<'a> {
    pub fn of(api: &'a Api) -> Self {
        Self(api.holders_of(|model| matches!(model.body, Body::Union { .. })))
    }

    /// An expression that prepares `json`, the encoding of `value`. `None` if there is nothing to do.
    pub fn prepare(&self, schema: &Schema) -> Option<TokenStream> {
        if schema.nullable {
            let inner = self.prepare(&schema.non_null())?;
            return Some(quote!(wire::outgoing::optional(json, value, |value, json| #inner)));
        }
        match &schema.ty {
            Ty::List(item) | Ty::KeyedList(item, _) => {
                let inner = self.prepare(item)?;
                Some(quote!(wire::outgoing::items(json, value, |value, json| #inner)))
            }
            Ty::Map(entry) => {
                let inner = self.prepare(entry)?;
                Some(quote!(wire::outgoing::entries(json, value, |value, json| #inner)))
            }
            Ty::Tuple(elements) => {
                let steps = elements.iter().enumerate().filter_map(|(index, element)| {
                    let inner = self.prepare(element)?;
                    let place = number(index);
                    Some(quote!(wire::outgoing::element(json, #place, |json| { let value = &value.#place; #inner })))
                });
                steps.reduce(|first, second| quote!(#first.and_then(|()| #second)))
            }
            _ => self
                .0
                .contains(schema.model_name()?.as_str())
                .then(|| quote!(value.__prepare(json))),
        }
    }

    /// The private method of a model that is sent.
    pub fn method(&self, name: &str, model: &Model) -> Option<TokenStream> {
        let union = ident(name);
        let body = match &model.body {
            _ if !self.0.contains(name) => return None,
            Body::Enum(_) | Body::Group(_) => return None,
            Body::Struct(fields) => {
                let steps = fields.iter().filter(|field| !field.read_only).filter_map(|field| {
                    let inner = self.prepare(&field.stored())?;
                    let member = ident(&field.name);
                    let wire = &field.wire;
                    Some(quote!(wire::outgoing::field(json, #wire, |json| { let value = &self.#member; #inner })?;))
                });
                quote!(#(#steps)* ::std::result::Result::Ok(()))
            }
            Body::Union { alternatives, .. } => {
                let arms = alternatives.iter().enumerate().map(|(index, alternative)| {
                    let index = number(index);
                    let variant = ident(&alternative.name);
                    let inner = self.prepare(&alternative.schema).map(|inner| quote!(#inner?;));
                    quote!(Self::#variant(value) => { #inner super::shapes::#union.prepare_alternative(#index, json) })
                });
                quote!(match self { #(#arms)* Self::Unrecognized(_) => ::std::result::Result::Ok(()) })
            }
        };
        Some(quote! {
            impl #union {
                pub(super) fn __prepare(&self, json: &mut ::serde_json::Value) -> wire::outgoing::Prepared { #body }
            }
        })
    }
}
