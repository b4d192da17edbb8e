//! The models of [`VeriffSessions`](crate::VeriffSessions), and Veriff's webhooks.

// Beside the generated client are the `wait` for a decision and its `full_auto` form, a decision's
// `findings`, and each `webhook` with its `verifier`.

mod findings;
mod full_auto;
mod verifier;
mod wait;
mod webhook;

include_generated!("veriff_sessions");

pub use generated::public::*;
pub use verifier::WebhookVerifier;
pub use webhook::Webhook;

/// The builders that the client's methods return. Set what is optional, then `send` or await.
pub mod calls {
    pub use super::{
        full_auto::WaitForFullAutoDecision, generated::calls::*, wait::WaitForDecision,
    };
}
