//! The schemas that become structs and enums.

use std::collections::{BTreeMap, BTreeSet};

use super::{Lowerer, lowerer::Lowering, parts::Parts, schema::Site, text_of};
use crate::spec::{
    api::{Body, Field, Model, Schema, Ty, Variant},
    names::{
        EXTRA_FIELD, Namespace, OTHER_VARIANT, did_you_mean, is_credential, null_setter_of, pascal,
        setter_of, snake,
    },
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    /// Names a new type, and lets its own members refer to it while they are lowered.
    pub(super) fn begin(&mut self, site: &Site<'_, 'd>, ty: fn(String) -> Ty) -> String {
        let name = self
            .reserved
            .remove(&site.node.pointer)
            .unwrap_or_else(|| self.type_names.claim(pascal(site.hint)));
        self.lowered
            .insert(site.key.clone(), Lowering::Done(Box::new(Schema::of(ty(name.clone())))));
        self.open_models += 1;
        name
    }

    pub(super) fn define(
        &mut self,
        name: &str,
        parts: &Parts<'d>,
        site: &Site<'_, 'd>,
        body: Body,
    ) {
        self.open_models -= 1;
        let doc = parts.find("description").as_ref().and_then(text_of);
        let given_name = self.given_type_name(site.node);
        let is_open = matches!(body, Body::Struct(_)) && parts.is_open();
        let model = Model { given_name, is_open, ..Model::new(&site.node.pointer, doc, body) };
        self.api.models.insert(name.to_owned(), model);
    }

    /// The name that the user chose for a schema: by `x-fraudkit-name`, or as the key of a
    /// component in a file of their own.
    fn given_type_name(&self, node: &Node<'d>) -> Option<String> {
        let parent = node.pointer.rsplit_once('/').map_or("", |(parent, _)| parent);
        // On a property the extension names the field.
        let given = node.get("x-fraudkit-name").text().filter(|_| !parent.ends_with("/properties"));
        let is_own_component = parent == "/components/schemas" && self.is_users_own(node);
        given.map(pascal).or_else(|| is_own_component.then(|| pascal(&node.key())))
    }

    pub(super) fn structure(&mut self, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Ty {
        let name = self.begin(site, Ty::Struct);
        let mut properties = BTreeMap::<&str, Vec<Node<'d>>>::new();
        for (wire, property) in parts.nodes.iter().flat_map(|node| node.get("properties").members())
        {
            properties.entry(wire).or_default().push(property);
        }
        let mut order = Vec::new();
        let mut is_required = BTreeSet::new();
        for listed in parts.nodes.iter().flat_map(|node| node.get("required").items()) {
            let Some(wire) = listed.text() else { continue };
            if !properties.contains_key(wire) {
                let help = did_you_mean(
                    wire,
                    properties.keys().copied(),
                    "add it to `properties`, or take it off this list",
                );
                self.report.add(
                    listed,
                    format!("`{wire}` is required, but is not a property"),
                    help,
                );
                properties.insert(wire, parts.schemas(&["additionalProperties"]));
            }
            if is_required.insert(wire) {
                order.push(wire);
            }
        }
        // Required fields keep their listed order, which is that of a method's arguments.
        let required = order.len();
        let optional: Vec<_> =
            properties.keys().copied().filter(|wire| !is_required.contains(wire)).collect();
        order.extend(optional);

        let mut names = Namespace::reserving(&[EXTRA_FIELD]);
        let mut fields = Vec::new();
        for (position, (wire, nodes)) in
            order.into_iter().filter_map(|wire| properties.remove_entry(wire)).enumerate()
        {
            let flag = |keyword| nodes.iter().any(|node| node.get(keyword).is_true());
            for keyword in ["readOnly", "writeOnly"].into_iter().filter(|keyword| !flag(keyword)) {
                let mut behind = nodes.iter().map(|node| node.resolved().get(keyword));
                if let Some(ignored) = behind.find(Node::is_true) {
                    let reason =
                        format!("`{keyword}` has no effect behind a `$ref`, as on `{wire}`");
                    self.report.warn(
                        ignored,
                        reason,
                        "repeat it beside each `$ref`, here or in an overlay",
                    );
                }
            }
            let given = nodes.iter().find_map(|node| node.get("x-fraudkit-name").text());
            fields.push(Field {
                wire: wire.to_owned(),
                name: names.claim(snake(given.unwrap_or(wire))),
                given_name: given.map(snake),
                pointer: nodes.first().unwrap_or(site.node).pointer.clone(),
                required: position < required,
                read_only: flag("readOnly"),
                write_only: flag("writeOnly"),
                is_undeclared: nodes.is_empty(),
                schema: self.intersection(&nodes, &format!("{name} {}", given.unwrap_or(wire))),
                ..Field::default()
            });
        }
        let mut setters = Namespace::default();
        for field in
            fields.iter_mut().filter(|field| !field.is_always_present() && !field.read_only)
        {
            field.setter = Some(setters.claim(setter_of(&field.name)));
        }
        for field in &mut fields {
            if field.setter.is_some() && field.schema.nullable {
                field.null_setter = Some(setters.claim(null_setter_of(&field.name)));
            }
            // The struct can be printed by itself, not only as another's masked field.
            field.schema.personal |= parts.is_personal();
            field.schema.personal |=
                matches!(field.schema.ty, Ty::Text) && is_credential(&field.wire);
        }
        self.define(&name, parts, site, Body::Struct(fields));
        Ty::Struct(name)
    }

    /// Gives the enum `to` each value of `from` that it lacks.
    pub(super) fn add_values(&mut self, from: &str, to: &str) {
        let Some(Body::Enum(added)) = self.api.models.get(from).map(|model| model.body.clone())
        else {
            return;
        };
        let Some(Body::Enum(variants)) = self.api.models.get_mut(to).map(|model| &mut model.body)
        else {
            return;
        };
        let mut names = Namespace::reserving(&[OTHER_VARIANT]);
        for variant in variants.iter() {
            names.take(&variant.name);
        }
        for variant in added {
            if variants.iter().all(|known| known.wire != variant.wire) {
                variants.push(Variant { name: names.claim(pascal(&variant.wire)), ..variant });
            }
        }
    }

    /// An open enum of the values that any of `sources` lists.
    pub(super) fn enumeration(
        &mut self,
        sources: &[Parts<'d>],
        parts: &Parts<'d>,
        site: &Site<'_, 'd>,
    ) -> Ty {
        let name = self.begin(site, Ty::Enum);
        let mut names = Namespace::reserving(&[OTHER_VARIANT]);
        let mut variants = Vec::new();
        let mut seen = BTreeSet::new();
        for source in sources {
            let described = source.find("x-fraudkit-values");
            let listed = source
                .allowed()
                .into_iter()
                .flatten()
                .chain(described.iter().flat_map(Node::items));
            let keys = described.iter().flat_map(Node::members).map(|(wire, _)| wire);
            for wire in listed.filter_map(|value| value.text()).chain(keys) {
                if seen.insert(wire) {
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
            self.open_models -= 1;
            return Ty::Text;
        }
        self.define(&name, parts, site, Body::Enum(variants));
        Ty::Enum(name)
    }
}
