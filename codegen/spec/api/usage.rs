//! Which models are needed, and by whom.

use std::collections::BTreeSet;

use super::{Api, Operation, Schema};

pub struct Usage<'a> {
    pub sent: BTreeSet<&'a str>,
    /// Returned to the caller, or exported.
    pub received: BTreeSet<&'a str>,
    /// Needed at run time, envelopes included.
    pub used: BTreeSet<&'a str>,
    /// Needed at run time or by the examples' tests.
    pub tested: BTreeSet<&'a str>,
}

impl<'a> Usage<'a> {
    pub fn of(api: &'a Api) -> Self {
        let operations = || api.operations.iter().chain(&api.withheld);
        let inputs = operations().flat_map(|operation| &operation.inputs);
        let mut sent = api.reachable(inputs.map(|input| &input.schema));
        sent.extend(api.operations.iter().filter_map(|operation| operation.group.as_deref()));
        let exports = api.exports.iter().map(|export| &export.schema);
        let received = api.reachable(operations().filter_map(Operation::returned).chain(exports));
        let used = &(&sent | &received) | &api.reachable(api.replies());
        let tested = &used | &api.reachable(api.examples.iter().map(|example| &example.schema));
        Self { sent, received, used, tested }
    }

    pub fn is_sent(&self, schema: &Schema) -> bool {
        schema.model_name().is_some_and(|name| self.sent.contains(name.as_str()))
    }

    pub fn is_public(&self, name: &str) -> bool {
        self.sent.contains(name) || self.received.contains(name)
    }
}
