//! Walking a spec by its structure, so that an example is never taken for a schema.
//!
//! `grammar` lists the keywords that each part may have. This file walks the document against it,
//! reports what is stray or of the wrong kind, and collects the examples for lowering to check.

use std::collections::HashSet;

use serde_json::Value;

use super::{
    grammar::{self, EXTENSION_PREFIX, Expect, Grammar, Part, TYPES, extensions, grammar, is_json},
    names::{did_you_mean, suggestion},
    read::{
        self,
        document::{Document, Node},
    },
    report::Report,
};

/// An example, and the schema that it should fit.
pub struct Example<'d> {
    pub schema: Node<'d>,
    pub value: Node<'d>,
}

/// Reports what is misspelt, misplaced or of the wrong type, and returns the examples found.
pub fn check<'d>(spec: &'d Document, report: &mut Report) -> Vec<Example<'d>> {
    let version = spec.root().get("openapi");
    let written = version.text().map_or_else(|| version.json().to_string(), str::to_owned);
    let dialect = spec.root().get("jsonSchemaDialect");
    if dialect
        .text()
        .is_some_and(|name| !name.contains("spec.openapis.org/") && !name.contains("2020-12"))
    {
        report.warn(
            dialect,
            "schemas are read as JSON Schema 2020-12, and not in this dialect",
            "check the keywords that differ, or remove this",
        );
    }
    let is = |known: &str| written == known || written.starts_with(&format!("{known}."));
    if !version.exists() {
        report.fatal(
            spec.root(),
            "the top level needs `openapi`",
            "add `openapi: 3.1.0`, if this is an OpenAPI file",
        );
    } else if !is("3") {
        report.fatal(
            version,
            format!("OpenAPI {written} is not supported"),
            "convert the file to 3.0 or 3.1",
        );
    } else if !is("3.0") && !is("3.1") {
        report.add(
            version,
            format!("OpenAPI {written} is not supported, and is read as 3.1"),
            "convert the file to 3.0 or 3.1",
        );
    }
    walk(spec, Part::Root, report)
}

pub fn check_overlay(overlay: &Document, report: &mut Report) {
    walk(overlay, Part::Overlay, report);
}

fn walk<'d>(document: &'d Document, part: Part, report: &mut Report) -> Vec<Example<'d>> {
    let mut walker = Walker {
        report,
        examples: Vec::new(),
        seen: HashSet::new(),
        targets: vec![(document.root(), part)],
        others: HashSet::new(),
    };
    while let Some((node, part)) = walker.targets.pop() {
        walker.part(&node, part);
    }
    walker.examples
}

struct Walker<'d, 'r> {
    report: &'r mut Report,
    examples: Vec<Example<'d>>,
    seen: HashSet<String>,
    /// What references name, which can lie where the walk does not go.
    targets: Vec<(Node<'d>, Part)>,
    /// Extensions that are known to be other tools'.
    others: HashSet<&'d str>,
}

impl<'d> Walker<'d, '_> {
    fn part(&mut self, node: &Node<'d>, part: Part) {
        let grammar = grammar(part);
        if (part == Part::Schema && node.json().is_boolean())
            || !self.seen.insert(node.pointer.clone())
        {
            return;
        }
        if !node.json().is_object() {
            return self.report.add(
                node.clone(),
                format!("{} must be a mapping", grammar.name),
                "write it as `keyword: value` lines, or `{}` if it is empty",
            );
        }
        let is_reference = node.get("$ref").exists();
        let missing: Vec<_> = grammar
            .required
            .iter()
            .filter(|keyword| !is_reference && !node.get(keyword).exists())
            .copied()
            .collect();
        if !missing.is_empty() {
            self.report.add(
                node.clone(),
                format!("{} needs `{}`", grammar.name, missing.join("` and `")),
                "add it",
            );
        }
        self.members(node, part, &grammar);
        let has_schema = node.get("schema").exists() || node.get("content").exists();
        if part == Part::Parameter && !is_reference && !has_schema {
            self.report.add(node.clone(), "a parameter needs `schema`", "add it");
        }
        self.collect_examples(node, part);
    }

