//! Deciding which members are in a `Box`, so that no model holds itself by value.
//!
//! A box is part of a field's type, so it must not move between releases. What the lock has stays.
//! The rest is boxed where a search from each struct, in order of name, first comes round.

use std::collections::BTreeSet;

use super::graph::{Graph, groups};
use crate::spec::api::{Api, Body, Boxing, Field, Place, Schema, Ty, Usage};

/// A step of the search. All the optional fields of one struct type share one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step<'a> {
    Struct(&'a str),
    OptionOf(&'a str),
}

#[derive(Default)]
struct Search<'a> {
    visited: BTreeSet<Step<'a>>,
    /// The steps that lead to the current one.
    active: BTreeSet<Step<'a>>,
    /// Each step that led back to an active one, and that one.
    cuts: BTreeSet<(Step<'a>, Step<'a>)>,
}

fn step_to(field: &Field) -> Option<Step<'_>> {
    let Ty::Struct(name) = &field.schema.ty else { return None };
    let is_option = field.schema.nullable || !field.is_always_present();
    Some(if is_option { Step::OptionOf(name) } else { Step::Struct(name) })
}

impl<'a> Search<'a> {
    fn visit(&mut self, api: &'a Api, step: Step<'a>) {
        if !self.visited.insert(step) {
            return;
        }
        let next: Vec<_> = match step {
            Step::OptionOf(name) => vec![Step::Struct(name)],
            Step::Struct(name) => match api.models.get(name).map(|model| &model.body) {
                Some(Body::Struct(fields) | Body::Group(fields)) => {
                    fields.iter().filter_map(step_to).collect()
                }
                _ => Vec::new(),
            },
        };
        self.active.insert(step);
        for next in next.into_iter().rev() {
            if self.active.contains(&next) {
                self.cuts.insert((step, next));
            } else {
                self.visit(api, next);
            }
        }
        self.active.remove(&step);
    }

    fn boxes(&self, owner: &str, field: &Field) -> bool {
        let Some(step) = step_to(field) else { return false };
        let is_cut_inside = match step {
            Step::OptionOf(name) => self.cuts.contains(&(step, Step::Struct(name))),
            Step::Struct(_) => false,
        };
        is_cut_inside || self.cuts.contains(&(Step::Struct(owner), step))
    }
}

pub fn decide(api: &mut Api) {
    for (owner, index) in found_by_search(api) {
        if let Some(model) = api.models.get_mut(&owner) {
            *members(&mut model.body).swap_remove(index).1 = Boxing::Boxed;
        }
    }
    // The lock's choices can leave a new cycle whole. It is cut at its new members if it has any.
    box_within_cycles(api, Boxing::Undecided);
    box_within_cycles(api, Boxing::Direct);
}

/// The model and the index of each undecided member that needs a box.
fn found_by_search(api: &Api) -> Vec<(String, usize)> {
    let mut search = Search::default();
    // What only a second method or a child uses goes last, so that it moves no other box.
    let own_methods = api.operations.iter().filter(|operation| operation.form.is_none());
    let inputs = own_methods.flat_map(|operation| &operation.inputs);
    let roots =
        (inputs.filter(|input| input.place != Place::ExtraFields).map(|input| &input.schema))
            .chain(api.replies())
            .chain(api.exports.iter().map(|export| &export.schema))
            .chain(api.examples.iter().map(|example| &example.schema));
    let mut first = api.held(roots);
    first.extend(api.operations.iter().filter_map(|operation| operation.group.as_deref()));
    for name in first.into_iter().chain(Usage::of(api).tested) {
        search.visit(api, Step::Struct(name));
    }
    let mut found = Vec::new();
    for (name, model) in &api.models {
        let needs_box: Vec<bool> = match &model.body {
            Body::Struct(fields) => (fields.iter())
                .map(|field| field.boxing == Boxing::Undecided && search.boxes(name, field))
                .collect(),
            Body::Union { alternatives, .. } => (alternatives.iter())
                .map(|each| each.boxing == Boxing::Undecided && each.is_recursive)
                .collect(),
            Body::Group(_) | Body::Enum(_) => Vec::new(),
        };
        let boxed = (0..needs_box.len()).filter(|index| needs_box[*index]);
        found.extend(boxed.map(|index| (name.clone(), index)));
    }
    found
}

fn members(body: &mut Body) -> Vec<(&Schema, &mut Boxing)> {
    match body {
        Body::Struct(fields) => {
            fields.iter_mut().map(|field| (&field.schema, &mut field.boxing)).collect()
        }
        Body::Union { alternatives, .. } => {
            alternatives.iter_mut().map(|each| (&each.schema, &mut each.boxing)).collect()
        }
        Body::Group(_) | Body::Enum(_) => Vec::new(),
    }
}

/// Boxes each member in the state `open` that lies on a cycle with no box.
fn box_within_cycles(api: &mut Api, open: Boxing) {
    let mut held_by_value = Graph::new();
    for (name, model) in &mut api.models {
        let mut held = Vec::new();
        for (schema, boxing) in members(&mut model.body) {
            match schema.model_name() {
                // A locked box is dropped where the member no longer holds a model.
                None => *boxing = Boxing::Direct,
                Some(name) if *boxing != Boxing::Boxed => held.push(name.clone()),
                Some(_) => {}
            }
        }
        held_by_value.insert(name.clone(), held);
    }
    let groups = groups(&held_by_value);
    for (name, model) in &mut api.models {
        for (schema, boxing) in members(&mut model.body) {
            let is_on_cycle =
                schema.model_name().is_some_and(|held| groups.get(held) == groups.get(name));
            if *boxing == open {
                *boxing = if is_on_cycle { Boxing::Boxed } else { Boxing::Direct };
            }
        }
    }
}
