//! Deciding which type a schema is.

use serde_json::Value;

use super::{Lowerer, bounds, text_of};
use crate::codegen::{
    api::{Clock, Schema, Ty},
    document::Node,
    names::did_you_mean,
};

/// The nodes that together say what a schema is: itself, its `allOf`, and so on.
#[derive(Default)]
pub(super) struct Parts<'d> {
    pub nodes: Vec<Node<'d>>,
    /// Targets of `$ref`s, not yet looked into.
    references: Vec<Node<'d>>,
    /// The non-null branches of a `oneOf` or `anyOf` with several.
    pub branches: Vec<Node<'d>>,
    nullable: bool,
}

impl<'d> Parts<'d> {
    pub fn of(nodes: &[Node<'d>]) -> Self {
        let mut parts = Self::default();
        nodes.iter().for_each(|node| parts.add(node));
        parts
    }

    fn add(&mut self, node: &Node<'d>) {
        if self.nodes.iter().any(|known| known.pointer == node.pointer) {
            return;
        }
        self.nodes.push(node.clone());
        self.nullable |= node.get("nullable").is_true() || type_names(node).contains(&"null");
        if let Some(target) = node
            .get("$ref")
            .target()
            .filter(|target| self.references.iter().all(|known| known.pointer != target.pointer))
        {
            self.references.push(target);
        }
        node.get("allOf").items().iter().for_each(|member| self.add(member));
        let (nulls, branches): (Vec<_>, Vec<_>) = ["oneOf", "anyOf"]
            .iter()
            .flat_map(|keyword| node.get(keyword).items())
            .partition(is_null);
        self.nullable |= !nulls.is_empty();
        match branches.as_slice() {
            [only] => self.add(only),
            _ => self.branches.extend(branches),
        }
    }

    /// With what the references name taken in.
    pub fn expanded(mut self) -> Self {
        let mut next = 0;
        while let Some(target) = self.references.get(next).cloned() {
            self.add(&target);
            next += 1;
        }
        self
    }

    /// The keyword on the first node that has it.
    pub fn find(&self, keyword: &str) -> Option<Node<'d>> {
        self.nodes.iter().map(|node| node.get(keyword)).find(Node::exists)
    }

    pub fn has(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.find(keyword).is_some())
    }

    /// The allowed values, from `enum` or `const`.
    pub fn allowed(&self) -> Option<Vec<Node<'d>>> {
        self.find("const")
            .map(|constant| vec![constant])
            .or_else(|| Some(self.find("enum")?.items()))
    }

    /// The declared types other than null, or else the one that the keywords imply.
    pub fn types(&self) -> Vec<&'d str> {
        let declared = self.nodes.iter().map(|node| {
            type_names(node).into_iter().filter(|name| *name != "null").collect::<Vec<_>>()
        });
        if let Some(types) = declared.into_iter().find(|types| !types.is_empty()) {
            return types;
        }
        let mut of_values: Vec<_> = self
            .allowed()
            .iter()
            .flatten()
            .filter(|value| value.is_set())
            .map(|value| type_of(value.json()))
            .collect();
        of_values.dedup();
        match of_values.as_slice() {
            [only] => vec![only],
            _ if self.has(&["properties", "additionalProperties"]) => vec!["object"],
            _ if self.has(&["items"]) => vec!["array"],
            _ if self.has(&["x-fraudkit-values", "contentMediaType"]) => vec!["string"],
            _ => Vec::new(),
        }
    }
}

fn type_names<'d>(node: &Node<'d>) -> Vec<&'d str> {
    let declared = node.get("type");
    let names = if declared.json().is_array() { declared.items() } else { vec![declared] };
    names.iter().filter(|name| name.exists()).map(|name| name.text().unwrap_or("null")).collect()
}

fn is_null(node: &Node<'_>) -> bool {
    let only_null =
        |values: Vec<Node<'_>>| !values.is_empty() && values.iter().all(|value| !value.is_set());
    let constant = node.get("const");
    type_names(&node.resolved()) == ["null"]
        || only_null(node.get("enum").items())
        || (constant.exists() && !constant.is_set())
}

pub(super) fn type_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.as_f64().is_some_and(|number| number.fract() == 0.0) => {
            "integer"
        }
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// What is being lowered, for naming a new type and finding it again.
pub(super) struct Site<'s, 'd> {
    pub key: Vec<String>,
    pub node: &'s Node<'d>,
    pub hint: &'s str,
}

