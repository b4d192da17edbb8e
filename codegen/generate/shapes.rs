//! Schemas as run-time tables, which check a request and tell a union's forms apart.

use proc_macro2::TokenStream;
use quote::quote;

use super::ident;
use crate::codegen::api::{Alternative, Api, Body, Clock, Rule, Schema, Ty, Usage};

fn rule(Rule { keyword, value }: &Rule) -> Option<TokenStream> {
    let number = |name| value.as_f64().map(|bound| (ident(name), quote!((#bound))));
    let count = |name| {
        value
            .as_f64()
            .map(|count| count.min(u32::MAX.into()) as usize)
            .map(|count| (ident(name), quote!((#count))))
    };
    let (variant, payload) = match *keyword {
        "minimum" => number("Minimum")?,
        "exclusiveMinimum" => number("Above")?,
        "maximum" => number("Maximum")?,
        "exclusiveMaximum" => number("Below")?,
        "multipleOf" => number("MultipleOf")?,
        "minLength" => count("MinLength")?,
        "maxLength" => count("MaxLength")?,
        "minItems" => count("MinItems")?,
        "maxItems" => count("MaxItems")?,
        "minProperties" => count("MinProperties")?,
        "maxProperties" => count("MaxProperties")?,
        "uniqueItems" => (ident("UniqueItems"), quote!()),
        "additionalProperties" => (ident("NoOtherProperties"), quote!()),
        "format" => (ident("Uuid"), quote!()),
        "pattern" => {
            let pattern = value.as_str()?;
            (
                ident("Pattern"),
                quote!(({ static PATTERN: table::Pattern = table::Pattern::new(#pattern); &PATTERN })),
            )
        }
        "required" => {
            let names = value.as_array()?.iter().filter_map(|name| name.as_str());
            (ident("Requires"), quote!((&[#(#names),*])))
        }
        _ => {
            let allowed = value.as_array()?.iter().map(ToString::to_string);
            (ident("OneOf"), quote!((&[#(#allowed),*])))
        }
    };
    Some(quote!(table::Rule::#variant #payload))
}

/// An expression for a `&'static Shape`, valid in a `static`.
pub fn shape(schema: &Schema) -> TokenStream {
    shape_with(schema, None)
}

fn shape_with(schema: &Schema, extra_rule: Option<TokenStream>) -> TokenStream {
    let elements: Vec<_> = schema.elements().into_iter().map(shape).collect();
    let mut rules: Vec<_> = schema.rules.iter().filter_map(rule).collect();
    rules.extend(schema.keys.as_deref().map(shape).map(|keys| quote!(table::Rule::Keys(#keys))));
    rules.extend(extra_rule);
    let kind = match &schema.ty {
        Ty::Struct(_) if schema.is_loose => {
            let forms = [schema.ty.clone(), Ty::Text].map(|ty| shape(&Schema::of(ty)));
            quote!(AnyOf(&[#(#forms),*]))
        }
        _ if schema.is_loose => quote!(Any),
        Ty::Any => quote!(Any),
        Ty::Boolean => quote!(Boolean),
        Ty::Integer | Ty::Unsigned => quote!(Integer),
        Ty::Decimal => quote!(Decimal),
        Ty::Number => quote!(Number),
        Ty::Text | Ty::Secret => quote!(Text),
        Ty::Date => quote!(Date),
        Ty::Time(Clock::Rfc3339) => quote!(DateTime),
        Ty::Time(Clock::Milliseconds) => quote!(UnixTime { per_second: 1000 }),
        Ty::Time(_) => quote!(UnixTime { per_second: 1 }),
        Ty::List(_) => quote!(List(#(#elements)*)),
        Ty::Map(_) => quote!(Map(#(#elements)*)),
        Ty::Tuple(_) => quote!(Tuple(&[#(#elements),*])),
        Ty::KeyedList(item, _) => {
            let forms =
                [Ty::List(item.clone()), Ty::Map(item.clone())].map(|ty| shape(&Schema::of(ty)));
            quote!(AnyOf(&[#(#forms),*]))
        }
        Ty::Struct(name) | Ty::Union(name) | Ty::Enum(name) => {
            let name = ident(name);
            quote!(Named(&shapes::#name))
        }
    };
    let nullable = schema.nullable;
    let private = schema.is_private();
    quote!(&table::Shape { kind: table::Kind::#kind, nullable: #nullable, private: #private, rules: &[#(#rules),*] })
}

pub fn emit(api: &Api, usage: &Usage<'_>) -> TokenStream {
    let mut statics = Vec::new();
    for (name, model) in api.models.iter().filter(|(name, _)| usage.tested.contains(name.as_str()))
    {
        let kind = match &model.body {
            Body::Struct(fields) => {
                let fields = fields.iter().map(|field| {
                    let presence = ident(match (field.read_only, field.write_only, field.required) {
                        _ if field.is_undeclared => "Undeclared",
                        (true, ..) => "ReadOnly",
                        (_, true, true) => "InRequests",
                        (.., true) => "Always",
                        _ => "Optional",
                    });
                    let name = &field.wire;
                    let shape = shape(&field.schema);
                    quote!(table::Field { name: #name, presence: table::Presence::#presence, shape: #shape })
                });
                quote!(Object(&[#(#fields),*]))
            }
            Body::Union { alternatives, discriminator } => {
                let alternatives = alternatives.iter().map(|Alternative { schema, tags, .. }| {
                    let tagged = discriminator.as_ref().filter(|_| !tags.is_empty()).map(|property| {
                        quote!(table::Rule::Tagged { property: #property, tags: &[#(#tags),*] })
                    });
                    shape_with(schema, tagged)
                });
                quote!(AnyOf(&[#(#alternatives),*]))
            }
            Body::Enum(variants) => {
                let known = variants.iter().map(|variant| &variant.wire);
                quote!(Word(&[#(#known),*]))
            }
            Body::Group(_) => continue,
        };
        let name = ident(name);
        let open = model.is_open.then(|| quote!(table::Rule::Open));
        statics.push(quote! {
            pub static #name: table::Shape = table::Shape { kind: table::Kind::#kind, nullable: false, private: false, rules: &[#open] };
        });
    }
    quote!(#(#statics)*)
}
