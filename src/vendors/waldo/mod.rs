//! The models of [`Waldo`](crate::Waldo): KYC and fraud checks on customers.

mod evidence;
mod wait;
mod watch;

include_generated!("waldo");

pub use generated::public::*;
pub use wait::CompletedEvaluation;

/// The builders that the client's methods return. Set what is optional, then `send` or await.
pub mod calls {
    pub use super::{generated::calls::*, wait::WaitForEvaluation};
}
