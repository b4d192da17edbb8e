//! Giving models the names that they have in the lock.
//!
//! A type has no name on the wire, so it is known by where it stands: today's models and the lock's
//! types are walked in step from each operation. Where the vendor has merged two types, the model is
//! met under both names and generated twice. Where it has copied one, the equal copies are one again.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{
    Entry, Kind, Lock,
    matching::{Matching, Wish, assign},
    members,
};
use crate::spec::{
    api::{Body, Model, Schema},
    names::Namespace,
};

/// One of today's models, in the place of one locked type or of none.
struct Instance<'a> {
    model: &'a str,
    entry: Option<&'a Entry>,
    members: Matching<'a>,
}

pub struct TypeMatcher<'a> {
    models: &'a BTreeMap<String, Model>,
    lock: &'a Lock,
    instances: Vec<Instance<'a>>,
    /// How many of the instances have had their members met.
    walked: usize,
    /// The instance for each locked type and model that met.
    met: HashMap<(&'a str, &'a str), usize>,
    /// The instances of each locked type.
    of_type: HashMap<&'a str, Vec<usize>>,
    /// The instance that a model has wherever the lock says nothing.
    usual: HashMap<&'a str, usize>,
}

/// The name of each model in each place.
pub struct Renaming {
    met: HashMap<(String, String), String>,
    usual: HashMap<String, String>,
}

/// Today's models under the lock's names.
pub struct Renamed {
    pub models: BTreeMap<String, Model>,
    pub renaming: Renaming,
    /// The structs whose `new` had an argument replaced, and what changed.
    pub replaced: Vec<(String, String)>,
}

impl Renaming {
    /// `holds` are the types that the lock has in this schema's place.
    pub fn apply(&self, schema: &mut Schema, holds: &[String]) {
        let mut holds = holds.iter();
        schema.rename_models(&mut |name| {
            let met = holds.next().and_then(|held| self.met.get(&(held.clone(), name.clone())));
            if let Some(new) = met.or_else(|| self.usual.get(name)) {
                name.clone_from(new);
            }
        });
    }
}

pub fn holds(entry: Option<&Entry>) -> &[String] {
    entry.map_or(&[], |entry| &entry.details.holds)
}

fn kind_of(model: &Model) -> Kind {
    match model.body {
        Body::Struct(_) | Body::Group(_) => Kind::Struct,
        Body::Enum(_) => Kind::Enum,
        Body::Union { .. } => Kind::Union,
    }
}

impl<'a> TypeMatcher<'a> {
    pub fn new(models: &'a BTreeMap<String, Model>, lock: &'a Lock) -> Self {
        Self {
            models,
            lock,
            instances: Vec::new(),
            walked: 0,
            met: HashMap::new(),
            of_type: HashMap::new(),
            usual: HashMap::new(),
        }
    }

    /// Notes that `schema` stands where the lock has the types in `holds`.
    pub fn meet(&mut self, schema: &Schema, holds: &[String]) {
        for (model, held) in schema.model_names().into_iter().zip(holds) {
            self.meet_model(model, held);
        }
    }

    fn meet_model(&mut self, model: &str, held: &str) {
        let Some((name, model)) = self.models.get_key_value(model) else { return };
        let Some(entry) = self.lock.items.get(held) else { return };
        if entry.kind != kind_of(model) || self.met.contains_key(&(&entry.name, name)) {
            return;
        }
        let is_copy = |index: &&usize| {
            are_alike(self.models, self.instances[**index].model, name, &mut HashSet::new())
        };
        let siblings = self.of_type.get(held).map_or(&[][..], Vec::as_slice);
        let index = match siblings.iter().find(is_copy) {
            Some(index) if model.given_name.as_ref().is_none_or(|given| given == held) => *index,
            _ => self.add(name, model, Some(entry)),
        };
        self.met.insert((&entry.name, name), index);
        // Where several entries match, the one with the model's own name is the usual one.
        if entry.name == *name || !self.usual.contains_key(name.as_str()) {
            self.usual.insert(name, index);
        }
    }

    fn add(&mut self, name: &'a str, model: &Model, entry: Option<&'a Entry>) -> usize {
        let index = self.instances.len();
        let members = members::pair(model, entry, self.models, self.lock);
        self.instances.push(Instance { model: name, entry, members });
        if let Some(entry) = entry {
            self.of_type.entry(&entry.name).or_default().push(index);
        }
        index
    }

    fn meet_members(&mut self) {
        let models = self.models;
        while let Some(instance) = self.instances.get(self.walked) {
            let schemas = models[instance.model].schemas();
            let entries: Vec<_> = (0..schemas.len()).map(|at| instance.members.entry(at)).collect();
            let children =
                models[instance.model].children.as_ref().map(|children| (children, instance.entry));
            self.walked += 1;
            for (schema, entry) in schemas.into_iter().zip(entries).chain(children) {
                self.meet(schema, holds(entry));
            }
        }
    }

