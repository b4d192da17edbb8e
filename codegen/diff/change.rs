//! One difference between two versions of an API.

use crate::spec::{lock::Feature, surface::ItemId};

pub struct Change {
    /// `None` for something new.
    pub old: Option<String>,
    /// `None` for something that is gone.
    pub new: Option<String>,
    pub effect: Effect,
    /// What the two sides do not say by themselves.
    pub note: Option<String>,
    pub cause: Cause,
}

/// What a change is about, so that those with one cause can be told as one.
pub enum Cause {
    /// An item came or went, or has another signature.
    Item {
        id: ItemId,
        /// The property or parameter in the spec that it stands for. Several items can stand for one.
        source: Option<String>,
        /// The types in its signature.
        holds: Vec<String>,
        /// Whether this takes a value out of `extra` or `Unrecognized`.
        #[cfg_attr(test, allow(dead_code, reason = "only the command uses it"))]
        is_newly_declared: bool,
    },
    /// An item sends or reads something else.
    Fact {
        subject: String,
        before: String,
        after: String,
        /// The enum, if all that changed is that it lost values.
        values_of: Option<String>,
    },
    Feature,
}

/// What a change does to a program that is not edited.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Harmless,
    StopsCompiling,
    /// A caller compiles, and a call that worked is refused or its reply cannot be read.
    StopsCall,
    /// A caller compiles, and sends or reads something else.
    ChangesMeaning,
}

impl Change {
    /// For a feature whose hand-written code needs something that is gone.
    #[cfg_attr(test, allow(dead_code, reason = "only the command uses it"))]
    pub fn breaking_feature(feature: Feature) -> Self {
        Self {
            old: Some(format!("the `{}` feature", feature.name())),
            new: None,
            effect: Effect::StopsCompiling,
            note: Some("it no longer builds; `fraudkit spec check` says why".to_owned()),
            cause: Cause::Feature,
        }
    }

    pub fn is_breaking(&self) -> bool {
        self.effect != Effect::Harmless
    }

    /// Why it breaks a caller, or what else there is to know.
    #[cfg_attr(test, allow(dead_code, reason = "only the command uses it"))]
    pub fn reason(&self) -> Option<&str> {
        self.note.as_deref().or(match self.effect {
            Effect::Harmless => None,
            Effect::StopsCompiling => Some("code that uses it stops compiling"),
            Effect::StopsCall => Some("a call that worked can now fail"),
            Effect::ChangesMeaning => Some("the same code now sends or reads something else"),
        })
    }
}
