//! Listing the public items that an API generates.

use super::{Item, ItemId, Origin, Signature};
use crate::spec::api::{
    Api, Argument, Body, Field, Helper, Model, Operation, PlainType, RustType, Schema, Usage,
    Wrapper,
};

pub fn list(api: &Api) -> Vec<Item<'_>> {
    let mut lister = Lister { api, usage: Usage::of(api), items: Vec::new() };
    for (name, model) in &api.models {
        if lister.usage.is_public(name) {
            lister.model(name, model);
        }
    }
    for operation in &api.operations {
        lister.operation(operation);
    }
    lister.items
}

struct Lister<'a> {
    api: &'a Api,
    usage: Usage<'a>,
    items: Vec<Item<'a>>,
}

fn associated(owner: &str, name: &str) -> ItemId {
    ItemId::Associated { owner: owner.to_owned(), name: name.to_owned() }
}

fn taking(arguments: Vec<Argument>) -> Signature {
    Signature::Function { arguments, returns: None }
}

impl<'a> Lister<'a> {
    fn add(&mut self, id: ItemId, pointer: &'a str, signature: Signature, origin: Origin<'a>) {
        self.items.push(Item { id, pointer, signature, origin });
    }

    fn model(&mut self, name: &str, model: &'a Model) {
        let signature = match &model.body {
            Body::Struct(_) => Signature::Struct,
            Body::Group(fields) => {
                let mut names: Vec<_> = fields.iter().map(|field| field.name.clone()).collect();
                names.sort();
                Signature::ExhaustiveStruct(names)
            }
            Body::Enum(_) => Signature::Enum,
            Body::Union { .. } => Signature::Union,
        };
        let pointer = &model.pointer;
        self.add(ItemId::Type(name.to_owned()), pointer, signature, Origin::Model(model));
        match &model.body {
            Body::Struct(fields) => {
                self.fields(name, fields);
                self.constructors(name, pointer, fields);
                if let Some(children) = &model.children {
                    self.variant_functions(name, pointer, children);
                }
            }
            Body::Group(fields) => self.fields(name, fields),
            Body::Enum(variants) => {
                for variant in variants {
                    let id = associated(name, &variant.name);
                    self.add(id, pointer, Signature::UnitVariant, Origin::Value(variant));
                }
            }
            Body::Union { alternatives, .. } => {
                let is_sent = self.usage.sent.contains(name);
                for alternative in alternatives {
                    let signature = Signature::TupleVariant(alternative.rust_type());
                    let origin = Origin::Alternative { alternative, is_sent };
                    self.add(associated(name, &alternative.name), pointer, signature, origin);
                }
            }
        }
    }

    fn fields(&mut self, owner: &str, fields: &'a [Field]) {
        let is_sent = self.usage.sent.contains(owner);
        for field in fields {
            let id = ItemId::Field { owner: owner.to_owned(), name: field.name.clone() };
            let signature = Signature::Field(field.rust_type());
            self.add(id, &field.pointer, signature, Origin::Field { field, is_sent });
        }
    }

    fn constructors(&mut self, owner: &str, pointer: &'a str, fields: &'a [Field]) {
        if self.usage.received.contains(owner) {
            self.add(associated(owner, "placeholder"), pointer, taking(Vec::new()), Origin::Helper);
        }
        if !self.usage.sent.contains(owner) {
            return;
        }
        if !self.api.lacks_constructor(owner) {
            let required = fields.iter().filter(|field| field.is_always_present());
            let signature = taking(required.map(Field::argument).collect());
            self.add(associated(owner, "new"), pointer, signature, Origin::Constructor(fields));
        }
        for field in fields {
            if let Some(setter) = &field.setter {
                let signature = taking(vec![field.argument()]);
                self.add(
                    associated(owner, setter),
                    &field.pointer,
                    signature,
                    Origin::FieldSetter(field),
                );
            }
            if let Some(setter) = &field.null_setter {
                self.add(
                    associated(owner, setter),
                    &field.pointer,
                    taking(Vec::new()),
                    Origin::FieldSetter(field),
                );
            }
        }
    }

    fn variant_functions(&mut self, owner: &str, pointer: &'a str, children: &Schema) {
        let union = RustType::of(children);
        let returns = Some(union.clone().inside(Wrapper::Result));
        let signature = Signature::Function { arguments: Vec::new(), returns };
        self.add(associated(owner, "to_variant"), pointer, signature, Origin::Helper);
        if self.usage.is_sent(children) {
            let returns = Some(RustType::Model(owner.to_owned()).inside(Wrapper::Result));
            let signature =
                Signature::Function { arguments: vec![Argument::new("variant", union)], returns };
            self.add(associated(owner, "from_variant"), pointer, signature, Origin::Helper);
        }
    }

    fn operation(&mut self, operation: &'a Operation) {
        let client = &self.api.client.name;
        let pointer = &operation.pointer;
        let option = |name: &str| ItemId::Option {
            client: client.clone(),
            operation: operation.name.clone(),
            name: name.to_owned(),
        };
        let signature = Signature::Function {
            arguments: operation.arguments(),
            returns: Some(operation.rust_type()),
        };
        self.add(
            associated(client, &operation.name),
            pointer,
            signature,
            Origin::Operation(operation),
        );
        for input in operation.inputs.iter().filter(|input| !input.required) {
            let signature = taking(input.setter_arguments());
            self.add(
                option(&input.name),
                &input.pointer,
                signature,
                Origin::InputSetter(operation, input),
            );
        }
        for (helper, name) in &operation.helpers {
            // Every call has these two, so they are worth a line only under another name.
            let is_common = matches!(helper, Helper::Header | Helper::SendDetailed);
            if !is_common || *name != operation.usual_name(*helper) {
                self.add(option(name), pointer, taking(helper.arguments()), Origin::Helper);
            }
        }
        if let Some(record) = operation.record() {
            let checkpoint = Argument::new("checkpoint", PlainType::Checkpoint);
            for (name, arguments) in [("stream", Vec::new()), ("resume", vec![checkpoint])] {
                let returns = Some(RustType::of(record).inside(Wrapper::Records));
                self.add(
                    option(name),
                    pointer,
                    Signature::Function { arguments, returns },
                    Origin::Helper,
                );
            }
        }
    }
}