impl<'d> Lowerer<'d, '_> {
    /// `hint` names the type if the schema needs one and is no component.
    pub(super) fn schema(&mut self, node: &Node<'d>, hint: &str) -> Schema {
        self.intersection(std::slice::from_ref(node), hint)
    }

    /// The schema that satisfies all of `nodes`.
    pub(super) fn intersection(&mut self, nodes: &[Node<'d>], hint: &str) -> Schema {
        let Some(node) = nodes.first() else { return Schema::default() };
        let key: Vec<String> = nodes.iter().map(|node| node.pointer.clone()).collect();
        if let Some(known) = self.lowered.get(&key) {
            // A list that holds itself has no Rust type, so its inside stays untyped.
            return known.clone().unwrap_or_default();
        }
        self.lowered.insert(key.clone(), None);
        if node.json() == false {
            self.report.add(
                node.clone(),
                "the schema `false` allows no value",
                "remove this property, or give it a type",
            );
        }

        let hint = self.reserved.get(&node.pointer).map_or(hint, String::as_str).to_owned();
        let site = Site { key: key.clone(), node, hint: &hint };
        let mut parts = Parts::of(nodes);
        let reshapes = ["properties", "required", "items", "enum", "const", "x-fraudkit-values"];
        let mut schema = match parts.references.as_slice() {
            [target] if !parts.has(&reshapes) && parts.branches.is_empty() => {
                self.referenced(&target.clone())
            }
            _ => {
                parts = parts.expanded();
                self.defined(&parts, &site)
            }
        };
        schema.nullable |= parts.nullable
            || parts.allowed().is_some_and(|values| values.iter().any(|value| !value.is_set()));
        self.annotate(&mut schema, &parts);
        schema.nullable &= !matches!(schema.ty, Ty::Any);
        self.lowered.insert(key, Some(schema.clone()));
        schema
    }

    fn referenced(&mut self, target: &Node<'d>) -> Schema {
        // An alias that is being lowered can be met again through the type that it names.
        let is_unfinished =
            matches!(self.lowered.get(std::slice::from_ref(&target.pointer)), Some(None));
        let target = if is_unfinished { target.resolved() } else { target.clone() };
        self.schema(&target, &target.key())
    }

    fn defined(&mut self, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Schema {
        self.check_parts_agree(parts);
        if !parts.branches.is_empty() {
            return self.alternatives(parts, site);
        }
        match parts.types().as_slice() {
            [] => Schema::default(),
            [only] => Schema::of(self.of_type(only, parts, site)),
            ["integer", "number"] | ["number", "integer"] => Schema::of(Ty::Number),
            several => self.union_of_types(several, parts, site),
        }
    }

    fn check_parts_agree(&mut self, parts: &Parts<'d>) {
        let types = parts.types();
        let compatible = |name: &&str| {
            types.contains(name)
                || (["integer", "number"].contains(name)
                    && types.iter().any(|ty| ["integer", "number"].contains(ty)))
        };
        for node in &parts.nodes {
            let own: Vec<_> = type_names(node).into_iter().filter(|name| *name != "null").collect();
            if !own.is_empty() && !own.iter().any(compatible) {
                self.report.add(
                    node.get("type"),
                    format!("no value is both {} and {}", own.join(" or "), types.join(" or ")),
                    "make the parts of `allOf` agree",
                );
            }
        }
    }

    pub(super) fn of_type(&mut self, name: &str, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Ty {
        let all = |keyword: &str| {
            parts
                .nodes
                .iter()
                .map(|node| node.get(keyword))
                .filter(|node| node.json().is_object())
                .collect::<Vec<_>>()
        };
        match name {
            "boolean" => Ty::Boolean,
            "integer" => Ty::Integer,
            "number" => Ty::Number,
            "string"
                if parts.find("const").is_none() && parts.has(&["enum", "x-fraudkit-values"]) =>
            {
                self.enumeration(std::slice::from_ref(parts), parts, site)
            }
            "string" => Ty::Text,
            "array" => {
                Ty::List(Box::new(self.intersection(&all("items"), &format!("{} item", site.hint))))
            }
            "object"
                if parts.nodes.iter().any(|node| !node.get("properties").members().is_empty()) =>
            {
                self.structure(parts, site)
            }
            "object" => Ty::Map(Box::new(
                self.intersection(&all("additionalProperties"), &format!("{} value", site.hint)),
            )),
            _ => Ty::Any,
        }
    }

    /// Applies the keywords that refine a type without defining one.
    fn annotate(&mut self, schema: &mut Schema, parts: &Parts<'d>) {
        bounds::collect(schema, parts, self.report);
        let format = parts.find("format").and_then(|format| format.text());
        match (&schema.ty, format) {
            (Ty::Text, Some("date-time")) => schema.ty = Ty::Time(Clock::Rfc3339),
            (Ty::Text, Some("date")) => schema.ty = Ty::Date,
            _ => {}
        }
        let holds_bytes = parts
            .find("contentMediaType")
            .and_then(|media| media.text())
            .is_some_and(|media| !crate::codegen::check::is_json(media));
        if format == Some("binary") || (holds_bytes && !parts.has(&["contentEncoding"])) {
            schema.file.get_or_insert(None);
        }
        if let Some(named) = parts.find("x-fraudkit-type") {
            self.substitute(schema, &named);
        }
        schema.doc = parts.find("description").as_ref().and_then(text_of).or(schema.doc.take());
        schema.personal |= parts.nodes.iter().any(|node| node.get("x-fraudkit-personal").is_true());

        let mut misplaced = |node: Node<'_>, needed: &str| {
            self.report.add(
                node.clone(),
                format!("`{}` needs {needed}", node.key()),
                "mend the schema's type, or remove the extension",
            );
        };
        if let Some(time) = parts.find("x-fraudkit-time") {
            let clock = match time.text() {
                Some("unix-seconds") => Clock::Seconds,
                Some("unix-milliseconds") => Clock::Milliseconds,
                _ => Clock::SecondsOrMilliseconds,
            };
            match schema.ty {
                Ty::Integer
                | Ty::Number
                | Ty::Time(Clock::Seconds | Clock::Milliseconds | Clock::SecondsOrMilliseconds) => {
                    schema.ty = Ty::Time(clock)
                }
                _ => misplaced(time, "an integer or a number"),
            }
        }
        if let Some(secret) = parts.find("x-fraudkit-secret").filter(Node::is_true) {
            match schema.ty {
                Ty::Text | Ty::Secret => schema.ty = Ty::Secret,
                _ => misplaced(secret, "a plain string"),
            }
        }
        if let Some(limit) = parts.find("x-fraudkit-max-bytes") {
            match &mut schema.file {
                Some(max_bytes) => *max_bytes = limit.json().as_f64().map(|bytes| bytes as u64),
                None => misplaced(limit, "a file (`contentMediaType`, or `format: binary`)"),
            }
        }
        if let Some(entry) = parts.find("x-fraudkit-entry") {
            match schema.ty {
                Ty::Map(_) => schema.entry = text_of(&entry),
                _ => misplaced(entry, "an object with `additionalProperties` only"),
            }
        }
        if let Some(values) =
            parts.find("x-fraudkit-values").filter(|_| !matches!(schema.ty, Ty::Enum(_)))
        {
            misplaced(values, "a string");
        }
        if let Some(key) =
            parts.find("x-fraudkit-keyed-by").filter(|_| !matches!(schema.ty, Ty::KeyedList(..)))
        {
            misplaced(
                key,
                "a `oneOf` of an array and a map of the same object, which has that property",
            );
        }
    }

    /// `x-fraudkit-type`: a component's type in place of a plain string, with its nullability kept.
    fn substitute(&mut self, schema: &mut Schema, named: &Node<'d>) {
        let name = named.text().unwrap_or_default();
        let components = self.document.root().get("components").get("schemas");
        if !components.get(name).exists() {
            let mend = did_you_mean(
                name,
                components.members().into_iter().map(|(key, _)| key),
                "give the key of a schema in `components`",
            );
            return self.report.add(named.clone(), format!("there is no schema `{name}`"), mend);
        }
        let replacement = self.referenced(&components.get(name));
        match (&schema.ty, &replacement.ty) {
            // If the vendor comes to list the values itself, our name stays.
            (Ty::Text | Ty::Enum(_), Ty::Enum(_)) | (Ty::Map(_), Ty::Map(_) | Ty::Struct(_)) => {}
            (Ty::Text, Ty::Map(_) | Ty::Struct(_)) => {
                (schema.is_embedded, schema.rules, schema.default) = (true, Vec::new(), None)
            }
            _ => {
                return self.report.add(
                    named.clone(),
                    format!("`{name}` cannot stand for this schema, whose type differs"),
                    "if the vendor changed the type, remove this extension",
                );
            }
        }
        if replacement.rule("enum").is_some() {
            schema.rules.retain(|rule| rule.keyword != "enum");
        }
        schema.rules.extend(replacement.rules);
        schema.personal |= replacement.personal;
        (schema.ty, schema.entry, schema.doc) =
            (replacement.ty, replacement.entry, replacement.doc);
    }
}
