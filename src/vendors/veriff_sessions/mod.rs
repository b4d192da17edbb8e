//! The models of [`VeriffSessions`](crate::VeriffSessions), and Veriff's webhooks.

// Beside the generated client are each `wait`, which has a `watch` poll for the session's `results`; a
// decision's `findings`; and each `webhook` with its `verifier`.

mod findings;
pub(crate) mod results;
mod verifier;
mod wait;
mod watch;
mod webhook;

include_generated!("veriff_sessions");

pub use generated::public::*;
pub use verifier::WebhookVerifier;
pub use webhook::Webhook;

/// The builders that the client's methods return. Set what is optional, then `send` or await.
pub mod calls {
    pub use super::{
        generated::calls::*,
        wait::{WaitForDecision, WaitForFullAutoDecision},
    };
}