    /// Checks each keyword of a part, and what it holds.
    fn members(&mut self, node: &Node<'d>, part: Part, grammar: &Grammar) {
        let is_reference = node.get("$ref").exists();
        for (key, member) in node.members() {
            match (grammar.expects(key), part) {
                (Some(_), _)
                    if is_reference
                        && !matches!(part, Part::Schema)
                        && !matches!(key, "$ref" | "summary" | "description") =>
                {
                    self.report.add(
                        member,
                        format!("`{key}` beside `$ref` would be ignored"),
                        "move it to what `$ref` names",
                    );
                }
                (Some(Expect::Reference), _) => self.reference(&member, part),
                (Some(expect), _) => self.value(&member, expect),
                (None, Part::Root) if key == read::OTHER_FILES => {}
                (None, _) if key.starts_with("x-") => self.foreign_extension(member, key, grammar),
                (None, Part::Paths) => self.part(&member, Part::PathItem),
                (None, Part::Responses) if is_status(key) => self.part(&member, Part::Response),
                (None, Part::Responses) => self.report.add(
                    member,
                    format!("`{key}` is not a status"),
                    "use a number like 200, a range like 2XX, or `default`",
                ),
                (None, _) => {
                    let help = did_you_mean(
                        key,
                        grammar.keywords().map(|(keyword, _)| keyword),
                        "remove it, check its indentation, or quote text that has a comma in it",
                    );
                    self.report.add(
                        member,
                        format!("`{key}` is not a keyword of {}", grammar.name),
                        help,
                    );
                }
            }
        }
    }

    /// Other tools' extensions are left alone, unless they look like a slip for one of ours.
    fn foreign_extension(&mut self, node: Node<'d>, key: &'d str, grammar: &Grammar) {
        if self.others.contains(key) {
            return;
        }
        let ours = || extensions().map(|(keyword, _)| keyword);
        let unprefixed = format!("{EXTENSION_PREFIX}{}", &key[2..]);
        let lacks_prefix = ["personal", "secret", "repeatable"].contains(&&key[2..]);
        if lacks_prefix && !self.report.is_strict(&node) {
            return;
        }
        if let Some((_, home)) = extensions().find(|(keyword, _)| *keyword == key) {
            self.report.add(
                node,
                format!("`{key}` has no effect on {}", grammar.name),
                format!("put it on {}", grammar::grammar(home).name),
            );
        } else if lacks_prefix
            || suggestion(key, ours()).is_some()
            || key.split('-').nth(1).is_some_and(|word| suggestion(word, ["fraudkit"]).is_some())
        {
            let help = did_you_mean(
                if lacks_prefix { &unprefixed } else { key },
                ours(),
                "docs/extensions.md lists the extensions",
            );
            self.report.fatal(node, format!("`{key}` is not an extension of fraudkit"), help);
        } else {
            self.others.insert(key);
        }
    }

    fn value(&mut self, node: &Node<'d>, expect: Expect) {
        let json = node.json();
        let all_text = |nodes: Vec<Node<'_>>| nodes.iter().all(|item| item.text().is_some());
        let is_texts = || json.is_array() && all_text(node.items());
        let is_text_map = || {
            json.is_object()
                && all_text(node.members().into_iter().map(|(_, member)| member).collect())
        };
        let (fits, wanted) = match expect {
            Expect::Anything | Expect::Reference => return,
            Expect::One(part) => return self.part(node, part),
            Expect::OneOrList(part) => {
                return node.items_or_self().iter().for_each(|item| self.part(item, part));
            }
            Expect::Words(words) => {
                node.items().iter().for_each(|item| self.word(item, words));
                (json.is_array(), "a list")
            }
            Expect::Counts => {
                node.members().iter().for_each(|(_, member)| self.value(member, Expect::Count));
                (json.is_object(), "a mapping")
            }
            Expect::Word(words) => return self.word(node, words),
            Expect::Types => {
                // YAML reads an unquoted `null` as no value.
                return node
                    .items_or_self()
                    .iter()
                    .filter(|name| name.is_set())
                    .for_each(|name| self.word(name, &TYPES));
            }
            Expect::Unsupported(help) => {
                return self.report.add(
                    node.clone(),
                    format!("`{}` is not supported", node.key()),
                    help,
                );
            }
            Expect::ListOf(part) => {
                node.items().iter().for_each(|item| self.part(item, part));
                (json.is_array(), "a list")
            }
            Expect::MapOf(part) => {
                node.members().iter().for_each(|(_, member)| self.part(member, part));
                (json.is_object(), "a mapping")
            }
            Expect::Text if matches!(node.key().as_str(), "title" | "summary" | "description") => {
                (!json.is_object() && !json.is_array(), "text")
            }
            Expect::Text => (json.is_string(), "text"),
            Expect::Flag => (json.is_boolean(), "true or false"),
            Expect::Number => (json.is_number(), "a number"),
            Expect::NumberOrFlag => (json.is_number() || json.is_boolean(), "a number"),
            Expect::Count => (
                json.as_f64().is_some_and(|count| count >= 0.0 && count.fract() == 0.0),
                "a whole number, 0 or more",
            ),
            Expect::Items => (json.is_array(), "a list"),
            Expect::Texts => (is_texts(), "a list of names"),
            Expect::TextMap => (is_text_map(), "a mapping to text"),
            Expect::Places => {
                let are_places = |places: &serde_json::Value| {
                    places.is_string()
                        || places
                            .as_array()
                            .is_some_and(|list| list.iter().all(serde_json::Value::is_string))
                };
                let fits = node.json().as_object().is_some_and(|map| map.values().all(are_places));
                (fits, "a mapping to text, or to lists of text")
            }
            Expect::Values => (
                is_texts() || is_text_map(),
                "a list of text values, or a mapping from each to its description",
            ),
        };
        if !fits {
            let help = match (node.key().as_str(), json) {
                ("required", Value::Bool(_)) => {
                    "list the property's name in `required` of the object that holds it".to_owned()
                }
                _ => format!("write {wanted} here, minding the quotes"),
            };
            self.report.add(node.clone(), format!("`{}` must be {wanted}", node.key()), help);
        }
    }

