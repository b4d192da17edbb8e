//! The models of [`Waldo`](crate::Waldo): KYC and fraud checks on customers.

// All of it is generated, but for the `wait`. That has a `watch` poll for the `work` that was
// started. `evidence` finds this evaluation's entry in a history, and `judge` decides whether it is
// `completed`.

mod completed;
mod evidence;
mod judge;
mod wait;
mod watch;
mod work;

include_generated!("waldo");

pub use completed::CompletedEvaluation;
pub use generated::public::*;

/// The builders that the client's methods return. Set what is optional, then `send` or await.
pub mod calls {
    pub use super::{generated::calls::*, wait::WaitForEvaluation};
}
