//! What a body can be beyond its listed fields: a child of its schema, other keys, another media
//! type, or nothing.
//!
//! These come after everything else has its name, so that none of them takes one.

use std::collections::BTreeMap;

use super::{Lowerer, body::is_unusual, parts::Parts, text_of};
use crate::spec::{
    api::{Alternative, Body, BodyForm, BodyKind, Input, Model, Operation, Place, Schema, Ty},
    grammar::is_json,
    names::{CALL_METHODS, EXTRA_FIELD, Namespace, OTHER_VARIANT, pascal},
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    /// Gives each struct with a discriminator the union of the components that extend it.
    pub(super) fn families(&mut self) {
        let mut families: BTreeMap<String, Vec<Node<'d>>> = BTreeMap::new();
        for (_, child) in self.document.root().get("components").get("schemas").members() {
            if !child.get("allOf").exists() {
                continue;
            }
            let ancestors = Parts::of(std::slice::from_ref(&child)).expanded().references;
            for parent in ancestors.iter().filter(|parent| parent.get("discriminator").exists()) {
                if parent.pointer != child.pointer {
                    families.entry(parent.pointer.clone()).or_default().push(child.clone());
                }
            }
        }
        for (parent, children) in families {
            self.family(&self.document.at(&parent), &children);
        }
    }

    fn family(&mut self, parent: &Node<'d>, children: &[Node<'d>]) {
        let discriminator = parent.get("discriminator");
        let Some(property) = text_of(&discriminator.get("propertyName")) else { return };
        let Ty::Struct(parent_name) = self.schema(parent, &parent.key()).ty else { return };
        let mut names = Namespace::reserving(&[OTHER_VARIANT]);
        let mut alternatives = Vec::new();
        for child in children {
            let schema = self.schema(child, &child.key()).non_null();
            let Ty::Struct(name) = &schema.ty else { continue };
            if *name == parent_name {
                continue;
            }
            let parts = Parts::of(std::slice::from_ref(child)).expanded();
            alternatives.push(Alternative {
                tags: self.tags(&discriminator, child, Some(child.clone()), &parts, &schema),
                source: Some(child.key()),
                ..Alternative::new(names.claim(name.clone()), schema)
            });
        }
        if alternatives.is_empty() {
            return;
        }
        let name = self.type_names.claim(pascal(&format!("{parent_name} variant")));
        let doc = format!("A `{parent_name}` with the fields that its `{property}` brings.");
        let body = Body::Union { alternatives, discriminator: Some(property) };
        self.api.models.insert(name.clone(), Model::new(&discriminator.pointer, Some(doc), body));
        if let Some(model) = self.api.models.get_mut(&parent_name) {
            model.children = Some(Schema::of(Ty::Union(name)));
        }
    }

    pub(super) fn children_of(&self, schema: &Schema) -> Option<Schema> {
        self.api.models.get(schema.model_name()?)?.children.clone()
    }

    /// The forms of its body that the operation's own method cannot send.
    pub(super) fn other_forms(&self, operation: &Operation) -> Vec<BodyForm> {
        let body = self.document.at(&operation.pointer).get("requestBody").resolved();
        let offers_json =
            body.get("content").members().iter().any(|(media_type, _)| is_json(media_type));
        let parent = operation.body_struct.as_ref().and_then(|name| self.api.models.get(name));
        let has_children = parent.is_some_and(|parent| parent.children.is_some());
        let is_in_body = |input: &&Input| matches!(operation.location(input), "body" | "whole");
        let demands_body = operation.inputs.iter().filter(is_in_body).any(|input| input.required);

        let mut forms = Vec::new();
        if operation.body == BodyKind::Multipart && offers_json {
            forms.push(BodyForm::Json);
        }
        if matches!(operation.body, BodyKind::Json(_)) && has_children && operation.within.is_none()
        {
            forms.push(BodyForm::Variant);
        }
        if demands_body && is_unusual(operation, &body) {
            forms.push(BodyForm::Absent);
        }
        forms
    }

    /// Adds the input for the keys that a body allows beside its properties.
    pub(super) fn extra_fields(&mut self, operation: &mut Operation) {
        let Some(body) = operation.body_struct.as_ref().and_then(|name| self.api.models.get(name))
        else {
            return;
        };
        let node = self.document.at(&body.pointer);
        let parts = Parts::of(std::slice::from_ref(&node)).expanded();
        if !parts.is_open() {
            return;
        }
        let mut schema = Schema::of(self.map(&parts, &format!("{} extra", operation.name)));
        self.keys(&mut schema, &parts);
        schema.entry = Some(EXTRA_FIELD.to_owned());
        schema.doc = Some("Adds a field that the spec does not name.".to_owned());
        schema.personal = parts.is_personal();
        let mut taken: Vec<_> = operation.inputs.iter().map(|input| input.name.as_str()).collect();
        taken.extend(CALL_METHODS);
        let name = Namespace::reserving(&taken).claim(EXTRA_FIELD.to_owned());
        let input = Input::new(EXTRA_FIELD, name, &node.pointer, Place::ExtraFields, schema);
        operation.inputs.push(Input { required: false, ..input });
    }
}