    fn word(&mut self, node: &Node<'d>, words: &[&str]) {
        let word = node.text().map_or_else(|| node.json().to_string(), str::to_owned);
        if !words.contains(&word.as_str()) {
            let help = did_you_mean(&word, words.iter().copied(), "use one of those");
            self.report.add(
                node.clone(),
                format!("`{word}` is not one of {}", words.join(", ")),
                help,
            );
        }
    }

    fn reference(&mut self, node: &Node<'d>, part: Part) {
        if let Some(text) = node.text().filter(|text| {
            is_anchor(text) || (!text.starts_with('#') && has_id(&node.document.value, text))
        }) {
            let reason = format!(
                "`{text}` refers to a schema by its `$anchor` or `$id`, and only an `$anchor` that is in the same file is followed"
            );
            let help =
                "refer to it by its place, as `#/components/schemas/Name`, here or in an overlay";
            return self.report.fatal(node.clone(), reason, help);
        }
        self.targets.extend(node.target().map(|target| (target, part)));
        let (problem, help) = match (node.text(), node.target()) {
            (None, _) => (
                "`$ref` must be text".to_owned(),
                "put quotes around it, or YAML reads `#` as a comment".to_owned(),
            ),
            (Some(text), _) if !text.starts_with('#') => (
                format!("`{text}` {}", read::refusal(text)),
                "put that file in the spec's folder, and refer to it by a relative path".to_owned(),
            ),
            (Some(text), None) => {
                let (parent, name) = text[1..].rsplit_once('/').unwrap_or_default();
                let siblings = node.document.at(parent).members().into_iter().map(|(key, _)| key);
                (
                    format!("`{text}` does not exist"),
                    did_you_mean(name, siblings, "define it, or fix the name"),
                )
            }
            (_, Some(target))
                if target.resolved().exists() || target.get("$ref").target().is_none() =>
            {
                return;
            }
            (Some(text), Some(_)) => (
                format!("`{text}` leads only to other references"),
                "let one of them be a definition".to_owned(),
            ),
        };
        self.report.fatal(node.clone(), problem, help);
    }

    fn collect_examples(&mut self, node: &Node<'d>, part: Part) {
        let (schema, listed) = match part {
            Part::Schema => (node.clone(), node.get("examples").items()),
            Part::Parameter => (node.get("schema"), node.named_examples()),
            Part::Media if is_json(&node.key()) || node.key().starts_with("multipart/") => {
                (node.get("schema"), node.named_examples())
            }
            _ => return,
        };
        let values = listed
            .into_iter()
            .chain([node.get("example")])
            .filter(|value| value.exists() && schema.exists());
        self.examples.extend(values.map(|value| Example { schema: schema.clone(), value }));
    }
}

/// A fragment that is a plain name, where a place would begin with a slash.
fn is_anchor(reference: &str) -> bool {
    reference.split_once('#').is_some_and(|(_, name)| !name.is_empty() && !name.contains('/'))
}

/// Whether some schema's `$id` is what `reference` names, as it stands or relative to another.
fn has_id(json: &Value, reference: &str) -> bool {
    let name = reference.split('#').next().unwrap_or_default().trim_start_matches(['.', '/']);
    match json {
        Value::Object(members) => {
            json["$id"].as_str().is_some_and(|id| !name.is_empty() && id.ends_with(name))
                || members.values().any(|member| has_id(member, reference))
        }
        Value::Array(items) => items.iter().any(|item| has_id(item, reference)),
        _ => false,
    }
}

fn is_status(key: &str) -> bool {
    matches!(
        key.to_ascii_uppercase().as_bytes(),
        b"DEFAULT" | [b'1'..=b'5', b'0'..=b'9', b'0'..=b'9'] | [b'1'..=b'5', b'X', b'X']
    )
}
