//! The models: progenitor's structs with their names, docs, serde and constructors, and the enums.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{
    Listing, Usage,
    arguments::accept,
    docs, ident,
    types::{codec, rust_type, short, slot, stored, wire_type},
};
use crate::codegen::api::{Alternative, Api, Body, Field, Model, Schema, Ty, Variant};

pub fn emit(
    api: &Api,
    usage: &Usage<'_>,
    declared: &BTreeMap<String, Vec<TokenStream>>,
    listing: &mut Listing,
) -> TokenStream {
    let (mut code, keys) = (TokenStream::new(), keys(api));
    for (name, model) in api.models.iter().filter(|(name, _)| usage.tested.contains(name.as_str()))
    {
        let mut unlisted = Listing::default();
        let listing = if usage.is_public(name) { &mut *listing } else { &mut unlisted };
        let mut emitter = Emitter { key: keys.get(name).copied(), usage, name, model, listing };
        // Progenitor has the last word, as it boxes what is recursive. It knows no tuples.
        let field_types = |fields: &[Field]| {
            let ty = |(index, field): (usize, &Field)| {
                let has_tuple =
                    field.schema.nested().iter().any(|schema| matches!(schema.ty, Ty::Tuple(_)));
                let theirs =
                    declared.get(name).and_then(|types| types.get(index)).filter(|_| !has_tuple);
                theirs.cloned().unwrap_or_else(|| rust_type(&stored(field)))
            };
            fields.iter().enumerate().map(ty).collect::<Vec<_>>()
        };
        let items = match &model.body {
            Body::Struct(fields) => emitter.structure(fields, &field_types(fields)),
            Body::Group(fields) => emitter.group(fields, &field_types(fields)),
            Body::Enum(variants) => emitter.enumeration(variants),
            Body::Union { alternatives, .. } => emitter.union(alternatives),
        };
        let only_in_tests = (!usage.used.contains(name.as_str())).then(|| quote!(#[cfg(test)]));
        code.extend(items.iter().map(|item| quote!(#only_in_tests #item)));
    }
    code
}

/// The field by which some list of a model may be keyed.
fn keys(api: &Api) -> BTreeMap<&String, &str> {
    let schemas =
        api.models.values().flat_map(Model::schemas).chain(api.replies()).flat_map(Schema::nested);
    let keyed = schemas.filter_map(|schema| match &schema.ty {
        Ty::KeyedList(item, key) => Some((item.model_name()?, key.as_str())),
        _ => None,
    });
    keyed.collect()
}

struct Emitter<'e> {
    key: Option<&'e str>,
    usage: &'e Usage<'e>,
    name: &'e str,
    model: &'e Model,
    listing: &'e mut Listing,
}

/// Tells schemars the wire's view of a value, with its bounds.
fn schemars(schema: &Schema, wire: Option<&str>) -> TokenStream {
    let with = wire_type(schema).to_string();
    let rename = wire.map(|wire| quote!(rename = #wire,));
    let mut seen = BTreeSet::new();
    let bounds = schema
        .rules
        .iter()
        .filter(|rule| rule.keyword.starts_with("m") || rule.keyword.starts_with("exclusive"))
        .filter_map(|rule| {
            let (keyword, value) = (rule.keyword, rule.value.as_f64()?);
            let value = if value.fract() == 0.0 {
                (value as i64).to_token_stream()
            } else {
                value.to_token_stream()
            };
            seen.insert(keyword).then(|| quote!(extend(#keyword = #value),))
        });
    quote!(#[cfg_attr(feature = "schemars", schemars(#rename #(#bounds)* with = #with))])
}

impl Emitter<'_> {
    fn header(&mut self, kind: &str) -> TokenStream {
        self.listing.add(&self.model.pointer, format!("{} is {kind}", self.name));
        docs::attribute(
            &self.model.doc.clone().unwrap_or_else(|| format!("The vendor's `{}`.", self.name)),
        )
    }

    fn fields(
        &mut self,
        fields: &[Field],
        types: &[TokenStream],
        extra: impl Fn(&Field) -> TokenStream,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for (field, ty) in fields.iter().zip(types) {
            let masked = if field.schema.is_private() { "  // masked" } else { "" };
            self.listing.add(
                &field.pointer,
                format!("{}.{}: {}{masked}", self.name, field.name, short(ty)),
            );
            let (name, doc, extra) = (
                ident(&field.name),
                docs::attribute(&docs::member(&field.wire, &field.schema)),
                extra(field),
            );
            let nullable = field.schema.nullable || !field.is_always_present();
            let schemars =
                schemars(&Schema { nullable, ..field.schema.clone() }, Some(&field.wire));
            code.extend(quote!(#doc #extra #schemars pub #name: #ty,));
        }
        code
    }

    fn structure(&mut self, fields: &[Field], types: &[TokenStream]) -> Vec<TokenStream> {
        let (name, doc) = (ident(self.name), self.header("a struct"));
        let members = self.fields(fields, types, |_| TokenStream::new());
        let rows = fields.iter().map(|field| {
            let (member, wire, slot, private) =
                (ident(&field.name), &field.wire, slot(field), field.schema.is_private());
            quote!(#member #wire #slot, #private;)
        });
        let constructors = self.constructors(fields);
        let mut items = vec![
            quote! {
                #doc
                #[derive(Clone, PartialEq)]
                #[cfg_attr(feature = "schemars", derive(::schemars::JsonSchema))]
                #[non_exhaustive]
                pub struct #name {
                    #members
                    /// Fields that the spec does not list, as they were sent.
                    #[cfg_attr(feature = "schemars", schemars(flatten))]
                    pub extra: ::serde_json::Map<::std::string::String, ::serde_json::Value>,
                    #[cfg_attr(feature = "schemars", schemars(skip))]
                    pub(crate) _notes: wire::model::Notes,
                }
            },
            quote!(wire::model! { #name { #(#rows)* } }),
            quote!(impl #name { #constructors }),
        ];
        items.extend(self.key.map(
            |key| quote!(impl wire::codec::HasKey for #name { const KEY: &'static str = #key; }),
        ));
        items
    }

    fn constructors(&mut self, fields: &[Field]) -> TokenStream {
        let mut code = TokenStream::new();
        let empty = quote!(<Self as wire::Placeholder>::placeholder());
        if self.usage.received.contains(self.name) {
            self.listing.add(&self.model.pointer, format!("{}::placeholder()", self.name));
            code.extend(quote! {
                /// One with every field empty or zero, to fill in for your own tests.
                #[inline] pub fn placeholder() -> Self { #empty }
            });
        }
        if !self.usage.sent.contains(self.name) {
            return code;
        }
        let (mut parameters, mut listed, mut assignments) = (Vec::new(), Vec::new(), Vec::new());
        for field in fields.iter().filter(|field| field.is_always_present()) {
            let member = ident(&field.name);
            let (ty, value) = accept(&field.schema, quote!(#member));
            listed.push(format!("{member}: {}", short(&ty)));
            parameters.push(quote!(#member: #ty));
            assignments.push(quote!(#member: #value.into(),));
        }
        self.listing.add(&self.model.pointer, format!("{}::new({})", self.name, listed.join(", ")));
        code.extend(quote! {
            /// Makes one from its required fields.
            #[inline] pub fn new(#(#parameters),*) -> Self { Self { #(#assignments)* ..#empty } }
        });
        let mut setters = crate::codegen::names::Namespace::default();
        for field in fields.iter().filter(|field| !field.is_always_present() && !field.read_only) {
            let (member, setter) = (
                ident(&field.name),
                ident(&setters.claim(format!("with_{}", field.name.trim_end_matches('_')))),
            );
            let (ty, value) = accept(&field.schema.non_null(), quote!(value));
            let value = if stored(field).nullable {
                quote!(::std::option::Option::Some(#value.into()))
            } else {
                value
            };
            self.listing.add(&field.pointer, format!("{}::{setter}({})", self.name, short(&ty)));
            let doc = docs::attribute(&docs::member(&field.wire, &field.schema));
            code.extend(quote!(#doc #[must_use] #[inline] pub fn #setter(mut self, value: #ty) -> Self { self.#member = #value; self }));
        }
        code
    }

    /// Exhaustive, so that it can be written as a literal and a missing field does not compile.
    fn group(&mut self, fields: &[Field], types: &[TokenStream]) -> Vec<TokenStream> {
        let (name, label, doc) = (ident(self.name), self.name, self.header("an exhaustive struct"));
        let members = self.fields(fields, types, |field| {
            let (wire, codec) = (&field.wire, codec(&field.schema));
            let write = quote!(<#codec as wire::codec::Codec<_>>::write).to_string();
            let read = quote!(wire::codec::deserialize::<_, #codec, _>).to_string();
            quote!(#[serde(rename = #wire, serialize_with = #write, deserialize_with = #read)])
        });
        let shown = fields.iter().map(|field| {
            let (label, member) = (&field.name, ident(&field.name));
            if field.schema.is_private() {
                quote!(.field(#label, &wire::model::Masked))
            } else {
                quote!(.field(#label, &self.#member))
            }
        });
        vec![
            quote! {
                #doc
                #[derive(Clone, PartialEq, ::serde::Serialize, ::serde::Deserialize)]
                #[cfg_attr(feature = "schemars", derive(::schemars::JsonSchema))]
                pub struct #name { #members }
            },
            quote! {
                impl ::std::fmt::Debug for #name {
                    fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                        f.debug_struct(#label) #(#shown)* .finish()
                    }
                }
            },
        ]
    }

    fn enumeration(&mut self, variants: &[Variant]) -> Vec<TokenStream> {
        let (name, doc) = (ident(self.name), self.header("an open enum"));
        let (mut members, mut rows) = (Vec::new(), Vec::new());
        for Variant { wire, name, doc } in variants {
            self.listing.add(&self.model.pointer, format!("{}::{name} = {wire:?}", self.name));
            let (variant, doc) = (
                ident(name),
                docs::attribute(
                    format!("`{wire}`. {}", doc.as_deref().unwrap_or_default()).trim_end(),
                ),
            );
            members.push(quote!(#doc #variant,));
            rows.push(quote!(#variant #wire));
        }
        vec![
            quote! {
                #doc
                #[derive(Clone, Debug, PartialEq, Eq, Hash)]
                #[non_exhaustive]
                pub enum #name {
                    #(#members)*
                    /// A value that the spec does not list. A later release may name it, so
                    /// compare [`as_str`](Self::as_str) rather than match on its text.
                    Unrecognized(::std::string::String),
                }
            },
            quote!(wire::open_enum! { #name { #(#rows)* } }),
        ]
    }

    fn union(&mut self, alternatives: &[Alternative]) -> Vec<TokenStream> {
        let (name, doc) = (ident(self.name), self.header("a union"));
        let (mut members, mut rows, mut simplest) = (Vec::new(), Vec::new(), None);
        for alternative in alternatives {
            let (variant, schema) = (ident(&alternative.name), &alternative.schema);
            let ty = rust_type(schema);
            let ty = if alternative.is_recursive { quote!(::std::boxed::Box<#ty>) } else { ty };
            if alternative.is_simplest {
                simplest.get_or_insert(variant.clone());
            }
            self.listing
                .add(&self.model.pointer, format!("{}::{variant}({})", self.name, short(&ty)));
            let doc = docs::attribute(
                &schema
                    .doc
                    .clone()
                    .unwrap_or_else(|| format!("Sent as `{}`.", short(&rust_type(schema)))),
            );
            let (schemars, codec, private) =
                (schemars(schema, None), codec(schema), schema.is_private());
            members.push(quote!(#doc #variant(#schemars #ty),));
            rows.push(quote!(#variant #codec, #private;));
        }
        let simplest = simplest.or(alternatives.first().map(|first| ident(&first.name)));
        members.push(quote! {
            /// A value that is none of the others, as it was sent.
            Unrecognized(::serde_json::Value),
        });
        vec![
            quote! {
                #doc
                #[derive(Clone, PartialEq)]
                #[cfg_attr(feature = "schemars", derive(::schemars::JsonSchema), schemars(untagged))]
                #[non_exhaustive]
                pub enum #name { #(#members)* }
            },
            quote!(wire::union! { #name super::shapes::#name { #(#rows)* } }),
            quote! {
                impl wire::Placeholder for #name {
                    #[inline] fn placeholder() -> Self { Self::#simplest(wire::Placeholder::placeholder()) }
                }
            },
        ]
    }
}
