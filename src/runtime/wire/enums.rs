//! Conversions for generated enums.

/// Gives an enum with an `Unrecognized(String)` variant its text form.
macro_rules! open_enum {
    ($name:ident { $($variant:ident $text:literal)* }) => {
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

/// Gives an enum of alternatives its serde form, from `Variant Codec, is_private;` rows.
///
/// With `by "property" ["tag" Variant ...]` that property chooses, and a new tag becomes
/// `Unrecognized`. With `fitting SHAPE` the best fit is tried first.
macro_rules! union {
    ($name:ident by $property:literal [$($tag:literal $tagged:ident)*] { $($variant:ident $codec:ty, $private:literal;)* }) => {
        $crate::runtime::wire::union!(@common $name { $($variant $codec, $private;)* Unrecognized $crate::runtime::wire::codec::Plain, true; });

        impl $name {
            fn decode(json: &::serde_json::Value) -> ::std::result::Result<Self, $crate::runtime::wire::Mismatch> {
                match json[$property].as_str() {
                    $(::std::option::Option::Some($tag) => $crate::runtime::wire::from_value(json).map(Self::$tagged),)*
                    ::std::option::Option::Some(_) => ::std::result::Result::Ok(Self::Unrecognized(json.clone())),
                    ::std::option::Option::None => ::std::result::Result::Err(
                        $crate::runtime::wire::Mismatch::expected("text", &json[$property]).inside($property),
                    ),
                }
            }
        }
    };
    ($name:ident fitting $shape:path { $($variant:ident $codec:ty, $private:literal;)* }) => {
        $crate::runtime::wire::union!(@common $name { $($variant $codec, $private;)* });

        impl $name {
            fn decode(json: &::serde_json::Value) -> ::std::result::Result<Self, $crate::runtime::wire::Mismatch> {
                let decoders: &[fn(&::serde_json::Value) -> ::std::option::Option<Self>] = &[
                    $(|json| <$codec as $crate::runtime::wire::codec::Codec<_>>::decode(json).ok().map(Self::$variant),)*
                ];
                let best = $shape.alternative(json).and_then(|index| decoders.get(index));
                let decoded = best.into_iter().chain(decoders).find_map(|decode| decode(json));
                decoded.ok_or_else(|| $crate::runtime::wire::Mismatch::expected("one of the forms that the spec lists", json))
            }
        }
    };
    (@common $name:ident { $($variant:ident $codec:ty, $private:literal;)* }) => {
        impl ::serde::Serialize for $name {
            fn serialize<__S: ::serde::Serializer>(&self, serializer: __S) -> ::std::result::Result<__S::Ok, __S::Error> {
                match self {
                    $(Self::$variant(value) => <$codec as $crate::runtime::wire::codec::Codec<_>>::write(value, serializer),)*
                }
            }
        }

        impl<'de> ::serde::Deserialize<'de> for $name {
            fn deserialize<__D: ::serde::Deserializer<'de>>(deserializer: __D) -> ::std::result::Result<Self, __D::Error> {
                Self::decode(&::serde_json::Value::deserialize(deserializer)?).map_err($crate::runtime::wire::Mismatch::into_serde)
            }
        }

        impl ::std::fmt::Debug for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                match self {
                    $(Self::$variant(value) => f
                        .debug_tuple(stringify!($variant))
                        .field(if $private { &$crate::runtime::wire::model::Masked } else { value })
                        .finish(),)*
                }
            }
        }
    };
}

pub(crate) use {open_enum, union};
