//! A schema's Rust type, and the codec between that and JSON.

use proc_macro2::TokenStream;
use quote::quote;

use super::ident;
use crate::codegen::api::{Clock, Field, Schema, Ty};

pub fn rust_type(schema: &Schema) -> TokenStream {
    type_with(schema, &|_| None)
}

/// The type whose derived JSON Schema describes what is on the wire.
pub fn wire_type(schema: &Schema) -> TokenStream {
    type_with(schema, &|ty| match ty {
        Ty::Secret => Some(quote!(::std::string::String)),
        Ty::Time(Clock::Seconds | Clock::Milliseconds | Clock::SecondsOrMilliseconds) => {
            Some(quote!(i64))
        }
        Ty::KeyedList(item, _) => {
            let item = wire_type(item);
            Some(quote!(wire::codec::EitherForm<#item>))
        }
        _ => None,
    })
}

fn type_with(schema: &Schema, exception: &dyn Fn(&Ty) -> Option<TokenStream>) -> TokenStream {
    let inner = schema.inner().map(|inner| type_with(inner, exception));
    let ty = exception(&schema.ty).unwrap_or_else(|| match &schema.ty {
        Ty::Any => quote!(::serde_json::Value),
        Ty::Boolean => quote!(bool),
        Ty::Integer => quote!(i64),
        Ty::Number => quote!(f64),
        Ty::Text => quote!(::std::string::String),
        Ty::Secret => quote!(crate::Secret),
        Ty::Date => quote!(::chrono::NaiveDate),
        Ty::Time(_) => quote!(::chrono::DateTime<::chrono::Utc>),
        Ty::List(_) | Ty::KeyedList(..) => quote!(::std::vec::Vec<#inner>),
        Ty::Tuple(elements) => {
            // Boxed, so that a model can hold itself through a tuple.
            let elements =
                elements.iter().map(|element| match (&element.ty, type_with(element, exception)) {
                    (Ty::Struct(_) | Ty::Union(_), ty) => quote!(::std::boxed::Box<#ty>),
                    (_, ty) => ty,
                });
            quote!((#(#elements,)*))
        }
        Ty::Map(value) if matches!(value.ty, Ty::Any) => {
            quote!(::serde_json::Map<::std::string::String, #inner>)
        }
        Ty::Map(_) => quote!(::std::collections::BTreeMap<::std::string::String, #inner>),
        Ty::Enum(name) | Ty::Struct(name) | Ty::Union(name) => {
            let name = ident(name);
            quote!(models::#name)
        }
    });
    if schema.nullable { quote!(::std::option::Option<#ty>) } else { ty }
}

/// `None` where the type's own serde form is right.
fn special_codec(schema: &Schema) -> Option<TokenStream> {
    let codec = match &schema.ty {
        Ty::Integer if schema.is_loose => quote!(codec::Loose<wire::codec::Integer>),
        Ty::Number if schema.is_loose => quote!(codec::Loose<wire::codec::Number>),
        Ty::Boolean if schema.is_loose => quote!(codec::Loose<wire::codec::Plain>),
        Ty::Struct(_) if schema.is_loose => quote!(codec::OrRemark),
        Ty::Tuple(elements) => {
            let codecs = elements.iter().map(codec);
            quote!(codec::Tuple<(#(#codecs,)*)>)
        }
        Ty::Integer => quote!(codec::Integer),
        Ty::Number => quote!(codec::Number),
        Ty::Date => quote!(time::Date),
        Ty::Time(Clock::Rfc3339) => quote!(time::Rfc3339),
        Ty::Time(Clock::Seconds) => quote!(time::UnixSeconds),
        Ty::Time(Clock::Milliseconds) => quote!(time::UnixMilliseconds),
        Ty::Time(Clock::SecondsOrMilliseconds) => quote!(time::UnixSecondsOrMilliseconds),
        Ty::List(item) => special_codec(item).map(|item| quote!(codec::List<#item>))?,
        Ty::Map(value) => special_codec(value).map(|value| quote!(codec::Map<#value>))?,
        Ty::KeyedList(..) => quote!(codec::ListOrKeyed),
        _ => return None,
    };
    Some(if schema.nullable {
        quote!(wire::codec::Nullable<wire::#codec>)
    } else {
        quote!(wire::#codec)
    })
}

pub fn codec(schema: &Schema) -> TokenStream {
    special_codec(schema).unwrap_or_else(|| quote!(wire::codec::Plain))
}

/// What a struct holds for a field: an optional one is an `Option`, or an empty list or map.
pub fn stored(field: &Field) -> Schema {
    let nullable = if field.is_always_present() {
        field.schema.nullable
    } else {
        field.schema.inner().is_none()
    };
    Schema { nullable, ..field.schema.clone() }
}

pub fn slot(field: &Field) -> TokenStream {
    let (slot, codec) = match (field.is_always_present(), field.schema.inner()) {
        (true, _) => (quote!(Required), codec(&field.schema)),
        (false, Some(_)) => (quote!(OrEmpty), codec(&field.schema.non_null())),
        (false, None) => (quote!(Optional), codec(&field.schema.non_null())),
    };
    quote!(wire::model::#slot<#codec>)
}

/// Equal for two schemas that decode alike.
pub fn signature(schema: &Schema) -> String {
    format!("{} {}", rust_type(schema), codec(schema))
}

/// A type as people write it, without its modules.
pub fn short(tokens: &TokenStream) -> String {
    let mut spaced = String::new();
    for character in tokens.to_string().chars() {
        match character {
            '<' | '>' | '(' | ')' | ',' | ':' => spaced.extend([' ', character, ' ']),
            _ => spaced.push(character),
        }
    }
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let is_kept = |(index, word): &(usize, &&str)| {
        **word != ":"
            && !(words.get(index + 1) == Some(&":")
                && word.starts_with(char::is_alphabetic)
                && **word != "impl")
    };
    let spell = |(_, word): (usize, &&str)| match *word {
        "," | "impl" => format!("{word} "),
        "=" => " = ".to_owned(),
        _ => (*word).to_owned(),
    };
    words.iter().enumerate().filter(is_kept).map(spell).collect::<String>().replace(", )", ")")
}
