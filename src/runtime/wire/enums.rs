//! Conversions for generated enums.

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Mismatch, codec::Codec};
use crate::runtime::spec::{Choice, Shape};

/// Gives an enum with an `Unrecognized(String)` variant its text form.
macro_rules! open_enum {
    ($name:ident { $($variant:ident: $text:literal;)* }) => {
        impl $name {
            /// The value as the vendor writes it.
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $text,)*
                    Self::Unrecognized(text) => text,
                }
            }
        }

        impl ::std::convert::From<&str> for $name {
            fn from(text: &str) -> Self {
                match text {
                    $($text => Self::$variant,)*
                    _ => Self::Unrecognized(text.into()),
                }
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = ::std::convert::Infallible;

            fn from_str(text: &str) -> ::std::result::Result<Self, ::std::convert::Infallible> {
                ::std::result::Result::Ok(text.into())
            }
        }

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl ::serde::Serialize for $name {
            fn serialize<__S: ::serde::Serializer>(&self, serializer: __S) -> ::std::result::Result<__S::Ok, __S::Error> {
                serializer.serialize_str(self.as_str())
            }
        }

        impl<'de> ::serde::Deserialize<'de> for $name {
            fn deserialize<__D: ::serde::Deserializer<'de>>(deserializer: __D) -> ::std::result::Result<Self, __D::Error> {
                $crate::runtime::wire::model::Key::deserialize(deserializer).map(|text| Self::from(&*text.0))
            }
        }

        impl $crate::runtime::wire::Placeholder for $name {
            fn placeholder() -> Self {
                Self::Unrecognized(::std::string::String::new())
            }
        }

        #[cfg(feature = "schemars")]
        impl ::schemars::JsonSchema for $name {
            fn schema_name() -> ::std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }

            fn schema_id() -> ::std::borrow::Cow<'static, str> {
                concat!(module_path!(), "::", stringify!($name)).into()
            }

            fn json_schema(_: &mut ::schemars::SchemaGenerator) -> ::schemars::Schema {
                // Outside the macro, which would recurse once for each value.
                let known: &[&str] = &[$($text),*];
                ::schemars::json_schema!({ "type": "string", "examples": known })
            }
        }
    };
}

/// Gives an enum of alternatives its serde form, from rows such as `0 => Variant, Codec, masked;`.
/// The number is the alternative's place in the union's shape.
macro_rules! union {
    ($name:ident { $($index:literal => $variant:ident, $codec:ty $(, $masked:ident)?;)* }) => { const _: () = {
        use ::serde_json::Value as __Json;
        use ::std::result::Result as __Result;
        use $crate::runtime::wire as __wire;

        impl ::serde::Serialize for $name {
            fn serialize<__S: ::serde::Serializer>(&self, serializer: __S) -> __Result<__S::Ok, __S::Error> {
                match self {
                    $(Self::$variant(value) => __wire::write_alternative::<_, $codec, _>(&super::shapes::$name, $index, value, serializer),)*
                    Self::Unrecognized(json) => ::serde::Serialize::serialize(json, serializer),
                }
            }
        }

        impl<'de> ::serde::Deserialize<'de> for $name {
            fn deserialize<__D: ::serde::Deserializer<'de>>(deserializer: __D) -> __Result<Self, __D::Error> {
                let decoders: &[__wire::Decoder<Self>] = &[
                    $(|json| <$codec as __wire::codec::Codec<_>>::decode(json).map(Self::$variant),)*
                ];
                __wire::decode_union(&super::shapes::$name, __Json::deserialize(deserializer)?, decoders, Self::Unrecognized)
                    .map_err(__wire::Mismatch::into_serde)
            }
        }

        impl ::std::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                match self {
                    $(Self::$variant(value) => f
                        .debug_tuple(stringify!($variant))
                        .field($(__wire::model::$masked)?(value))
                        .finish(),)*
                    Self::Unrecognized(_) => f.debug_tuple("Unrecognized").field(&__wire::model::Masked).finish(),
                }
            }
        }
    };};
}

/// Writes a variant with its discriminator, without which it could not be read back.
pub(crate) fn write_alternative<T, C: Codec<T>, S: Serializer>(
    union: &Shape,
    index: usize,
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let Some(alternative) = union.alternatives().get(index).filter(|each| each.may_lack_its_tag())
    else {
        return C::write(value, serializer);
    };
    let mut json = C::encode(value);
    alternative.add_missing_tag(&mut json);
    json.serialize(serializer)
}

/// Reads one alternative of the union `T`.
pub(crate) type Decoder<T> = fn(&Value) -> Result<T, Mismatch>;

pub(crate) fn decode_union<T>(
    shape: &Shape,
    json: Value,
    decoders: &[Decoder<T>],
    unrecognized: fn(Value) -> T,
) -> Result<T, Mismatch> {
    let choice = shape.alternative(&json);
    let decoded = choice.index().and_then(|index| decoders.get(index)).map(|decode| decode(&json));
    match (choice, decoded) {
        (Choice::Tagged(_), Some(decoded)) | (_, Some(decoded @ Ok(_))) => decoded,
        (Choice::Untagged(property), _) => {
            Err(Mismatch::expected("text", &json[property]).inside(property))
        }
        _ => Ok(unrecognized(json)),
    }
}

pub(crate) use {open_enum, union};
