//! Reading a reply.
//!
//! It is `incoming` while its `encoding` is undone and its signature checked. A success that has been read
//! whole is an `answer`, and `refusal` reads the vendor's words in any other, which go through `mask`.

pub(crate) mod answer;
mod encoding;
pub(crate) mod incoming;
mod mask;
pub(crate) mod refusal;
