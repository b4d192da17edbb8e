//! The schemas that become named types: structs, enums and unions.

use std::collections::BTreeMap;

use super::{Lowerer, parts::Parts, schema::Site, text_of};
use crate::codegen::{
    api::{Alternative, Body, Field, Model, Rule, Schema, Ty, Variant},
    names::{Namespace, did_you_mean, pascal, snake},
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    /// Names a new type, and lets its own members refer to it while they are lowered.
    fn begin(&mut self, site: &Site<'_, 'd>, ty: fn(String) -> Ty) -> String {
        let name = self
            .reserved
            .remove(&site.node.pointer)
            .unwrap_or_else(|| self.type_names.claim(pascal(site.hint)));
        self.lowered.insert(site.key.clone(), Some(Schema::of(ty(name.clone()))));
        name
    }

    fn define(&mut self, name: &str, parts: &Parts<'d>, site: &Site<'_, 'd>, body: Body) {
        let doc = parts.find("description").as_ref().and_then(text_of);
        self.api
            .models
            .insert(name.to_owned(), Model { pointer: site.node.pointer.clone(), doc, body });
    }

    pub(super) fn structure(&mut self, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Ty {
        let name = self.begin(site, Ty::Struct);
        let mut properties = BTreeMap::<&str, Vec<Node<'d>>>::new();
        for (wire, property) in parts.nodes.iter().flat_map(|node| node.get("properties").members())
        {
            properties.entry(wire).or_default().push(property);
        }
        let mut order = Vec::new();
        for listed in parts.nodes.iter().flat_map(|node| node.get("required").items()) {
            let wire = listed.text().unwrap_or_default();
            if !properties.contains_key(wire) {
                let mend = did_you_mean(
                    wire,
                    properties.keys().copied(),
                    "add it to `properties`, or take it off this list",
                );
                self.report.add(
                    listed,
                    format!("`{wire}` is required, but is not a property"),
                    mend,
                );
            } else if !order.contains(&wire) {
                order.push(wire);
            }
        }
        // Required fields keep their listed order, which is that of a method's arguments.
        let required = order.len();
        let optional: Vec<_> =
            properties.keys().copied().filter(|wire| !order.contains(wire)).collect();
        order.extend(optional);

        let mut names = Namespace::reserving(&["extra"]);
        let mut fields = Vec::new();
        for (position, (wire, nodes)) in
            order.into_iter().filter_map(|wire| properties.remove_entry(wire)).enumerate()
        {
            let flag = |keyword| nodes.iter().any(|node| node.get(keyword).is_true());
            let given = nodes.iter().find_map(|node| node.get("x-fraudkit-name").text());
            fields.push(Field {
                wire: wire.to_owned(),
                name: names.claim(snake(given.unwrap_or(wire))),
                pointer: nodes.first().map(|node| node.pointer.clone()).unwrap_or_default(),
                required: position < required,
                read_only: flag("readOnly"),
                write_only: flag("writeOnly"),
                schema: self.intersection(&nodes, &format!("{name} {}", given.unwrap_or(wire))),
            });
        }
        // The struct can be printed by itself, not only as another's masked field.
        fields.iter_mut().for_each(|field| field.schema.personal |= parts.is_personal());
        self.define(&name, parts, site, Body::Struct(fields));
        Ty::Struct(name)
    }

    /// An open enum of the values that any of `sources` lists.
    pub(super) fn enumeration(
        &mut self,
        sources: &[Parts<'d>],
        parts: &Parts<'d>,
        site: &Site<'_, 'd>,
    ) -> Ty {
        let name = self.begin(site, Ty::Enum);
        let mut names = Namespace::reserving(&["Unrecognized"]);
        let mut variants: Vec<Variant> = Vec::new();
        for source in sources {
            let described = source.find("x-fraudkit-values");
            let listed = source
                .allowed()
                .into_iter()
                .flatten()
                .chain(described.iter().flat_map(Node::items));
            let keys = described.iter().flat_map(Node::members).map(|(wire, _)| wire);
            for wire in listed.filter_map(|value| value.text()).chain(keys) {
                if variants.iter().all(|variant| variant.wire != wire) {
                    let doc =
                        described.as_ref().and_then(|described| text_of(&described.get(wire)));
                    variants.push(Variant {
                        wire: wire.to_owned(),
                        name: names.claim(pascal(wire)),
                        doc,
                    });
                }
            }
        }
        if variants.is_empty() {
            // Values of another type are reported one by one, with the bounds.
            if parts.allowed().is_none_or(|values| values.is_empty()) {
                self.report.add(
                    site.node.clone(),
                    "this set of values is empty",
                    "list at least one",
                );
            }
            return Ty::Text;
        }
        self.define(&name, parts, site, Body::Enum(variants));
        Ty::Enum(name)
    }

    /// A `oneOf` or `anyOf` with several branches.
    pub(super) fn alternatives(&mut self, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Schema {
        if let Some(properties) = parts.find("properties") {
            self.report.add(
                properties,
                "`properties` beside `oneOf` or `anyOf` is not supported",
                "move the shared properties to a schema that each branch includes with `allOf`",
            );
        }
        let branches: Vec<Parts<'d>> = parts
            .branches
            .iter()
            .map(|branch| Parts::of(std::slice::from_ref(branch)).expanded())
            .collect();
        if branches.iter().all(|branch| branch.types() == ["string"])
            && branches.iter().any(|branch| branch.allowed().is_some())
        {
            let mut schema = Schema::of(self.enumeration(&branches, parts, site));
            if let Some(lists) = branches.iter().map(Parts::allowed).collect::<Option<Vec<_>>>() {
                schema.rules.push(Rule {
                    keyword: "enum",
                    value: lists.iter().flatten().map(|value| value.json().clone()).collect(),
                });
            }
            return schema;
        }
        if let Some(list) = parts
            .find("x-fraudkit-keyed-by")
            .and_then(|key| self.keyed_list(key.text()?, parts, site))
        {
            return list;
        }

        let name = self.begin(site, Ty::Union);
        let discriminator = parts.find("discriminator");
        let mut names = Namespace::reserving(&["Unrecognized"]);
        let mut alternatives = Vec::new();
        let mut nullable = false;
        for (branch, branch_parts) in parts.branches.iter().zip(&branches) {
            let title = branch.get("title").text();
            let schema = self.schema(branch, &format!("{name} {}", title.unwrap_or("choice")));
            let tags = discriminator
                .as_ref()
                .map(|discriminator| self.tags(discriminator, branch, branch_parts, &schema))
                .unwrap_or_default();
            let label =
                tags.first().map(String::as_str).or(title).map_or_else(|| label(&schema), pascal);
            nullable |= schema.nullable;
            alternatives.push(Alternative {
                name: names.claim(label),
                schema: schema.non_null(),
                tags,
            });
        }
        let discriminator =
            discriminator.and_then(|discriminator| text_of(&discriminator.get("propertyName")));
        self.define(&name, parts, site, Body::Union { alternatives, discriminator });
        Schema { nullable, ..Schema::of(Ty::Union(name)) }
    }

    /// The discriminator's values for a branch: by `mapping`, by its own constant, or by its name.
    fn tags(
        &mut self,
        discriminator: &Node<'d>,
        branch: &Node<'d>,
        parts: &Parts<'d>,
        schema: &Schema,
    ) -> Vec<String> {
        let target = branch.get("$ref").target();
        let names_target = |entry: &Node<'_>| {
            target.as_ref().is_some_and(|target| {
                entry.target().map_or(entry.text() == Some(&target.key()), |named| {
                    named.pointer == target.pointer
                })
            })
        };
        let mut tags: Vec<String> = discriminator
            .get("mapping")
            .members()
            .into_iter()
            .filter(|(_, entry)| names_target(entry))
            .map(|(tag, _)| tag.to_owned())
            .collect();
        if tags.is_empty() {
            let property = discriminator.get("propertyName").text().unwrap_or_default();
            let definitions: Vec<_> =
                parts.nodes.iter().map(|node| node.get("properties").get(property)).collect();
            tags.extend(
                Parts::of(&definitions).expanded().allowed().iter().flatten().filter_map(text_of),
            );
        }
        if tags.is_empty() {
            tags.extend(target.map(|target| target.key()));
        }
        if tags.is_empty() || !matches!(schema.ty, Ty::Struct(_)) {
            self.report.add(
                branch.clone(),
                "the discriminator cannot choose this branch",
                "make it a `$ref` to an object schema",
            );
        }
        tags
    }

    fn keyed_list(&mut self, key: &str, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Option<Schema> {
        let [first, second] = parts.branches.as_slice() else { return None };
        let (Ty::List(item), Ty::Map(entry)) =
            (match (self.schema(first, site.hint).ty, self.schema(second, site.hint).ty) {
                (map @ Ty::Map(_), list) => (list, map),
                pair => pair,
            })
        else {
            return None;
        };
        let has_key = self.api.fields(&item)?.iter().any(|field| field.wire == key);
        (has_key && item.model_name() == entry.model_name())
            .then(|| Schema::of(Ty::KeyedList(item, key.to_owned())))
    }

    /// A `type` that lists several.
    pub(super) fn union_of_types(
        &mut self,
        types: &[&str],
        parts: &Parts<'d>,
        site: &Site<'_, 'd>,
    ) -> Schema {
        let name = self.begin(site, Ty::Union);
        let mut names = Namespace::default();
        let mut alternatives = Vec::new();
        for type_name in types {
            let inner = Site {
                key: vec![format!("{} as {type_name}", site.node.pointer)],
                node: site.node,
                hint: &format!("{name} {type_name}"),
            };
            let schema = Schema::of(self.of_type(type_name, parts, &inner));
            alternatives.push(Alternative {
                name: names.claim(label(&schema)),
                schema,
                tags: Vec::new(),
            });
        }
        self.define(&name, parts, site, Body::Union { alternatives, discriminator: None });
        Schema::of(Ty::Union(name))
    }
}

/// A variant's name when the spec gives none.
fn label(schema: &Schema) -> String {
    match &schema.ty {
        Ty::Enum(name) | Ty::Struct(name) | Ty::Union(name) => name,
        Ty::Any => "Json",
        Ty::Boolean => "Boolean",
        Ty::Integer => "Integer",
        Ty::Number => "Number",
        Ty::Text | Ty::Secret => "Text",
        Ty::Date => "Date",
        Ty::Time(_) => "Time",
        Ty::List(_) | Ty::KeyedList(..) => "List",
        Ty::Map(_) => "Map",
    }
    .to_owned()
}
