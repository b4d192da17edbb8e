//! `x-fraudkit-reasons`, the table that says what a refusal means.

use super::Lowerer;
use crate::spec::{
    api::ReasonRule,
    names::{did_you_mean, snake},
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    pub(super) fn reasons(&mut self) {
        for row in self.document.root().get("x-fraudkit-reasons").items() {
            let Some(reason) = row.get("reason").text() else { continue };
            let status =
                row.get("status").json().as_u64().and_then(|status| u16::try_from(status).ok());
            let status = status.filter(|status| (300..600).contains(status));
            let code = |code: &Node<'_>| {
                code.text().map_or_else(|| code.json().to_string(), str::to_owned)
            };
            let codes: Vec<_> = row.get("codes").items().iter().map(code).collect();
            if status.is_none() && (codes.is_empty() || row.get("status").exists()) {
                self.report.add(
                    row,
                    "this row names no refusal",
                    "give it a `status` from 300 to 599, `codes` or both",
                );
                continue;
            }
            let operations =
                row.get("operations").exists().then(|| self.methods(&row.get("operations")));
            let except = self.methods(&row.get("except"));
            self.api.client.reasons.push(ReasonRule {
                reason: reason.to_owned(),
                status,
                codes,
                operations,
                except,
            });
        }
    }

    /// The methods that a list names. One that a user's overlay has removed from under our list is no mistake.
    fn methods(&mut self, list: &Node<'d>) -> Vec<String> {
        let mut methods = Vec::new();
        for item in list.items() {
            let name = snake(item.text().unwrap_or_default());
            match self.api.operations.iter().find(|operation| operation.is_called(&name)) {
                Some(operation) => methods.push(operation.name.clone()),
                None if self.sources.wrapper.is_some()
                    && !self.is_users_own(&item)
                    && self.sources.is_customised() => {}
                None => {
                    let known = self.api.operations.iter().map(|operation| operation.name.as_str());
                    let help = did_you_mean(&name, known, "name one of the client's methods");
                    self.report.add(item, format!("there is no operation `{name}`"), help);
                }
            }
        }
        methods
    }
}
