//! The models of [`VeriffSessions`](crate::VeriffSessions), and Veriff's webhooks.

mod wait;
mod webhook;

include_generated!("veriff_sessions");

pub use generated::public::*;
pub use webhook::{Webhook, WebhookVerifier};

/// The builders that the client's methods return. Set what is optional, then `send` or await.
pub mod calls {
    pub use super::{generated::calls::*, wait::WaitForDecision};
}
