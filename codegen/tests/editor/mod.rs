//! A JSON Schema of our extensions, with which an editor completes and checks them.
//!
//! It is made from the grammar that the checker uses, with `descriptions`. OpenAPI's own keywords are
//! only followed, and not checked, so that a vendor's file passes.

mod descriptions;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use self::descriptions::description;
use crate::spec::grammar::{EXTENSION_PREFIX, Expect, Part, extensions, grammar};

/// An overlay's `update` can land on any part, so each extension is allowed anywhere in it.
const ANYWHERE: &str = "Update";
/// Our prefix, and the likely slips for it.
const LIKE_OURS: &str = "^x-f[raudkit]{6,8}-";

#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// Whatever it holds passes, but any of our keys inside it are checked.
    OpenApi,
    Fraudkit,
}

/// Whether the keys that a part requires are demanded. An overlay may add to a part that has them.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Whole,
    Addition,
}

#[derive(Default)]
struct Definitions(BTreeMap<String, Value>);

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

/// Allows no key that looks like ours but these.
fn only_ours<'k>(known: impl Iterator<Item = &'k String>) -> Value {
    let known: Vec<_> = known.filter(|key| key.starts_with(EXTENSION_PREFIX)).collect();
    // With a plain `enum` as the rule that fails, a validator lists the keys that would do.
    match known.as_slice() {
        [] => {
            json!({ "not": { "pattern": LIKE_OURS }, "errorMessage": "No x-fraudkit- key belongs here." })
        }
        _ => json!({ "if": { "pattern": LIKE_OURS }, "then": { "enum": known } }),
    }
}

impl Definitions {
    fn part(&mut self, part: Part, owner: Owner) -> Value {
        let name = format!("{part:?}");
        if !self.0.contains_key(&name) {
            // A schema holds schemas, so its name is taken before its members are defined.
            self.0.insert(name.clone(), Value::Null);
            let definition = self.define(part, owner);
            self.0.insert(name.clone(), definition);
        }
        reference(&name)
    }

    fn define(&mut self, part: Part, owner: Owner) -> Value {
        let mut properties = BTreeMap::new();
        for (keyword, expect) in grammar(part).keywords() {
            let is_ours = owner == Owner::Fraudkit || keyword.starts_with(EXTENSION_PREFIX);
            let schema = match (part, keyword) {
                (Part::Action, "update") => Some(reference(ANYWHERE)),
                _ if is_ours => Some(self.described(part, keyword, expect, Extent::Whole)),
                _ => self.leading_on(expect),
            };
            properties.extend(schema.map(|schema| (keyword.to_owned(), schema)));
        }
        let mut definition =
            json!({ "propertyNames": only_ours(properties.keys()), "properties": properties });
        let others = match part {
            Part::Paths => self.part(Part::PathItem, owner),
            Part::Responses => self.part(Part::Response, owner),
            _ => (owner == Owner::OpenApi).into(),
        };
        if others != true {
            definition["patternProperties"] = json!({ "^x-": true });
            definition["additionalProperties"] = others;
        }
        definition
    }

    /// For one of OpenAPI's keywords, if it can hold ours.
    fn leading_on(&mut self, expect: Expect) -> Option<Value> {
        let mut inner = |part| self.part(part, Owner::OpenApi);
        Some(match expect {
            Expect::One(part) => inner(part),
            Expect::ListOf(part) => json!({ "items": inner(part) }),
            Expect::OneOrList(part) => json!({ "allOf": [inner(part), { "items": inner(part) }] }),
            Expect::MapOf(part) => json!({ "additionalProperties": inner(part) }),
            _ => return None,
        })
    }

    fn described(&mut self, part: Part, keyword: &str, expect: Expect, extent: Extent) -> Value {
        let text = json!({ "type": "string" });
        let texts = json!({ "type": "array", "items": text });
        let count = json!({ "type": "integer", "minimum": 0 });
        let map_of = |value: &Value| json!({ "type": "object", "additionalProperties": value });
        let mut schema = match expect {
            Expect::Text => text,
            Expect::Flag => json!({ "type": "boolean" }),
            Expect::Count => count,
            Expect::Word(words) => json!({ "enum": words }),
            Expect::Words(words) => json!({ "type": "array", "items": { "enum": words } }),
            Expect::Texts => texts,
            Expect::Counts => map_of(&count),
            Expect::TextMap => map_of(&text),
            Expect::Places => map_of(&json!({ "anyOf": [text, texts] })),
            Expect::Values => json!({ "anyOf": [texts, map_of(&text)] }),
            Expect::One(inner) => {
                let required = if extent == Extent::Whole { grammar(inner).required } else { &[] };
                json!({ "type": "object", "required": required, "allOf": [self.part(inner, Owner::Fraudkit)] })
            }
            Expect::ListOf(inner) => {
                let item = json!({ "required": grammar(inner).required, "allOf": [self.part(inner, Owner::Fraudkit)] });
                json!({ "type": "array", "items": item })
            }
            _ => json!({}),
        };
        schema["description"] = description(part, keyword).into();
        schema
    }

    fn anywhere(&mut self) -> Value {
        let mut properties = BTreeMap::new();
        for (keyword, part) in extensions() {
            let expect = grammar(part).expects(keyword).unwrap_or(Expect::Anything);
            properties.insert(
                keyword.to_owned(),
                self.described(part, keyword, expect, Extent::Addition),
            );
        }
        json!({
            "propertyNames": only_ours(properties.keys()),
            "properties": properties,
            "additionalProperties": reference(ANYWHERE),
            "items": reference(ANYWHERE),
        })
    }
}

/// The schema as a file's text.
pub fn schema() -> String {
    let mut definitions = Definitions::default();
    let overlay = definitions.part(Part::Overlay, Owner::OpenApi);
    let spec = definitions.part(Part::Root, Owner::OpenApi);
    let anywhere = definitions.anywhere();
    definitions.0.insert(ANYWHERE.to_owned(), anywhere);
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "fraudkit's extensions in a spec, a supplement or an overlay",
        "if": { "required": ["overlay"] },
        "then": overlay,
        "else": spec,
        "definitions": definitions.0,
    });
    schema.sort_all_objects();
    format!("{schema:#}\n")
}
