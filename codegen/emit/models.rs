//! The models: structs with their serde and constructors, open enums and unions.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{
    arguments::{parameters, stored},
    docs, ident, number,
    outgoing::Outgoing,
    types::{codec, slot, tokens, wire_type},
};
use crate::spec::api::{
    Alternative, Api, Body, Boxing, Field, Keyword, Model, RustType, Schema, Ty, Usage, Variant,
};

/// The rules that JSON Schema spells as we keep them, with one number.
const NUMERIC_BOUNDS: [Keyword; 11] = [
    Keyword::Minimum,
    Keyword::Maximum,
    Keyword::ExclusiveMinimum,
    Keyword::ExclusiveMaximum,
    Keyword::MultipleOf,
    Keyword::MinLength,
    Keyword::MaxLength,
    Keyword::MinItems,
    Keyword::MaxItems,
    Keyword::MinProperties,
    Keyword::MaxProperties,
];

pub fn emit(
    api: &Api,
    usage: &Usage<'_>,
    outgoing: &Outgoing<'_>,
    json_schemas: bool,
) -> TokenStream {
    let keys = keys(api);
    let mut code = TokenStream::new();
    for (name, model) in api.models.iter().filter(|(name, _)| usage.tested.contains(name.as_str()))
    {
        let emitter =
            Emitter { api, key: keys.get(name).copied(), usage, name, model, json_schemas };
        let mut items = match &model.body {
            Body::Struct(fields) => emitter.structure(fields),
            Body::Group(fields) => emitter.group(fields),
            Body::Enum(variants) => emitter.enumeration(variants),
            Body::Union { alternatives, .. } => emitter.union(alternatives),
        };
        items.extend(outgoing.method(name, model).filter(|_| usage.sent.contains(name.as_str())));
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
    api: &'e Api,
    /// Whether the models derive `JsonSchema`.
    json_schemas: bool,
}

/// What schemars must be told of a value of type `ty`: its name on the wire, its bounds and its type there.
fn schema_options(schema: &Schema, ty: &TokenStream, rename: Option<&str>) -> TokenStream {
    let rename = rename.map(|wire| quote!(rename = #wire));
    let wire_type = wire_type(schema).to_string();
    let with = (wire_type != ty.to_string()).then(|| wire_type.replace(' ', ""));
    let with = with.map(|with| quote!(with = #with));
    let mut seen = BTreeSet::new();
    let bounds =
        schema.rules.iter().filter(|rule| NUMERIC_BOUNDS.contains(&rule.keyword)).filter_map(
            |rule| {
                let keyword = rule.keyword.to_string();
                let value = rule.value.as_f64()?;
                let value = if value.fract() == 0.0 {
                    (value as i64).to_token_stream()
                } else {
                    value.to_token_stream()
                };
                seen.insert(rule.keyword).then(|| quote!(extend(#keyword = #value)))
            },
        );
    let options = rename.into_iter().chain(bounds).chain(with);
    quote!(#(#options),*)
}

fn masked(schema: &Schema) -> Option<TokenStream> {
    schema.is_private().then(|| quote!(, masked))
}

/// A field's value, made from its argument.
fn field_value(field: &Field) -> TokenStream {
    let mut value = stored(&field.argument());
    let is_given_as_option = field.is_always_present() && field.schema.nullable;
    if field.boxing == Boxing::Boxed {
        value = match is_given_as_option {
            true => quote!(#value.map(::std::boxed::Box::new)),
            false => quote!(::std::boxed::Box::new(#value)),
        };
    }
    match field.stored().nullable && !is_given_as_option {
        true => quote!(::std::option::Option::Some(#value)),
        false => value,
    }
}

fn setters(field: &Field) -> TokenStream {
    let name = ident(&field.name);
    let wire = &field.wire;
    let mut code = TokenStream::new();
    if let Some(setter) = field.setter.as_deref().map(ident) {
        let parameters = parameters(&[field.argument()]);
        let value = field_value(field);
        let doc = docs::attribute(&docs::member(wire, &field.schema));
        let even_if_empty = field.schema.inner().map(|_| quote!(self._notes.set_given(#wire);));
        code.extend(quote! {
            #doc #[must_use] #[inline]
            pub fn #setter(mut self, #parameters) -> Self { self.#name = #value; #even_if_empty self }
        });
    }
    if let Some(setter) = field.null_setter.as_deref().map(ident) {
        let doc = docs::attribute(&docs::null_setter(wire));
        code.extend(quote! {
            #doc #[must_use] #[inline]
            pub fn #setter(mut self) -> Self {
                self.#name = ::std::default::Default::default();
                self._notes.set_null(#wire);
                self
            }
        });
    }
    code
}

impl Emitter<'_> {
    fn derive_schema(&self) -> Option<TokenStream> {
        self.json_schemas.then(|| quote!(, ::schemars::JsonSchema))
    }

    fn schemars(&self, options: TokenStream) -> Option<TokenStream> {
        (self.json_schemas && !options.is_empty()).then(|| quote!(#[schemars(#options)]))
    }

    /// A struct's fields, each with any attributes that `extra` adds.
    fn members(&self, fields: &[Field], extra: impl Fn(&Field) -> TokenStream) -> TokenStream {
        let mut code = TokenStream::new();
        for field in fields {
            let name = ident(&field.name);
            let ty = tokens(&field.rust_type());
            let doc = docs::attribute(&docs::member(&field.wire, &field.schema));
            let extra = extra(field);
            let options = self.json_schemas.then(|| {
                let nullable = field.schema.nullable || !field.is_always_present();
                let rename = (field.wire != field.name).then_some(field.wire.as_str());
                schema_options(&Schema { nullable, ..field.schema.clone() }, &ty, rename)
            });
            let schemars = self.schemars(options.unwrap_or_default());
            code.extend(quote!(#doc #extra #schemars pub #name: #ty,));
        }
        code
    }

    fn doc(&self) -> TokenStream {
        let usual = || format!("The vendor's `{}`.", self.name);
        docs::attribute(&self.model.doc.clone().unwrap_or_else(usual))
    }

    fn structure(&self, fields: &[Field]) -> Vec<TokenStream> {
        let name = ident(self.name);
        let doc = self.doc();
        let derive_schema = self.derive_schema();
        let members = self.members(fields, |_| TokenStream::new());
        let rows = fields.iter().map(|field| {
            let member = ident(&field.name);
            let wire = &field.wire;
            let slot = slot(field);
            let masked = masked(&field.schema);
            quote!(#member: #wire, #slot #masked;)
        });
        let flatten = self.schemars(quote!(flatten));
        let skip = self.schemars(quote!(skip));
        let constructors = self.constructors(fields);
        let variants =
            self.model.children.as_ref().map(|children| self.variant_functions(children));
        let mut items = vec![
            quote! {
                #doc
                #[derive(Clone, PartialEq #derive_schema)]
                #[non_exhaustive]
                pub struct #name {
                    #members
                    /// Fields that the spec does not list, as they were sent.
                    #flatten
                    pub extra: ::serde_json::Map<::std::string::String, ::serde_json::Value>,
                    #skip
                    pub(crate) _notes: wire::model::Notes,
                }
            },
            quote!(wire::model!(#name { #(#rows)* });),
        ];
        if !constructors.is_empty() || variants.is_some() {
            items.push(quote!(impl #name { #constructors #variants }));
        }
        items.extend(
            self.key.map(
                |key| quote!(impl codec::HasKey for #name { const KEY: &'static str = #key; }),
            ),
        );
        items
    }

    fn constructors(&self, fields: &[Field]) -> TokenStream {
        let mut code = TokenStream::new();
        let empty = quote!(<Self as wire::Placeholder>::placeholder());
        if self.usage.received.contains(self.name) {
            code.extend(quote! {
                /// One with every field empty or zero, to fill in for your own tests.
                #[inline] pub fn placeholder() -> Self { #empty }
            });
        }
        if !self.usage.sent.contains(self.name) {
            return code;
        }
        if !self.api.lacks_constructor(self.name) {
            let required = || fields.iter().filter(|field| field.is_always_present());
            let parameters = parameters(&required().map(Field::argument).collect::<Vec<_>>());
            let names = required().map(|field| ident(&field.name));
            let values = required().map(field_value);
            code.extend(quote! {
                /// Makes one from its required fields.
                #[inline] pub fn new(#parameters) -> Self { Self { #(#names: #values,)* ..#empty } }
            });
        }
        for field in fields {
            code.extend(setters(field));
        }
        code
    }

    /// Between a struct with a discriminator and the union of its children.
    fn variant_functions(&self, children: &Schema) -> TokenStream {
        let union = tokens(&RustType::of(children));
        let from_variant = self.usage.is_sent(children).then(|| {
            quote! {
            /// Makes one from any of the types that extend it, whose own fields go in `extra`. It
                           /// sets the discriminator, and refuses one that contradicts the variant.
                           pub fn from_variant(variant: #union) -> crate::Result<Self> {
                               wire::convert(&variant, |json| variant.__prepare(json))
                           }
                       }
        });
        quote! {
            /// The same value as the type that its discriminator names, with that type's fields.
            pub fn to_variant(&self) -> crate::Result<#union> {
                wire::convert(self, |_| ::std::result::Result::Ok(()))
            }
            #from_variant
        }
    }

    /// Exhaustive, so that it can be written as a literal and a missing field does not compile.
    fn group(&self, fields: &[Field]) -> Vec<TokenStream> {
        let label = self.name;
        let name = ident(label);
        let doc = self.doc();
        let derive_schema = self.derive_schema();
        let members = self.members(fields, |field| {
            let wire = &field.wire;
            let codec = codec(&field.schema);
            let write = quote!(<#codec as codec::Codec<_>>::write).to_string();
            let read = quote!(codec::deserialize::<_, #codec, _>).to_string();
            quote!(#[serde(rename = #wire, serialize_with = #write, deserialize_with = #read)])
        });
        let shown = fields.iter().map(|field| {
            let label = &field.name;
            let member = ident(&field.name);
            if field.schema.is_private() {
                quote!(.field(#label, &wire::model::Masked))
            } else {
                quote!(.field(#label, &self.#member))
            }
        });
        vec![
            quote! {
                #doc
                #[derive(Clone, PartialEq, ::serde::Serialize, ::serde::Deserialize #derive_schema)]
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

    fn enumeration(&self, variants: &[Variant]) -> Vec<TokenStream> {
        let name = ident(self.name);
        let doc = self.doc();
        let mut members = Vec::new();
        let mut rows = Vec::new();
        for Variant { wire, name, doc } in variants {
            let variant = ident(name);
            let doc = docs::attribute(
                format!("`{wire}`. {}", doc.as_deref().unwrap_or_default()).trim_end(),
            );
            members.push(quote!(#doc #variant,));
            rows.push(quote!(#variant: #wire;));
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
            quote!(wire::open_enum!(#name { #(#rows)* });),
        ]
    }

    fn union(&self, alternatives: &[Alternative]) -> Vec<TokenStream> {
        let name = ident(self.name);
        let doc = self.doc();
        let mut members = Vec::new();
        let mut rows = Vec::new();
        for (index, alternative) in alternatives.iter().enumerate() {
            let index = number(index);
            let variant = ident(&alternative.name);
            let schema = &alternative.schema;
            let ty = tokens(&alternative.rust_type());
            let usual = || format!("Sent as `{}`.", RustType::of(schema));
            let doc = docs::attribute(&schema.doc.clone().unwrap_or_else(usual));
            let schemars = self.schemars(schema_options(schema, &ty, None));
            let codec = codec(schema);
            let masked = masked(schema);
            members.push(quote!(#doc #variant(#schemars #ty),));
            rows.push(quote!(#index => #variant, #codec #masked;));
        }
        let derive_schema = self.derive_schema();
        let untagged = self.schemars(quote!(untagged));
        let simplest = alternatives.iter().find(|each| each.is_simplest).or(alternatives.first());
        let simplest = simplest.map(|simplest| ident(&simplest.name));
        members.push(quote! {
            /// A value that is none of the others, as it was sent.
            Unrecognized(::serde_json::Value),
        });
        vec![
            quote! {
                #doc
                #[derive(Clone, PartialEq #derive_schema)]
                #untagged
                #[non_exhaustive]
                pub enum #name { #(#members)* }
            },
            quote!(wire::union!(#name { #(#rows)* });),
            quote! {
                impl wire::Placeholder for #name {
                    #[inline] fn placeholder() -> Self { Self::#simplest(wire::Placeholder::placeholder()) }
                }
            },
        ]
    }
}
