//! Conversions between Rust values and their JSON.

use std::{collections::BTreeMap, marker::PhantomData};

use serde::{Deserialize, Deserializer, Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::{Mismatch, from_value};

/// A value, and the vendor's spelling of it if encoding would not give that back.
pub(crate) type Read<T> = (T, Option<Value>);

pub(crate) trait Codec<T> {
    fn decode(json: &Value) -> Result<T, Mismatch>;
    fn encode(value: &T) -> Value;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<T>, D::Error> {
        Self::read_value(Value::deserialize(deserializer)?)
    }

    /// Whether this stands for no value, where there may be none.
    fn is_nothing(json: &Value) -> bool {
        json.is_null()
    }

    /// Whether this holds something that the type cannot, and is yet read as no value.
    fn is_unreadable(_json: &Value) -> bool {
        false
    }

    fn read_nullable<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Read<Option<T>>, D::Error> {
        match Value::deserialize(deserializer)? {
            json if Self::is_nothing(&json) || Self::is_unreadable(&json) => Ok((None, Some(json))),
            json => Self::read_value(json).map(|(value, spelling)| (Some(value), spelling)),
        }
    }

    fn read_value<E: serde::de::Error>(json: Value) -> Result<Read<T>, E> {
        let value = Self::decode(&json).map_err(Mismatch::into_serde)?;
        let spelling = (Self::encode(&value) != json).then_some(json);
        Ok((value, spelling))
    }

    fn write<S: serde::Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        Self::encode(value).serialize(serializer)
    }
}

/// Unlike a detour through a `Value`, this notices a field that appears twice.
pub(crate) fn from_text<T, C: Codec<T>>(json: &str) -> Result<T, Mismatch> {
    let read = C::read(&mut serde_json::Deserializer::from_str(json));
    read.map(|(value, _)| value).map_err(|_| match serde_json::from_str(json) {
        Ok(value) => C::decode(&value).err().unwrap_or(Mismatch::new("a field appears twice")),
        Err(error) => Mismatch::new(format!("it cannot be read as JSON ({error})")),
    })
}

/// For `#[serde(deserialize_with)]`.
pub(crate) fn deserialize<'de, T, C: Codec<T>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    C::read(deserializer).map(|(value, _)| value)
}

/// A type whose own serde form is exact.
pub(crate) struct Plain;

impl<T: Serialize + DeserializeOwned> Codec<T> for Plain {
    fn decode(json: &Value) -> Result<T, Mismatch> {
        from_value(json)
    }

    fn encode(value: &T) -> Value {
        // Only a map with keys other than text can fail, and no generated type has one.
        serde_json::to_value(value).unwrap_or_default()
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<T>, D::Error> {
        Ok((T::deserialize(deserializer)?, None))
    }

    fn read_nullable<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Read<Option<T>>, D::Error> {
        let value = Option::<T>::deserialize(deserializer)?;
        let spelling = value.is_none().then_some(Value::Null);
        Ok((value, spelling))
    }

    fn write<S: serde::Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
        value.serialize(serializer)
    }
}

/// Takes `1.0` as well as `1`.
pub(crate) struct Integer;

impl Codec<i64> for Integer {
    fn decode(json: &Value) -> Result<i64, Mismatch> {
        const LARGEST_EXACT: f64 = (1u64 << 53) as f64;
        let whole = || json.as_f64().filter(|n| n.fract() == 0.0 && n.abs() <= LARGEST_EXACT);
        json.as_i64()
            .or_else(|| whole().map(|n| n as i64))
            .ok_or_else(|| Mismatch::expected("a 64-bit integer", json))
    }

    fn encode(value: &i64) -> Value {
        (*value).into()
    }
}

#[allow(dead_code, reason = "for a user's spec")]
pub(crate) struct Unsigned;

impl Codec<u64> for Unsigned {
    fn decode(json: &Value) -> Result<u64, Mismatch> {
        let small = || Integer::decode(json).ok()?.try_into().ok();
        json.as_u64()
            .or_else(small)
            .ok_or_else(|| Mismatch::expected("an unsigned 64-bit integer", json))
    }

