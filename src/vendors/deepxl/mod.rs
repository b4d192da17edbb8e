//! The models of [`DeepXl`](crate::DeepXl): document and image forensics.

mod checks;
pub(crate) mod client;

include_generated!("deepxl");

pub use generated::{calls, public::*};
