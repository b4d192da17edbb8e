//! Gathering what a schema says from its `$ref`, `allOf` and nullable forms.

use serde_json::Value;

use crate::spec::read::document::Node;

/// The nodes that together say what a schema is: itself, its `allOf`, and so on.
#[derive(Default)]
pub(super) struct Parts<'d> {
    pub nodes: Vec<Node<'d>>,
    /// Targets of `$ref`s, not yet looked into.
    pub references: Vec<Node<'d>>,
    /// The `oneOf` and `anyOf` keywords with several non-null branches, and those branches.
    choices: Vec<(Node<'d>, Vec<Node<'d>>)>,
    pub nullable: bool,
}

impl<'d> Parts<'d> {
    pub fn of(nodes: &[Node<'d>]) -> Self {
        let mut parts = Self::default();
        nodes.iter().for_each(|node| parts.add(node));
        parts
    }

    fn add(&mut self, node: &Node<'d>) {
        if self.includes(node) {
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
            [] => {}
            _ => self.choices.push((
                node.get(if node.get("oneOf").exists() { "oneOf" } else { "anyOf" }),
                branches,
            )),
        }
    }

    pub fn includes(&self, node: &Node<'_>) -> bool {
        self.nodes.iter().any(|known| known.pointer == node.pointer)
    }

    /// The choices that are not made yet. A branch that extends the schema which lists it has made one.
    pub fn open_choices(&self) -> impl Iterator<Item = &(Node<'d>, Vec<Node<'d>>)> {
        let is_taken = |branch: &Node<'d>| {
            self.includes(branch)
                || branch.get("$ref").target().is_some_and(|target| self.includes(&target))
        };
        self.choices.iter().filter(move |(_, branches)| !branches.iter().any(is_taken))
    }

    pub fn has_choices(&self) -> bool {
        self.open_choices().next().is_some()
    }

    pub fn has_properties(&self) -> bool {
        self.nodes.iter().any(|node| {
            node.json()["properties"].as_object().is_some_and(|properties| !properties.is_empty())
        })
    }

    /// The schemas under any of these keywords, but for `true` and `false`.
    pub fn schemas(&self, keywords: &[&str]) -> Vec<Node<'d>> {
        let found =
            self.nodes.iter().flat_map(|node| keywords.iter().map(|keyword| node.get(keyword)));
        found.filter(|node| node.json().is_object()).collect()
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
        self.nodes
            .iter()
            .find(|node| node.json().get(keyword).is_some())
            .map(|node| node.get(keyword))
    }

    pub fn has(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.find(keyword).is_some())
    }

    /// Whether the object is said to take keys beside its properties.
    pub fn is_open(&self) -> bool {
        let allows = |keyword| self.find(keyword).is_some_and(|others| others.json() != false);
        ["additionalProperties", "patternProperties", "unevaluatedProperties"]
            .into_iter()
            .any(allows)
    }

    pub fn is_personal(&self) -> bool {
        self.nodes.iter().any(|node| node.get("x-fraudkit-personal").is_true())
    }

    /// The allowed values, from `enum` or `const`.
    pub fn allowed(&self) -> Option<Vec<Node<'d>>> {
        self.find("const")
            .map(|constant| vec![constant])
            .or_else(|| Some(self.find("enum")?.items()))
    }

    /// Whether each part that lists its values lists this one.
    pub fn all_allow(&self, value: &Value) -> bool {
        let mut lists = self.nodes.iter().filter_map(|node| node.json()["enum"].as_array());
        lists.all(|listed| listed.contains(value))
    }

    /// The declared types other than null, or else the one that the keywords imply.
    pub fn types(&self) -> Vec<&'d str> {
        if let Some(types) = self.nodes.iter().map(non_null_types).find(|types| !types.is_empty()) {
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
            _ if self.has(&[
                "properties",
                "additionalProperties",
                "patternProperties",
                "propertyNames",
            ]) =>
            {
                vec!["object"]
            }
            _ if self.has(&["items", "prefixItems"]) => vec!["array"],
            _ if self.has(&["x-fraudkit-values", "contentMediaType"]) => vec!["string"],
            _ => Vec::new(),
        }
    }
}

pub(super) fn non_null_types<'d>(node: &Node<'d>) -> Vec<&'d str> {
    type_names(node).into_iter().filter(|name| *name != "null").collect()
}

fn type_names<'d>(node: &Node<'d>) -> Vec<&'d str> {
    let names = node.get("type").items_or_self();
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