    /// `names` has those that no model may take.
    pub fn finish(mut self, names: Namespace) -> Renamed {
        self.meet_members();
        let models = self.models;
        // A component that moved to another place is still known by its name.
        for name in models.keys() {
            if !self.usual.contains_key(name.as_str()) && !self.of_type.contains_key(name.as_str())
            {
                self.meet_model(name, name);
                self.meet_members();
            }
        }
        for (name, model) in models {
            if !self.usual.contains_key(name.as_str()) {
                let index = self.add(name, model, None);
                self.usual.insert(name, index);
            }
        }
        let names = self.name_instances(names);
        let name_of = |model: &str, index: usize| {
            let own = names[index].as_ref();
            let usual = || names[self.usual[self.instances[index].model]].as_ref();
            own.or_else(usual).map_or(model, String::as_str).to_owned()
        };
        let met = self.met.iter().map(|((held, model), index)| {
            (((*held).to_owned(), (*model).to_owned()), name_of(model, *index))
        });
        let usual =
            self.usual.iter().map(|(model, index)| ((*model).to_owned(), name_of(model, *index)));
        let renaming = Renaming { met: met.collect(), usual: usual.collect() };
        self.rebuild(names, renaming)
    }

    /// `None` for an instance that is not worth a type of its own beside the model's usual one.
    fn name_instances(&mut self, names: Namespace) -> Vec<Option<String>> {
        let mut keeps_name = vec![false; self.instances.len()];
        for (held, instances) in &self.of_type {
            let namesake = instances.iter().find(|index| self.instances[**index].model == *held);
            if let Some(index) = namesake.or(instances.first()) {
                keeps_name[*index] = true;
            }
        }
        for (index, instance) in self.instances.iter().enumerate() {
            let usual = self.usual.entry(instance.model).or_insert(index);
            let given = self.models[instance.model].given_name.as_ref();
            let has_given_name = instance.entry.is_some_and(|entry| Some(&entry.name) == given);
            if keeps_name[index] && (has_given_name || !keeps_name[*usual]) {
                *usual = index;
            }
        }
        let mut kept = Vec::new();
        let mut wishes = Vec::new();
        for (index, instance) in self.instances.iter().enumerate() {
            let given = self.models[instance.model].given_name.as_ref();
            let is_usual = self.usual[instance.model] == index;
            if is_usual || (keeps_name[index] && given.is_none()) {
                kept.push(index);
                let entry = instance.entry.filter(|_| keeps_name[index]);
                wishes.push(Wish::new(instance.model, given, entry));
            }
        }
        let mut all = vec![None; self.instances.len()];
        for (index, name) in kept.into_iter().zip(assign(&wishes, names, self.lock.items.keys())) {
            all[index] = Some(name);
        }
        all
    }

    fn rebuild(&self, names: Vec<Option<String>>, renaming: Renaming) -> Renamed {
        let mut models = BTreeMap::new();
        let mut replaced = Vec::new();
        for (instance, name) in self.instances.iter().zip(names) {
            let Some(name) = name else { continue };
            let mut model = self.models[instance.model].clone();
            for (index, schema) in model.schemas_mut().into_iter().enumerate() {
                renaming.apply(schema, holds(instance.members.entry(index)));
            }
            if let Some(children) = &mut model.children {
                renaming.apply(children, holds(instance.entry));
            }
            if instance.entry.is_some()
                && let Some(change) = members::adopt(&mut model.body, &instance.members)
            {
                replaced.push((name.clone(), change));
            }
            models.insert(name, model);
        }
        Renamed { models, renaming, replaced }
    }
}

/// Whether two models say the same on the wire. `assumed` holds the pairs that are being compared.
fn are_alike(
    models: &BTreeMap<String, Model>,
    first: &str,
    second: &str,
    assumed: &mut HashSet<(String, String)>,
) -> bool {
    if first == second || !assumed.insert((first.to_owned(), second.to_owned())) {
        return true;
    }
    let (Some(first), Some(second)) = (models.get(first), models.get(second)) else { return false };
    let mut agree = |own: &Schema, other: &Schema| {
        let is_held_alike = match (own.model_name(), other.model_name()) {
            (Some(own), Some(other)) => are_alike(models, own, other, assumed),
            _ => true,
        };
        is_held_alike && own.personal == other.personal && own.has_rules_of(other)
    };
    match (&first.body, &second.body) {
        (Body::Struct(own), Body::Struct(other)) => {
            let other: HashMap<_, _> = other.iter().map(|field| (&field.wire, field)).collect();
            own.len() == other.len()
                && own.iter().all(|own| {
                    other.get(&own.wire).is_some_and(|other| {
                        own.has_presence_of(other)
                            && own.schema.matches_with(&other.schema, &mut agree)
                    })
                })
        }
        (Body::Enum(own), Body::Enum(other)) => {
            let other: HashSet<_> = other.iter().map(|variant| &variant.wire).collect();
            own.len() == other.len() && own.iter().all(|variant| other.contains(&variant.wire))
        }
        (
            Body::Union { alternatives: own, discriminator: own_property },
            Body::Union { alternatives: other, discriminator: other_property },
        ) => {
            own_property == other_property
                && own.len() == other.len()
                && own.iter().zip(other).all(|(own, other)| {
                    own.tags == other.tags && own.schema.matches_with(&other.schema, &mut agree)
                })
        }
        _ => false,
    }
}
