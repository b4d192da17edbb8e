//! The models of [`DeepXl`](crate::DeepXl): document and image forensics.

// All of it is generated, but for the typed view in `checks`.

mod checks;

include_generated!("deepxl");

pub use generated::{calls, public::*};
