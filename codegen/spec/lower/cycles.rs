//! Models that hold themselves: which alternatives recur, and which could never be finished.

use std::collections::BTreeSet;

use super::{
    Lowerer,
    graph::{Graph, groups},
};
use crate::spec::api::{Body, Model, Schema, Ty};

impl Lowerer<'_, '_> {
    pub(super) fn cycles(&mut self) {
        self.cut_unions_of_themselves();
        let names = |schema: &Schema| {
            schema.nested().into_iter().filter_map(|schema| schema.model_name().cloned()).collect()
        };
        let groups = groups(&self.graph(|_| true, names));
        for (name, model) in &mut self.api.models {
            if let Body::Union { alternatives, .. } = &mut model.body {
                for alternative in alternatives {
                    alternative.is_recursive = alternative
                        .schema
                        .model_name()
                        .is_some_and(|held| groups.get(held) == groups.get(name));
                }
            }
        }
        self.make_finite();
    }

    fn graph(&self, includes: fn(&Model) -> bool, edges: fn(&Schema) -> Vec<String>) -> Graph {
        let models = self.api.models.iter().filter(|(_, model)| includes(model));
        models
            .map(|(name, model)| {
                (name.clone(), model.schemas().into_iter().flat_map(edges).collect())
            })
            .collect()
    }

    /// Decoding such a union would go round for ever without reading anything.
    fn cut_unions_of_themselves(&mut self) {
        let is_union = |model: &Model| matches!(model.body, Body::Union { .. });
        let groups = groups(
            &self.graph(is_union, |schema| schema.model_name().cloned().into_iter().collect()),
        );
        for (name, model) in &mut self.api.models {
            let Body::Union { alternatives, .. } = &mut model.body else { continue };
            for alternative in alternatives {
                if alternative
                    .schema
                    .model_name()
                    .is_some_and(|held| groups.get(held) == groups.get(name))
                {
                    alternative.schema = Schema::default();
                    let reason = "one of these forms is the schema itself, so that form is untyped";
                    self.report.add(
                        self.document.at(&model.pointer),
                        reason,
                        "list the forms in one place",
                    );
                }
            }
        }
    }

    /// Chooses what each union's placeholder is, and loosens a model that requires itself.
    fn make_finite(&mut self) {
        let mut pending: Vec<String> = self.api.models.keys().cloned().collect();
        let mut finite = BTreeSet::new();
        while let Some(first) = pending.first().cloned() {
            let before = pending.len();
            pending.retain(|name| {
                let is_finite =
                    self.api.models.get_mut(name).is_none_or(|model| settle(model, &finite));
                !(is_finite && finite.insert(name.clone()))
            });
            if pending.len() == before {
                self.loosen(first, &finite);
            }
        }
    }

    /// Follows what is required from `name` until it comes round, and cuts that step.
    fn loosen(&mut self, mut name: String, finite: &BTreeSet<String>) {
        let mut visited = BTreeSet::new();
        while let Some(model) = self.api.models.get_mut(&name) {
            let is_on_cycle = !visited.insert(name.clone());
            let schema = match &mut model.body {
                Body::Struct(fields) | Body::Group(fields) => {
                    let required = fields.iter_mut().filter(|field| field.is_always_present());
                    required
                        .map(|field| &mut field.schema)
                        .find(|schema| obstacle(schema, finite).is_some())
                }
                Body::Union { alternatives, .. } => {
                    alternatives.first_mut().map(|alternative| &mut alternative.schema)
                }
                Body::Enum(_) => None,
            };
            let Some((next, schema)) =
                schema.and_then(|schema| Some((obstacle(schema, finite)?, schema)))
            else {
                return;
            };
            if is_on_cycle {
                schema.nullable = true;
                let reason =
                    "this schema requires itself, so no value fits; it is taken to allow null";
                return self.report.warn(
                    self.document.at(&model.pointer),
                    reason,
                    "make the property optional",
                );
            }
            name = next;
        }
    }
}

/// A model that the schema's simplest value holds, and that is not known to be finite.
fn obstacle(schema: &Schema, finite: &BTreeSet<String>) -> Option<String> {
    match &schema.ty {
        _ if schema.nullable => None,
        Ty::Tuple(elements) => elements.iter().find_map(|element| obstacle(element, finite)),
        _ => schema.model_name().filter(|name| !finite.contains(*name)).cloned(),
    }
}

/// Whether the model has a finite value.
fn settle(model: &mut Model, finite: &BTreeSet<String>) -> bool {
    match &mut model.body {
        Body::Enum(_) => true,
        Body::Struct(fields) | Body::Group(fields) => fields
            .iter()
            .all(|field| !field.is_always_present() || obstacle(&field.schema, finite).is_none()),
        Body::Union { alternatives, .. } => {
            let has_plain = alternatives.iter().any(|alternative| !alternative.is_recursive);
            let mut candidates = alternatives
                .iter_mut()
                .filter(|alternative| !(has_plain && alternative.is_recursive));
            let Some(simplest) =
                candidates.find(|alternative| obstacle(&alternative.schema, finite).is_none())
            else {
                return false;
            };
            simplest.is_simplest = true;
            true
        }
    }
}
