//! Deciding which type a schema is.

use super::{
    Lowerer,
    lowerer::Lowering,
    parts::{Parts, non_null_types},
};
use crate::spec::{
    api::{Schema, Ty},
    read::document::Node,
};

/// How many schemas may lie within each other, through references.
const MAX_DEPTH: usize = 1000;
const MAX_SCHEMAS: usize = 1_000_000;
/// The standard library's traits stop here.
const LONGEST_TUPLE: usize = 12;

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
        match self.lowered.get(&key) {
            Some(Lowering::Done(schema)) => return (**schema).clone(),
            // Met again with no named type between, which is where Rust could tie the knot.
            Some(Lowering::Begun(open)) if *open == self.open_models => {
                self.report.warn(
                    node.clone(),
                    "a list or a map that holds itself has no Rust type, so its inside is untyped",
                    "put an object between them",
                );
                return Schema::default();
            }
            _ if self.depth >= MAX_DEPTH || self.lowered.len() >= MAX_SCHEMAS => {
                let reason = format!(
                    "schemas may nest {MAX_DEPTH} deep through references, and number {MAX_SCHEMAS}"
                );
                self.report.fatal(
                    self.document.root(),
                    reason,
                    "cut the spec down to the paths that you call",
                );
                return Schema::default();
            }
            _ => self.lowered.insert(key.clone(), Lowering::Begun(self.open_models)),
        };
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
        let reshapes = [
            "properties",
            "required",
            "items",
            "prefixItems",
            "enum",
            "const",
            "x-fraudkit-values",
        ];
        self.depth += 1;
        let mut schema = match parts.references.as_slice() {
            [target] if !parts.has(&reshapes) && !parts.has_choices() => {
                self.schema(&target.clone(), &target.key())
            }
            _ => {
                parts = parts.expanded();
                self.defined(&parts, &site)
            }
        };
        schema.nullable |= parts.nullable
            || parts.allowed().is_some_and(|values| values.iter().any(|value| !value.is_set()));
        self.refine(&mut schema, &parts);
        self.depth -= 1;
        schema.nullable &= !matches!(schema.ty, Ty::Any);
        self.lowered.insert(key, Lowering::Done(Box::new(schema.clone())));
        schema
    }

    fn defined(&mut self, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Schema {
        if !self.parts_agree(parts) {
            return Schema::default();
        }
        if let Some(union) = self.alternatives(parts, site) {
            return union;
        }
        let is_loose = parts.find("x-fraudkit-loose").is_some_and(|loose| loose.is_true());
        match parts.types().as_slice() {
            [] => Schema::default(),
            [only] => Schema::of(self.of_type(only, parts, site)),
            [only, "string"] | ["string", only] if is_loose => {
                Schema::of(self.of_type(only, parts, site))
            }
            ["integer", "number"] | ["number", "integer"] => Schema::of(Ty::Number),
            several => self.union_of_types(several, parts, site),
        }
    }

    fn parts_agree(&mut self, parts: &Parts<'d>) -> bool {
        let types = parts.types();
        let is_numeric = |name: &&str| ["integer", "number"].contains(name);
        let compatible = |name: &&str| {
            types.contains(name) || (is_numeric(name) && types.iter().any(is_numeric))
        };
        let mut agree = true;
        for node in &parts.nodes {
            let own = non_null_types(node);
            if !own.is_empty() && !own.iter().any(compatible) {
                let reason = format!(
                    "no value is both {} and {}, so it is untyped",
                    own.join(" or "),
                    types.join(" or ")
                );
                self.report.add(node.get("type"), reason, "make the parts of `allOf` agree");
                agree = false;
            }
        }
        agree
    }

    pub(super) fn of_type(&mut self, name: &str, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Ty {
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
            "array" => self.array(parts, site),
            "object" if parts.has_properties() => self.structure(parts, site),
            "object" => self.map(parts, site.hint),
            _ => Ty::Any,
        }
    }

    fn array(&mut self, parts: &Parts<'d>, site: &Site<'_, 'd>) -> Ty {
        let hint = format!("{} item", site.hint);
        let rest = parts.schemas(&["items", "additionalItems", "unevaluatedItems"]);
        let listed = ["prefixItems", "items"]
            .iter()
            .filter_map(|keyword| parts.find(keyword))
            .find(|node| !node.items().is_empty());
        let Some(listed) = listed else {
            return Ty::List(Box::new(self.intersection(&rest, &hint)));
        };

        let mut elements: Vec<_> =
            listed.items().iter().map(|item| self.schema(item, &hint)).collect();
        let length = Some(elements.len() as u64);
        let bound = |keyword| parts.find(keyword).and_then(|bound| bound.json().as_u64());
        let is_fixed = (rest.is_empty() || bound("maxItems") == length)
            && bound("minItems").is_none_or(|least| Some(least) == length)
            && bound("maxItems").is_none_or(|most| Some(most) == length);
        if is_fixed && elements.len() <= LONGEST_TUPLE {
            let is_closed = ["items", "additionalItems", "unevaluatedItems"]
                .iter()
                .any(|keyword| parts.find(keyword).is_some_and(|others| others.json() == false));
            if bound("minItems").is_none() || (bound("maxItems").is_none() && !is_closed) {
                let reason = format!(
                    "this is a tuple of {}, though the spec allows a list of another length, which would not decode",
                    elements.len()
                );
                self.report.warn(
                    listed,
                    reason,
                    "set `minItems` and `maxItems` to that length, or for a list add `items`",
                );
            }
            return Ty::Tuple(elements);
        }
        elements.extend((!rest.is_empty()).then(|| self.intersection(&rest, &hint)));
        Ty::List(Box::new(self.common(elements, listed)))
    }

    pub(super) fn map(&mut self, parts: &Parts<'d>, hint: &str) -> Ty {
        let hint = format!("{hint} value");
        let rest = parts.schemas(&["additionalProperties", "unevaluatedProperties"]);
        let Some(patterns) =
            parts.find("patternProperties").filter(|patterns| !patterns.members().is_empty())
        else {
            return Ty::Map(Box::new(self.intersection(&rest, &hint)));
        };
        let mut forms: Vec<_> =
            patterns.members().iter().map(|(_, value)| self.schema(value, &hint)).collect();
        forms.extend((!rest.is_empty()).then(|| self.intersection(&rest, &hint)));
        if parts.find("additionalProperties").is_some_and(|others| others.is_true()) {
            forms.push(Schema::default());
        }
        Ty::Map(Box::new(self.common(forms, patterns)))
    }

    /// The one type of all these, with the bounds left to the server if they could differ.
    fn common(&mut self, mut forms: Vec<Schema>, node: Node<'d>) -> Schema {
        let Some(last) = forms.pop() else { return Schema::default() };
        if forms.is_empty() {
            return last;
        }
        let personal = last.personal || forms.iter().any(|form| form.personal);
        if forms.iter().all(|form| form.decodes_like(&last)) {
            return Schema { rules: Vec::new(), personal, ..last };
        }
        self.report.add(
            node,
            "these differ in type and are not fixed in number, so each is untyped",
            "describe them with one schema, using `oneOf`",
        );
        Schema { personal, ..Schema::default() }
    }
}
