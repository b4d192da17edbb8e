//! How much of a request has been sent.

use std::sync::{Arc, Mutex};

use super::failure::Effect;
use crate::runtime::sync::lock;

/// The pool counts what the operating system has taken, and not what waits in a buffer of ours. Over a
/// user's service, what has been handed over counts.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) enum Sent {
    /// No byte was sent, or the vendor turned the request down.
    #[default]
    Nothing,
    Partly,
    /// The server answered with a success before the last byte was sent.
    AcceptedEarly,
    Fully,
}

/// A call's [`Sent`], which those who may drop the call can watch.
#[derive(Clone, Default)]
pub(crate) struct SendProgress(Arc<Mutex<Sent>>);

impl SendProgress {
    pub fn get(&self) -> Sent {
        *lock(&self.0)
    }

    pub fn set(&self, sent: Sent) {
        *lock(&self.0) = sent;
    }

    /// Like [`set`](Self::set), but never goes back.
    pub fn advance(&self, sent: Sent) {
        let mut known = lock(&self.0);
        if sent > *known {
            *known = sent;
        }
    }

    pub fn may_be_processed(&self) -> bool {
        matches!(self.get(), Sent::AcceptedEarly | Sent::Fully)
    }

    /// The effect of an attempt that ends here with no word from the vendor.
    pub(crate) fn effect(&self) -> Effect {
        if self.may_be_processed() { Effect::MaybeProcessed } else { Effect::NotProcessed }
    }
}
