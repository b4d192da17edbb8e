//! Applying the lock, and leaving out what it shows to have changed its meaning.

use super::Lowerer;
use crate::spec::{
    api::{LeftOut, Usage},
    lock::{self, Replacement},
};

/// What to do where a locked argument or route has been replaced by another.
#[derive(Clone, Copy, PartialEq)]
pub enum Replacements {
    LeaveOut,
    /// The user is locking again. What our hand-written code calls is still left out.
    Accept,
}

impl Lowerer<'_, '_> {
    pub(super) fn apply_lock(&mut self, replacements: Replacements) {
        let found = lock::apply(&mut self.api, self.lock);
        if found.is_empty() {
            return;
        }
        let sent: Vec<String> = Usage::of(&self.api).sent.into_iter().map(str::to_owned).collect();
        let stays_out = |item: String| {
            replacements == Replacements::LeaveOut
                || self.sources.wrapper.is_some_and(|wrapper| wrapper.needs.contains_key(&item))
        };
        for replacement in found {
            match replacement {
                Replacement::OfOperation { name, change } => {
                    if stays_out(format!("{}::{name}", self.api.client.name)) {
                        self.withhold_operation(&name, &change);
                    }
                }
                Replacement::OfModel { name, change } => {
                    if sent.binary_search(&name).is_ok() && stays_out(format!("{name}::new")) {
                        self.withhold_constructor(name, &change);
                    }
                }
            }
        }
    }

    fn withhold_operation(&mut self, name: &str, change: &str) {
        let Some(index) = self.api.operations.iter().position(|each| each.name == name) else {
            return;
        };
        let operation = self.api.operations.remove(index);
        let left_out = self.left_out(name, &operation.pointer, reason(change));
        self.api.left_out.push(LeftOut { route: Some(operation.route.clone()), ..left_out });
        self.api.withheld.push(operation);
    }

    fn withhold_constructor(&mut self, model: String, change: &str) {
        let Some(pointer) = self.api.models.get(&model).map(|model| &model.pointer) else { return };
        let left_out = self.left_out("new", pointer, reason(change));
        self.api.left_out.push(LeftOut { model: Some(model), ..left_out });
    }

    pub(super) fn left_out(&self, name: &str, pointer: &str, reason: String) -> LeftOut {
        LeftOut {
            name: name.to_owned(),
            model: None,
            route: None,
            place: self.document.at(pointer).place().to_string(),
            pointer: pointer.to_owned(),
            reason,
        }
    }
}

fn reason(change: &str) -> String {
    format!(
        "since the spec was locked, {change}, so an older call would send the wrong value; change \
         each call, and lock again with `fraudkit spec lock`"
    )
}
