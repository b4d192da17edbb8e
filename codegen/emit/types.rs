//! A schema's Rust type, and the codec between that and JSON.

use proc_macro2::TokenStream;
use quote::quote;

use crate::spec::api::{Clock, Field, PlainType, RustType, Schema, Ty, Wrapper};

pub fn tokens(ty: &RustType) -> TokenStream {
    lexed(&ty.code())
}

fn wrapped(wrapper: Wrapper, inner: TokenStream) -> TokenStream {
    let opening = lexed(wrapper.opening());
    quote!(#opening #inner>)
}

/// A space after each bracket keeps it from joining the mark that follows, as in `<::`.
fn lexed(code: &str) -> TokenStream {
    code.replace('<', "< ").replace('>', "> ").parse().unwrap_or_default()
}

pub fn rust_type(schema: &Schema) -> TokenStream {
    tokens(&RustType::of(schema))
}

/// The type whose derived JSON Schema describes what is on the wire.
pub fn wire_type(schema: &Schema) -> TokenStream {
    let ty = match &schema.ty {
        Ty::Secret | Ty::Decimal => tokens(&PlainType::String.into()),
        Ty::Time(Clock::Seconds | Clock::Milliseconds | Clock::SecondsOrMilliseconds) => {
            quote!(i64)
        }
        Ty::KeyedList(item, _) => {
            let item = wire_type(item);
            quote!(codec::EitherForm<#item>)
        }
        Ty::List(item) => wrapped(Wrapper::Vec, wire_type(item)),
        Ty::Map(value) if !matches!(value.ty, Ty::Any) => wrapped(Wrapper::Map, wire_type(value)),
        Ty::Tuple(elements) => {
            let elements = elements.iter().map(wire_type);
            quote!((#(#elements,)*))
        }
        _ => rust_type(&schema.non_null()),
    };
    if schema.nullable { wrapped(Wrapper::Option, ty) } else { ty }
}

/// `None` where the type's own serde form is right.
fn special_codec(schema: &Schema) -> Option<TokenStream> {
    let codec = match &schema.ty {
        Ty::Integer if schema.is_loose => quote!(codec::Loose<codec::Integer>),
        Ty::Unsigned if schema.is_loose => quote!(codec::Loose<codec::Unsigned>),
        Ty::Text if schema.is_loose => quote!(codec::TextOrNumber),
        Ty::Number if schema.is_loose => quote!(codec::Loose<codec::Number>),
        Ty::Boolean if schema.is_loose => quote!(codec::Loose<codec::Plain>),
        Ty::Struct(_) if schema.is_loose => quote!(codec::OrRemark),
        Ty::Tuple(elements) => {
            let codecs = elements.iter().map(codec);
            quote!(codec::Tuple<(#(#codecs,)*)>)
        }
        Ty::Integer => quote!(codec::Integer),
        Ty::Unsigned => quote!(codec::Unsigned),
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
    Some(if schema.nullable { quote!(codec::Nullable<#codec>) } else { quote!(#codec) })
}

pub fn codec(schema: &Schema) -> TokenStream {
    special_codec(schema).unwrap_or_else(|| quote!(codec::Plain))
}

/// The function that turns a value into JSON.
pub fn encoder(schema: &Schema) -> TokenStream {
    special_codec(schema).map_or(quote!(codec::Plain::encode), |codec| quote!(<#codec>::encode))
}

/// How a field behaves when it is null or absent, with its codec unless that is the plain one.
pub fn slot(field: &Field) -> TokenStream {
    if field.is_undeclared {
        return quote!(Undeclared);
    }
    let (slot, codec) = match (field.is_always_present(), field.schema.inner()) {
        (true, _) => (quote!(Required), special_codec(&field.schema)),
        (false, Some(_)) => (quote!(OrEmpty), special_codec(&field.schema.non_null())),
        (false, None) => (quote!(Optional), special_codec(&field.schema.non_null())),
    };
    match codec {
        Some(codec) => quote!(#slot<#codec>),
        None => slot,
    }
}
