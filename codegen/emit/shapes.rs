//! Schemas as run-time tables, which check a request and tell a union's forms apart.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::ident;
use crate::spec::api::{Alternative, Api, Body, Clock, Keyword, Rule, Schema, Ty, Usage};

fn rule(Rule { keyword, value }: &Rule) -> Option<TokenStream> {
    use Keyword::*;
    let same_name = ident(&format!("{keyword:?}"));
    Some(match keyword {
        Minimum | ExclusiveMinimum | Maximum | ExclusiveMaximum | MultipleOf => {
            let bound = Literal::f64_unsuffixed(value.as_f64()?);
            quote!(Rule::#same_name(#bound))
        }
        MinLength | MaxLength | MinItems | MaxItems | MinProperties | MaxProperties => {
            let count = super::number(value.as_f64()?.min(u32::MAX.into()) as usize);
            quote!(Rule::#same_name(#count))
        }
        UniqueItems => quote!(Rule::UniqueItems),
        AdditionalProperties => quote!(Rule::NoOtherProperties),
        Format => quote!(Rule::Uuid),
        Pattern => {
            let pattern = value.as_str()?;
            quote!(Rule::Pattern({ static PATTERN: Pattern = Pattern::new(#pattern); &PATTERN }))
        }
        Required => {
            let names = value.as_array()?.iter().filter_map(|name| name.as_str());
            quote!(Rule::Requires(&[#(#names),*]))
        }
        Enum => {
            let allowed = value.as_array()?.iter().map(ToString::to_string);
            quote!(Rule::OneOf(&[#(#allowed),*]))
        }
    })
}

/// An expression for a `&'static Shape`, valid in a `static`.
pub fn shape(schema: &Schema) -> TokenStream {
    shape_with(schema, None)
}

fn shape_with(schema: &Schema, extra_rule: Option<TokenStream>) -> TokenStream {
    let elements: Vec<_> = schema.elements().into_iter().map(shape).collect();
    let mut rules: Vec<_> = schema.rules.iter().filter_map(rule).collect();
    rules.extend(schema.keys.as_deref().map(shape).map(|keys| quote!(Rule::Keys(#keys))));
    rules.extend(extra_rule);
    let nullable = schema.nullable.then(|| quote!(.nullable()));
    let masked = schema.is_private().then(|| quote!(.masked()));
    let rules = (!rules.is_empty()).then(|| quote!(.with(&[#(#rules),*])));
    let details = quote!(#nullable #masked #rules);
    let plain = match &schema.ty {
        Ty::Struct(_) if schema.is_loose => {
            let forms = [schema.ty.clone(), Ty::Text].map(|ty| shape(&Schema::of(ty)));
            quote!(any_of(&[#(#forms),*]))
        }
        _ if schema.is_loose => quote!(ANY),
        Ty::Any => quote!(ANY),
        Ty::Boolean => quote!(BOOLEAN),
        Ty::Integer | Ty::Unsigned => quote!(INTEGER),
        Ty::Decimal => quote!(DECIMAL),
        Ty::Number => quote!(NUMBER),
        Ty::Text | Ty::Secret => quote!(TEXT),
        Ty::Date => quote!(DATE),
        Ty::Time(Clock::Rfc3339) => quote!(DATE_TIME),
        Ty::Time(Clock::Milliseconds) => quote!(UNIX_MILLISECONDS),
        Ty::Time(_) => quote!(UNIX_SECONDS),
        Ty::List(_) => quote!(list(#(#elements)*)),
        Ty::Map(_) => quote!(map(#(#elements)*)),
        Ty::Tuple(_) => quote!(tuple(&[#(#elements),*])),
        Ty::KeyedList(item, _) => {
            let forms =
                [Ty::List(item.clone()), Ty::Map(item.clone())].map(|ty| shape(&Schema::of(ty)));
            quote!(any_of(&[#(#forms),*]))
        }
        Ty::Struct(name) | Ty::Union(name) | Ty::Enum(name) => {
            let name = ident(name);
            if details.is_empty() {
                return quote!(&shapes::#name);
            }
            quote!(named(&shapes::#name))
        }
    };
    quote!(&Shape::#plain #details)
}

pub fn emit(api: &Api, usage: &Usage<'_>) -> TokenStream {
    let mut statics = Vec::new();
    for (name, model) in api.models.iter().filter(|(name, _)| usage.tested.contains(name.as_str()))
    {
        let kind = match &model.body {
            Body::Struct(fields) => {
                let fields = fields.iter().map(|field| {
                    let presence =
                        ident(match (field.read_only, field.write_only, field.required) {
                            _ if field.is_undeclared => "undeclared",
                            (true, ..) => "read_only",
                            (_, true, true) => "in_requests",
                            (.., true) => "required",
                            _ => "optional",
                        });
                    let name = &field.wire;
                    let shape = shape(&field.schema);
                    quote!(Field::#presence(#name, #shape))
                });
                quote!(object(&[#(#fields),*]))
            }
            Body::Union { alternatives, discriminator } => {
                let alternatives = alternatives.iter().map(|Alternative { schema, tags, .. }| {
                    let tagged = discriminator.as_ref().filter(|_| !tags.is_empty()).map(|property| {
                        quote!(Rule::Tagged { property: #property, tags: &[#(#tags),*] })
                    });
                    shape_with(schema, tagged)
                });
                quote!(any_of(&[#(#alternatives),*]))
            }
            Body::Enum(variants) => {
                let known = variants.iter().map(|variant| &variant.wire);
                quote!(word(&[#(#known),*]))
            }
            Body::Group(_) => continue,
        };
        let name = ident(name);
        let open = model.is_open.then(|| quote!(.with(&[Rule::Open])));
        statics.push(quote!(pub static #name: Shape = Shape::#kind #open;));
    }
    quote!(#(#statics)*)
}
