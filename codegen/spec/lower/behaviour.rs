//! The extensions that refer to an operation's inputs and fields, and so follow the lock.

use super::Lowerer;
use crate::spec::{
    api::{Body, BodyKind, Field, Helper, Input, Model, Operation, Output, Place, Schema},
    names::Namespace,
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    pub(super) fn behaviour(&mut self) {
        let mut operations = std::mem::take(&mut self.api.operations);
        for operation in &mut operations {
            self.define_group(operation);
            self.wrappers(operation);
            self.echoes(operation);
            self.shape_reply(operation, &self.document.at(&operation.pointer));
        }
        self.api.operations = operations;
        self.once();
        self.settle();
        self.reasons();
        self.exchange();
        let mut operations = std::mem::take(&mut self.api.operations);
        for operation in &mut operations {
            self.name_helpers(operation);
        }
        self.api.operations = operations;
    }

    fn define_group(&mut self, operation: &Operation) {
        let Some(name) = &operation.group else { return };
        let field = |input: &Input| Field {
            wire: input.wire.clone(),
            name: input.name.clone(),
            pointer: input.pointer.clone(),
            required: true,
            schema: input.schema.clone(),
            ..Field::default()
        };
        let fields = operation.inputs.iter().filter(|input| input.is_grouped()).map(field);
        let pointer = format!("{}/x-fraudkit-group", operation.pointer);
        let doc = Some(format!("What `{}` requires.", operation.name));
        self.api
            .models
            .insert(name.clone(), Model::new(&pointer, doc, Body::Group(fields.collect())));
    }

    fn wrappers(&mut self, operation: &mut Operation) {
        let node = self.document.at(&operation.pointer);
        let listed = node.get("x-fraudkit-wrappers");
        let is_list =
            node.get("x-fraudkit-paging").exists() || node.get("x-fraudkit-batch").exists();
        if listed.exists() && (is_list || operation.returned().is_none()) {
            let problem = "only a single result in JSON can have wrappers";
            return self.report.add(listed, problem, "remove the extension");
        }
        operation.wrappers = listed.items().iter().filter_map(Node::text).map(keys_of).collect();
    }

    fn echoes(&mut self, operation: &mut Operation) {
        for (wire, named) in self.document.at(&operation.pointer).get("x-fraudkit-echoes").members()
        {
            let Some(input) = operation.inputs.iter().position(|input| input.wire == wire) else {
                self.report.add(
                    named,
                    format!("this operation has no input `{wire}`"),
                    "name one of its inputs",
                );
                continue;
            };
            let places = if named.text().is_some() { vec![named] } else { named.items() };
            for place in places {
                // No schema says what a wrapper holds beside the result.
                let keys = match operation.wrappers.is_empty() {
                    true => self.plain_place(operation, &place),
                    false => place.text().map(keys_of),
                };
                operation.echoes.extend(keys.map(|keys| (input, keys)));
            }
        }
    }

    fn name_helpers(&self, operation: &mut Operation) {
        let mut helpers = Vec::new();
        if operation.paging.is_some() || operation.batch.is_some() {
            helpers.push(Helper::Concurrency);
        }
        helpers.extend(operation.page_size().map(|_| Helper::PageSize));
        helpers.extend(operation.record().map(|_| Helper::MaxRecords));
        if let Some(paging) = &operation.paging {
            helpers.extend(paging.tags.as_ref().map(|tags| Helper::AndTag(tags.filter)));
        }
        helpers.extend(operation.has_once().then_some(Helper::Once));
        helpers.push(Helper::Header);
        helpers.extend(operation.batch.is_none().then_some(Helper::SendDetailed));

        for (index, input) in operation.inputs.iter().enumerate() {
            let is_in_json = matches!(operation.body, BodyKind::Json(_))
                && matches!(input.place, Place::BodyField | Place::WholeBody);
            if is_in_json && !input.required && input.schema.nullable {
                helpers.push(Helper::Null(index));
            }
        }

        let setters = operation.inputs.iter().filter(|input| !input.required);
        let mut names =
            Namespace::reserving(&setters.map(|input| &*input.name).collect::<Vec<_>>());
        let entry = self.lock.entry_of(operation);
        let mut locked = Vec::new();
        for helper in &helpers {
            let name = entry.and_then(|entry| entry.method(&operation.usual_name(*helper)));
            locked.push(name.filter(|name| names.take(name)).cloned());
        }
        for (helper, locked) in helpers.into_iter().zip(locked) {
            let name = locked.unwrap_or_else(|| names.claim(operation.usual_name(helper)));
            operation.helpers.push((helper, name));
        }
    }

    /// `x-fraudkit-unwrap`, `-carry`, `-paging` and `-batch`.
    fn shape_reply(&mut self, operation: &mut Operation, node: &Node<'d>) {
        let extensions = ["x-fraudkit-unwrap", "x-fraudkit-paging", "x-fraudkit-batch"]
            .map(|keyword| node.get(keyword));
        if let [_, second, ..] =
            extensions.iter().filter(|extension| extension.exists()).collect::<Vec<_>>().as_slice()
        {
            return self.report.add(
                (*second).clone(),
                "an operation can unwrap, page or batch, but only one of them",
                "remove all but one",
            );
        }
        let [unwrap, paging, batch] = extensions;
        if unwrap.exists() {
            let field = self.unwrapped(operation, &unwrap);
            if let Output::Json { unwrap, .. } = &mut operation.output {
                *unwrap = field.map(Box::new);
            }
        } else if paging.exists() {
            self.pages(operation, &paging);
        } else if batch.exists() {
            operation.batch = self.batch(operation, &batch);
        }
        for named in node.get("x-fraudkit-carry").items() {
            match self.carried(operation, named.text()) {
                Some(names) => operation.carried.push(names),
                None => self.report.add(
                    named,
                    "the envelope and what it unwraps to must both have this optional \
                     property, with one type",
                    "declare it in both, or remove it here",
                ),
            }
        }
    }

    fn carried(&self, operation: &Operation, wire: Option<&str>) -> Option<(String, String)> {
        let Output::Json { schema, unwrap: Some(inner), .. } = &operation.output else {
            return None;
        };
        let field = |owner: &Schema| {
            self.api.fields(owner)?.iter().find(|field| {
                Some(field.wire.as_str()) == wire
                    && !field.required
                    && field.schema.inner().is_none()
            })
        };
        let from = field(schema)?;
        let to = field(&inner.schema)?;
        from.schema
            .non_null()
            .decodes_like(&to.schema.non_null())
            .then(|| (from.name.clone(), to.name.clone()))
    }

    /// As `reply_field`, but it may be null, or stand beside a success with no body: not both.
    fn unwrapped(&mut self, operation: &Operation, named: &Node<'d>) -> Option<Field> {
        if let Output::Json { schema, optional, .. } = &operation.output
            && let Some(field) = self
                .api
                .fields(schema)
                .and_then(|fields| fields.iter().find(|field| named.text() == Some(&field.wire)))
            && field.is_always_present()
            && !(schema.nullable || (*optional && field.schema.nullable))
        {
            return Some(field.clone());
        }
        self.reply_field(operation, named)
    }
}

pub(super) fn keys_of(place: &str) -> Vec<String> {
    place.split('.').map(str::to_owned).collect()
}
