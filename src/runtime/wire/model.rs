//! Serde and `Debug` for generated structs.
//!
//! Derived serde would drop an explicit null, add an absent list, and rewrite `1` as `1.0` and a
//! time's zone as UTC. Here a model remembers such spellings and writes them back.

use std::{borrow::Cow, collections::BTreeMap, fmt, marker::PhantomData, sync::Arc};

use serde::{
    Deserializer, Serialize, Serializer,
    de::{self, DeserializeSeed, MapAccess},
    ser::SerializeMap,
};
use serde_json::Value;

use super::{
    codec::{Codec, Plain, Read},
    stamp::Stamp,
};

/// What a model knows beyond its value.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    fields: Vec<(&'static str, Note)>,
    /// On the reply to a call that creates something. It is not serialized.
    pub stamp: Option<Arc<Stamp>>,
}

/// What a field's Rust value does not say about its JSON.
#[derive(Clone)]
enum Note {
    /// The JSON was this, which is not what the value encodes to.
    Spelt(Value),
    /// A list or a map that was read or set, and so is written even when it is empty.
    Given,
    Absent,
}

impl PartialEq for Notes {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// How a field behaves when it is null or absent.
pub(crate) trait Slot<T> {
    /// Whether an empty value is left out unless it was given.
    const IS_COLLECTION: bool = false;
    /// Whether the value for an absent key would be written as something.
    const NOTES_ABSENCE: bool = false;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<T>, D::Error>;
    /// The value when the key is absent, if it may be.
    fn absent() -> Option<T>;
    fn is_spelt(value: &T, spelling: &Value) -> bool;
    fn write<M: SerializeMap>(map: &mut M, key: &'static str, value: &T) -> Result<(), M::Error>;

    fn write_given<M: SerializeMap>(
        map: &mut M,
        key: &'static str,
        value: &T,
    ) -> Result<(), M::Error> {
        Self::write(map, key, value)
    }

    /// Whether this JSON was read as no value although it holds one.
    fn is_unreadable(_spelling: &Value) -> bool {
        false
    }
}

pub(crate) struct Required<C = Plain>(PhantomData<C>);

impl<T: PartialEq, C: Codec<T>> Slot<T> for Required<C> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<T>, D::Error> {
        C::read(deserializer)
    }

    fn absent() -> Option<T> {
        None
    }

    fn is_spelt(value: &T, spelling: &Value) -> bool {
        C::decode(spelling).is_ok_and(|decoded| decoded == *value)
    }

    fn write<M: SerializeMap>(map: &mut M, key: &'static str, value: &T) -> Result<(), M::Error> {
        map.serialize_entry(key, &Encoded::<T, C>(value, PhantomData))
    }

    fn is_unreadable(spelling: &Value) -> bool {
        C::is_unreadable(spelling)
    }
}

/// A name that the spec requires and never describes. That is often a typo, so it may be absent.
#[allow(dead_code, reason = "for a user's spec")]
pub(crate) struct Undeclared;

impl Slot<Value> for Undeclared {
    const NOTES_ABSENCE: bool = true;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<Value>, D::Error> {
        Plain::read(deserializer)
    }

    fn absent() -> Option<Value> {
        Some(Value::Null)
    }

    fn is_spelt(value: &Value, spelling: &Value) -> bool {
        value == spelling
    }

    fn write<M: SerializeMap>(
        map: &mut M,
        key: &'static str,
        value: &Value,
    ) -> Result<(), M::Error> {
        map.serialize_entry(key, value)
    }
}

/// Null and absent are both `None`.
pub(crate) struct Optional<C = Plain>(PhantomData<C>);

impl<T: PartialEq, C: Codec<T>> Slot<Option<T>> for Optional<C> {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<Option<T>>, D::Error> {
        C::read_nullable(deserializer)
    }

    fn absent() -> Option<Option<T>> {
        Some(None)
    }

    fn is_spelt(value: &Option<T>, spelling: &Value) -> bool {
        value.as_ref().map_or(C::is_nothing(spelling) || C::is_unreadable(spelling), |value| {
            Required::<C>::is_spelt(value, spelling)
        })
    }

    fn write<M: SerializeMap>(
        map: &mut M,
        key: &'static str,
        value: &Option<T>,
    ) -> Result<(), M::Error> {
        value.as_ref().map_or(Ok(()), |value| Required::<C>::write(map, key, value))
    }

