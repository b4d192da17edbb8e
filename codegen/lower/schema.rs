//! Deciding which type a schema is.

use super::{
    Lowerer,
    parts::{Parts, non_null_types},
};
use crate::codegen::{
    api::{Schema, Ty},
    read::document::Node,
};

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

        // On a property the extension names the field, which the hint has in it already.
        let is_property = node.pointer.rsplit('/').nth(1) == Some("properties");
        let given = node.get("x-fraudkit-name").text().filter(|_| !is_property);
        let hint = self
            .reserved
            .get(&node.pointer)
            .map_or(given.unwrap_or(hint), String::as_str)
            .to_owned();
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
        self.refine(&mut schema, &parts);
        schema.nullable &= !matches!(schema.ty, Ty::Any);
        self.lowered.insert(key, Some(schema.clone()));
        schema
    }

    pub(super) fn referenced(&mut self, target: &Node<'d>) -> Schema {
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
            let own = non_null_types(node);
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
}