    fn encode(value: &u64) -> Value {
        (*value).into()
    }
}

pub(crate) struct Number;

impl Codec<f64> for Number {
    fn decode(json: &Value) -> Result<f64, Mismatch> {
        json.as_f64().ok_or_else(|| Mismatch::expected("a number", json))
    }

    /// NaN becomes text, which checks refuse. As null it could pass for "not set".
    fn encode(value: &f64) -> Value {
        serde_json::Number::from_f64(*value).map_or_else(|| value.to_string().into(), Value::Number)
    }
}

pub(super) fn is_blank(json: &Value) -> bool {
    json.is_null() || json.as_str().is_some_and(|text| text.trim().is_empty())
}

/// A number or a boolean that may come as text.
pub(crate) struct Loose<C>(PhantomData<C>);

impl<T, C: Codec<T>> Codec<T> for Loose<C> {
    fn decode(json: &Value) -> Result<T, Mismatch> {
        let inner = json.as_str().and_then(|text| serde_json::from_str(text).ok());
        C::decode(inner.as_ref().unwrap_or(json))
    }

    fn encode(value: &T) -> Value {
        C::encode(value)
    }

    fn is_nothing(json: &Value) -> bool {
        is_blank(json)
    }
}

/// Text that may come as a number.
pub(crate) struct TextOrNumber;

impl Codec<String> for TextOrNumber {
    fn decode(json: &Value) -> Result<String, Mismatch> {
        match json {
            Value::String(text) => Ok(text.clone()),
            Value::Number(number) => Ok(number.to_string()),
            _ => Err(Mismatch::expected("text", json)),
        }
    }

    fn encode(value: &String) -> Value {
        value.as_str().into()
    }
}

/// An object, where text in its place says that there is none.
pub(crate) struct OrRemark;

impl<T: Serialize + DeserializeOwned> Codec<T> for OrRemark {
    fn decode(json: &Value) -> Result<T, Mismatch> {
        from_value(json)
    }

    fn encode(value: &T) -> Value {
        Plain::encode(value)
    }

    fn is_nothing(json: &Value) -> bool {
        json.is_null() || json.is_string()
    }

    /// From the text, which shows a field that appears twice.
    fn read_nullable<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Read<Option<T>>, D::Error> {
        struct Visitor<T>(PhantomData<T>);

        impl<'de, T: DeserializeOwned> serde::de::Visitor<'de> for Visitor<T> {
            type Value = Read<Option<T>>;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("an object")
            }

            fn visit_unit<E>(self) -> Result<Self::Value, E> {
                Ok((None, Some(Value::Null)))
            }

            fn visit_str<E>(self, remark: &str) -> Result<Self::Value, E> {
                Ok((None, Some(remark.into())))
            }

            fn visit_map<M: serde::de::MapAccess<'de>>(
                self,
                map: M,
            ) -> Result<Self::Value, M::Error> {
                Ok((Some(T::deserialize(serde::de::value::MapAccessDeserializer::new(map))?), None))
            }
        }

        deserializer.deserialize_any(Visitor(PhantomData))
    }
}

/// A list with a codec for each place. Items beyond the last are ignored.
#[allow(dead_code, reason = "for a user's spec")]
pub(crate) struct Tuple<C>(PhantomData<C>);

macro_rules! tuples {
    () => {};
    ($first:ident $first_codec:ident $($item:ident $codec:ident)*) => {
        tuples!(@one $first $first_codec $($item $codec)*);
        tuples!($($item $codec)*);
    };
    (@one $($item:ident $codec:ident)*) => {
        #[allow(non_snake_case)]
        impl<$($item, $codec: Codec<$item>),*> Codec<($($item,)*)> for Tuple<($($codec,)*)> {
            fn decode(json: &Value) -> Result<($($item,)*), Mismatch> {
                let items = json.as_array().ok_or_else(|| Mismatch::expected("a list", json))?;
                let mut places = (0..).map(|index| (index, items.get(index)));
                Ok(($({
                    let (index, item) = places.next().unwrap_or_default();
                    let item = item.ok_or_else(|| Mismatch::new("it is missing"));
                    item.and_then($codec::decode).map_err(|found| found.inside(&format!("[{index}]")))?
                },)*))
            }

            fn encode(($($item,)*): &($($item,)*)) -> Value {
                Value::Array(vec![$($codec::encode($item)),*])
            }
        }

        impl<$($item: super::Placeholder),*> super::Placeholder for ($($item,)*) {
            fn placeholder() -> Self {
                ($($item::placeholder(),)*)
            }
        }
    };
}