    fn is_unreadable(spelling: &Value) -> bool {
        C::is_unreadable(spelling)
    }
}

/// A list or map, where null and absent are both empty.
pub(crate) struct OrEmpty<C = Plain>(PhantomData<C>);

pub(crate) trait Collection: Default + PartialEq {
    fn has_none(&self) -> bool {
        *self == Self::default()
    }
}

impl<T: PartialEq> Collection for Vec<T> {}
impl<T: PartialEq> Collection for BTreeMap<String, T> {}
impl Collection for serde_json::Map<String, Value> {}

impl<T: Collection, C: Codec<T>> Slot<T> for OrEmpty<C> {
    const IS_COLLECTION: bool = true;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Read<T>, D::Error> {
        C::read_nullable(deserializer)
            .map(|(value, spelling)| (value.unwrap_or_default(), spelling))
    }

    fn absent() -> Option<T> {
        Some(T::default())
    }

    fn is_spelt(value: &T, spelling: &Value) -> bool {
        if spelling.is_null() { value.has_none() } else { Required::<C>::is_spelt(value, spelling) }
    }

    fn write<M: SerializeMap>(map: &mut M, key: &'static str, value: &T) -> Result<(), M::Error> {
        if value.has_none() { Ok(()) } else { Required::<C>::write(map, key, value) }
    }

    fn write_given<M: SerializeMap>(
        map: &mut M,
        key: &'static str,
        value: &T,
    ) -> Result<(), M::Error> {
        Required::<C>::write(map, key, value)
    }
}

struct Encoded<'v, T, C>(&'v T, PhantomData<C>);

impl<T, C: Codec<T>> Serialize for Encoded<'_, T, C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        C::write(self.0, serializer)
    }
}

struct Seed<T, S>(PhantomData<(T, S)>);

impl<'de, T, S: Slot<T>> DeserializeSeed<'de> for Seed<T, S> {
    type Value = Read<T>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Read<T>, D::Error> {
        S::read(deserializer)
    }
}

impl Notes {
    pub fn set_stamp(&mut self, stamp: Stamp) {
        self.stamp = Some(Arc::new(stamp));
    }

    pub fn read<'de, T, S: Slot<T>, M: MapAccess<'de>>(
        &mut self,
        map: &mut M,
        key: &'static str,
        field: &mut Option<T>,
        extra: &mut serde_json::Map<String, Value>,
    ) -> Result<(), M::Error> {
        // If a score appears twice, neither can be trusted.
        if field.is_some() {
            return Err(de::Error::duplicate_field(key));
        }
        let (value, spelling) = map.next_value_seed(Seed::<T, S>(PhantomData))?;
        match spelling {
            Some(spelling) => {
                if S::is_unreadable(&spelling) {
                    keep_unreadable(key, &spelling, extra);
                }
                self.fields.push((key, Note::Spelt(spelling)));
            }
            None if S::IS_COLLECTION => self.fields.push((key, Note::Given)),
            None => {}
        }
        *field = Some(value);
        Ok(())
    }

    /// The value of a field that the JSON lacked, if it may.
    pub fn absent<T, S: Slot<T>>(&mut self, key: &'static str) -> Option<T> {
        if S::NOTES_ABSENCE {
            self.fields.push((key, Note::Absent));
        }
        S::absent()
    }

    fn set(&mut self, key: &'static str, note: Note) {
        self.fields.retain(|(noted, _)| *noted != key);
        self.fields.push((key, note));
    }

    /// Has a list or a map written even when it is empty.
    pub fn set_given(&mut self, key: &'static str) {
        self.set(key, Note::Given);
    }

    /// Has a field written as null for as long as it is empty.
    pub fn set_null(&mut self, key: &'static str) {
        self.set(key, Note::Spelt(Value::Null));
    }

    /// Whether the key belongs to a field, so that a copy in `extra` must not be written too.
    pub fn covers(&self, key: &str) -> bool {
        self.fields.iter().any(|(noted, _)| *noted == key)
    }

    /// Writes the vendor's spelling, unless the value has been changed since.
    pub fn write<T, S: Slot<T>, M: SerializeMap>(
        &self,
        map: &mut M,
        key: &'static str,
        value: &T,
    ) -> Result<(), M::Error> {
        match self.fields.iter().find(|(noted, _)| *noted == key).map(|(_, note)| note) {
            Some(Note::Spelt(spelling)) if S::is_spelt(value, spelling) => {
                map.serialize_entry(key, spelling)
            }
            Some(Note::Absent) if S::is_spelt(value, &Value::Null) => Ok(()),
            Some(_) => S::write_given(map, key, value),
            None => S::write(map, key, value),
        }
    }
}

