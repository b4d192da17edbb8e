//! The JSON form of models.
//!
//! A `model` or one of the `enums` reads and writes each field through a `codec`; those for `time`
//! and for a `decimal` have their own files. `decode` says where JSON does not fit, `mend` makes
//! it readable, and `scan` measures it without parsing. `outgoing` prepares the unions in an input, and `text` writes a value
//! outside JSON. A reply can carry a `stamp`, and tests start from a `placeholder` or an `example`.

pub(crate) mod codec;
mod decimal;
mod decode;
mod enums;
#[cfg(test)]
pub(crate) mod example;
mod mend;
pub(crate) mod model;
#[allow(dead_code, reason = "no shipped API sends a union")]
pub(crate) mod outgoing;
mod placeholder;
pub(crate) mod scan;
mod stamp;
mod text;
pub(crate) mod time;

pub(crate) use codec::from_text;
pub use decimal::Decimal;
pub(crate) use decode::{Mismatch, from_value, raw_at};
pub(crate) use enums::{Decoder, decode_union, open_enum, union, write_alternative};
pub(crate) use mend::mended;
pub(crate) use model::model;
#[allow(unused_imports, reason = "no shipped API sends a union")]
pub(crate) use outgoing::convert;
pub(crate) use placeholder::Placeholder;
pub(crate) use stamp::{Stamp, Times};
#[allow(unused_imports, reason = "which are used is up to the specs")]
pub(crate) use text::{escape, strings, text_of};
