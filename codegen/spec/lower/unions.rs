//! `oneOf`, `anyOf` and lists of types.

use super::{Lowerer, parts::Parts, schema::Site, text_of};
use crate::spec::{
    api::{Alternative, Body, Keyword, Rule, Schema, Ty},
    names::{Namespace, OTHER_VARIANT, pascal},
    read::document::Node,
};

impl<'d> Lowerer<'d, '_> {
    /// The type of a `oneOf` or `anyOf` with several branches, unless they only add conditions.
    pub(super) fn alternatives(
        &mut self,
        parts: &Parts<'d>,
        site: &Site<'_, 'd>,
    ) -> Option<Schema> {
        let nodes = self.branches(parts);
        let branches: Vec<_> =
            nodes.iter().map(|branch| Parts::of(std::slice::from_ref(branch)).expanded()).collect();
        if branches.is_empty() {
            return None;
        }
        if branches.iter().all(|branch| branch.types() == ["string"])
            && branches.iter().any(|branch| branch.allowed().is_some())
        {
            let mut schema = Schema::of(self.enumeration(&branches, parts, site));
            if let Some(lists) = branches.iter().map(Parts::allowed).collect::<Option<Vec<_>>>() {
                let value = lists.iter().flatten().map(|value| value.json().clone()).collect();
                schema.rules.push(Rule { keyword: Keyword::Enum, value });
            }
            return Some(schema);
        }
        if let Some(list) = parts
            .find("x-fraudkit-keyed-by")
            .and_then(|key| self.keyed_list(key.text()?, &nodes, site))
        {
            return Some(list);
        }

        let name = self.begin(site, Ty::Union);
        let discriminator = parts.find("discriminator");
        let mut names = Namespace::reserving(&[OTHER_VARIANT]);
        let mut alternatives = Vec::new();
        let mut nullable = false;
        for (branch, branch_parts) in nodes.iter().zip(&branches) {
            let title = branch.get("title").text();
            let target = branch.get("$ref").target().map(|target| target.key());
            // Properties beside the choice belong to each branch that does not have them already.
            let mut shared =
                parts.nodes.iter().filter(|node| !node.get("properties").members().is_empty());
            let schema = if shared.all(|node| branch_parts.includes(node)) {
                self.schema(branch, &format!("{name} {}", title.unwrap_or("choice")))
            } else {
                let hint = format!("{name} {}", title.or(target.as_deref()).unwrap_or("choice"));
                self.intersection(&[std::slice::from_ref(branch), &parts.nodes].concat(), &hint)
            };
            let tags = discriminator
                .as_ref()
                .map(|discriminator| {
                    self.tags(
                        discriminator,
                        branch,
                        branch.get("$ref").target(),
                        branch_parts,
                        &schema,
                    )
                })
                .unwrap_or_default();
            let label =
                tags.first().map(String::as_str).or(title).map_or_else(|| label(&schema), pascal);
            nullable |= schema.nullable;
            alternatives.push(Alternative {
                tags,
                source: target.or(title.map(str::to_owned)),
                ..Alternative::new(names.claim(label), schema.non_null())
            });
        }
        let discriminator =
            discriminator.and_then(|discriminator| text_of(&discriminator.get("propertyName")));
        self.define(&name, parts, site, Body::Union { alternatives, discriminator });
        Some(Schema { nullable, ..Schema::of(Ty::Union(name)) })
    }

    /// The branches that are forms of the value. A choice among conditions is left to the server.
    fn branches(&mut self, parts: &Parts<'d>) -> Vec<Node<'d>> {
        let mut branches = Vec::new();
        let is_typed = !parts.types().is_empty();
        for (keyword, choice) in parts.open_choices() {
            let is_condition = |branch: &Node<'d>| {
                let branch = Parts::of(std::slice::from_ref(branch)).expanded();
                let adds_nothing = branch.types().is_empty()
                    || (branch.types() == ["object"]
                        && !branch.has_properties()
                        && parts.has_properties());
                adds_nothing && !branch.has_choices()
            };
            let help =
                "the server checks it; in a file of your own, remove it or give each branch a type";
            if is_typed && choice.iter().all(is_condition) {
                let reason = "a choice among conditions cannot be checked before sending";
                match parts.has_properties() {
                    true => self.report.add(keyword.clone(), reason, help),
                    false => self.report.warn(keyword.clone(), reason, help),
                }
            } else if parts.has_properties() && !branches.is_empty() {
                self.report.add(
                    keyword.clone(),
                    "a second choice beside `properties` is not typed; its fields are in `extra`",
                    "make one `oneOf` of them",
                );
            } else {
                branches.extend(choice.iter().cloned());
            }
        }
        branches
    }

    /// The discriminator's values for a branch: by `mapping`, by its own constant, or by its name.
    pub(super) fn tags(
        &mut self,
        discriminator: &Node<'d>,
        branch: &Node<'d>,
        target: Option<Node<'d>>,
        parts: &Parts<'d>,
        schema: &Schema,
    ) -> Vec<String> {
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
            let definitions = Parts::of(&definitions).expanded();
            let listed = definitions.allowed().unwrap_or_default();
            tags.extend(
                listed.iter().filter(|tag| definitions.all_allow(tag.json())).filter_map(text_of),
            );
            // A list that the alternatives share has each one's name in it.
            if let Some(name) = target.as_ref().map(Node::key).filter(|name| tags.contains(name))
                && self.are_components(&tags)
            {
                tags = vec![name];
            }
        }
        if tags.is_empty() {
            tags.extend(target.map(|target| target.key()));
        }
        if tags.is_empty() || !matches!(schema.ty, Ty::Struct(_) | Ty::Union(_) | Ty::Map(_)) {
            tags.clear();
            self.report.add(
                branch.clone(),
                "the discriminator cannot choose this branch, so its required properties do",
                "make it a `$ref` to an object schema",
            );
        }
        tags
    }

    fn are_components(&self, names: &[String]) -> bool {
        let components = self.document.root().get("components").get("schemas");
        names.iter().all(|name| components.get(name).exists())
    }

    fn keyed_list(
        &mut self,
        key: &str,
        branches: &[Node<'d>],
        site: &Site<'_, 'd>,
    ) -> Option<Schema> {
        let [first, second] = branches else { return None };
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
        let mut names = Namespace::reserving(&[OTHER_VARIANT]);
        let mut alternatives = Vec::new();
        for type_name in types {
            let inner = Site {
                key: [site.key.as_slice(), &[(*type_name).to_owned()]].concat(),
                node: site.node,
                hint: &format!("{name} {type_name}"),
            };
            let schema = Schema::of(self.of_type(type_name, parts, &inner));
            alternatives.push(Alternative::new(names.claim(label(&schema)), schema));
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
        Ty::Integer | Ty::Unsigned => "Integer",
        Ty::Number | Ty::Decimal => "Number",
        Ty::Text | Ty::Secret => "Text",
        Ty::Date => "Date",
        Ty::Time(_) => "Time",
        Ty::List(_) | Ty::KeyedList(..) | Ty::Tuple(_) => "List",
        Ty::Map(_) => "Map",
    }
    .to_owned()
}