/// Apart from its generic caller, which is compiled for each type of field.
fn keep_unreadable(key: &'static str, value: &Value, extra: &mut serde_json::Map<String, Value>) {
    tracing::warn!(field = key, "a value cannot be read as its type, and is kept in `extra`");
    extra.insert(key.to_owned(), value.clone());
}

/// An object's key, borrowed from the input where it can be.
pub(crate) struct Key<'de>(pub Cow<'de, str>);

impl<'de> de::Deserialize<'de> for Key<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Key<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a field name")
            }

            fn visit_borrowed_str<E>(self, key: &'de str) -> Result<Key<'de>, E> {
                Ok(Key(key.into()))
            }

            fn visit_str<E>(self, key: &str) -> Result<Key<'de>, E> {
                Ok(Key(key.to_owned().into()))
            }
        }

        deserializer.deserialize_str(Visitor)
    }
}

pub(crate) struct Masked;

impl fmt::Debug for Masked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(crate::runtime::auth::MASK)
    }
}

/// What `Debug` shows for a row that says `masked`.
#[allow(dead_code, reason = "which are used is up to the specs")]
pub(crate) fn masked<T>(_: &T) -> &'static Masked {
    &Masked
}

/// Nobody has marked unknown fields as personal or not, so only their names show.
pub(crate) struct MaskedValues<'m>(pub &'m serde_json::Map<String, Value>);

impl fmt::Debug for MaskedValues<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.0.keys().map(|key| (key, Masked))).finish()
    }
}

/// Implements serde, `Debug` and `Placeholder` from rows such as `field: "key", Slot<Codec>, masked;`.
///
/// The functions are `#[inline]`, so that they are compiled only for the models that a program uses.
macro_rules! model {
    ($name:ident { $($field:ident: $key:literal, $slot:ty $(, $masked:ident)?;)* }) => { const _: () = {
        use ::std::{fmt, option::Option::{None, Some}, result::Result::Ok};
        use ::serde::{de, ser::SerializeMap as _};
        use $crate::runtime::wire::model::{self as support, Optional, OrEmpty, Required, Undeclared};

        impl ::serde::Serialize for self::$name {
            fn serialize<__S: ::serde::Serializer>(&self, serializer: __S) -> ::std::result::Result<__S::Ok, __S::Error> {
                let mut map = serializer.serialize_map(None)?;
                $(self._notes.write::<_, $slot, _>(&mut map, $key, &self.$field)?;)*
                for (key, value) in self.extra.iter().filter(|(key, _)| !self._notes.covers(key)) {
                    map.serialize_entry(key, value)?;
                }
                map.end()
            }
        }

        struct __Visitor;

        impl<'de> de::Visitor<'de> for __Visitor {
            type Value = self::$name;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<__M: de::MapAccess<'de>>(self, mut map: __M) -> ::std::result::Result<Self::Value, __M::Error> {
                $(let mut $field = None;)*
                let mut notes = support::Notes::default();
                let mut extra = ::serde_json::Map::new();
                while let Some(support::Key(key)) = map.next_key()? {
                    match &*key {
                        $($key => notes.read::<_, $slot, _>(&mut map, $key, &mut $field, &mut extra)?,)*
                        _ => _ = extra.insert(key.into_owned(), map.next_value()?),
                    }
                }
                Ok(self::$name {
                    $($field: match $field {
                        Some(value) => value,
                        None => match notes.absent::<_, $slot>($key) {
                            Some(value) => value,
                            None => return ::std::result::Result::Err(de::Error::missing_field($key)),
                        },
                    },)*
                    extra,
                    _notes: notes,
                })
            }
        }

        impl<'de> ::serde::Deserialize<'de> for self::$name {
            fn deserialize<__D: ::serde::Deserializer<'de>>(deserializer: __D) -> ::std::result::Result<Self, __D::Error> {
                deserializer.deserialize_map(__Visitor)
            }
        }

        impl fmt::Debug for self::$name {
            #[inline]
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($field), $(support::$masked)?(&self.$field)))*
                    .field("extra", &support::MaskedValues(&self.extra))
                    .finish()
            }
        }

        impl $crate::runtime::wire::Placeholder for self::$name {
            #[inline]
            fn placeholder() -> Self {
                Self {
                    $($field: $crate::runtime::wire::Placeholder::placeholder(),)*
                    extra: ::serde_json::Map::new(),
                    _notes: support::Notes::default(),
                }
            }
        }
    };};
}

pub(crate) use model;
