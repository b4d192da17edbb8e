//! The models of [`Veriff`](crate::Veriff): fraud reports on verification sessions.

// All of it is generated.

include_generated!("veriff");

pub use generated::{calls, public::*};

pub use crate::runtime::auth::hmac::Signing;