tuples!(A Ac B Bc C Cc D Dc E Ec F Fc G Gc H Hc I Ic J Jc K Kc L Lc);

pub(crate) struct Nullable<C>(PhantomData<C>);

impl<T, C: Codec<T>> Codec<Option<T>> for Nullable<C> {
    fn decode(json: &Value) -> Result<Option<T>, Mismatch> {
        (!C::is_nothing(json) && !C::is_unreadable(json)).then(|| C::decode(json)).transpose()
    }

    fn encode(value: &Option<T>) -> Value {
        value.as_ref().map_or(Value::Null, C::encode)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<Option<T>>, D::Error> {
        C::read_nullable(deserializer)
    }

    fn is_unreadable(json: &Value) -> bool {
        C::is_unreadable(json)
    }
}

#[allow(dead_code, reason = "for a user's spec")]
pub(crate) struct List<C>(PhantomData<C>);

impl<T, C: Codec<T>> Codec<Vec<T>> for List<C> {
    fn decode(json: &Value) -> Result<Vec<T>, Mismatch> {
        let items = json.as_array().ok_or_else(|| Mismatch::expected("a list", json))?;
        let decode =
            |(index, item)| C::decode(item).map_err(|found| found.inside(&format!("[{index}]")));
        items.iter().enumerate().map(decode).collect()
    }

    fn encode(value: &Vec<T>) -> Value {
        value.iter().map(C::encode).collect()
    }
}

pub(crate) struct Map<C>(PhantomData<C>);

impl<T, C: Codec<T>> Codec<BTreeMap<String, T>> for Map<C> {
    fn decode(json: &Value) -> Result<BTreeMap<String, T>, Mismatch> {
        let entries = json.as_object().ok_or_else(|| Mismatch::expected("an object", json))?;
        entries
            .iter()
            .map(|(key, entry)| {
                Ok((key.clone(), C::decode(entry).map_err(|found| found.inside(key))?))
            })
            .collect()
    }

    fn encode(value: &BTreeMap<String, T>) -> Value {
        value.iter().map(|(key, entry)| (key.clone(), C::encode(entry))).collect()
    }
}

/// A model that can arrive under one of its own fields' values, as a key in an object.
pub(crate) trait HasKey {
    const KEY: &'static str;
}

/// A list, sent either as one or as an object keyed by a field of its items.
pub(crate) struct ListOrKeyed;

/// The JSON Schema of [`ListOrKeyed`].
#[cfg(feature = "schemars")]
#[derive(schemars::JsonSchema)]
#[schemars(untagged, inline, description = "")]
#[allow(dead_code, reason = "only its schema is used")]
pub(crate) enum EitherForm<T> {
    List(Vec<T>),
    Keyed(BTreeMap<String, T>),
}

impl<T: Serialize + DeserializeOwned + HasKey> Codec<Vec<T>> for ListOrKeyed {
    fn decode(json: &Value) -> Result<Vec<T>, Mismatch> {
        let Some(entries) = json.as_object() else { return from_value(json) };
        let decode = |(key, entry): (&String, &Value)| {
            let mut entry = entry.clone();
            if let Some(fields) = entry.as_object_mut() {
                fields.entry(T::KEY).or_insert_with(|| key.as_str().into());
            }
            from_value(&entry).map_err(|found| found.inside(key))
        };
        entries.iter().map(decode).collect()
    }

    fn encode(value: &Vec<T>) -> Value {
        Plain::encode(value)
    }
}
