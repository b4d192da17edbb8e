//! Reading a YAML or JSON file, however an editor saved it.

use std::{
    collections::{BTreeMap, HashMap},
    path::Path,
    rc::Rc,
};

use granit_parser::{Event, Marker, ParseResult, Parser, ScalarStyle};
use serde_json::{Map, Value};

use crate::codegen::{
    read::document::{Document, Place, child_pointer},
    report::Report,
};

const MAX_DEPTH: usize = 128;
/// Aliases of aliases can grow without bound.
const MAX_ALIASED_NODES: usize = 1_000_000;

pub fn load(path: &Path, report: &mut Report) -> Option<Document> {
    let file: Rc<str> = path.display().to_string().into();
    let start = Place { file: file.clone(), line: 1, column: 1 };
    let read = std::fs::read(path).map_err(|error| {
        Stop::new(start.clone(), format!("cannot read the file: {error}"), "check its permissions")
    });
    let parsed = read.and_then(|bytes| decode(&bytes, &start)).and_then(|text| {
        let mut reader = Reader {
            events: Parser::new_from_str(&text),
            file,
            anchors: HashMap::new(),
            aliased: 0,
            report,
        };
        // A few things are JSON but not YAML. Such a file loses only its line numbers.
        reader
            .document()
            .or_else(|stop| serde_json::from_str(&text).map(Tree::leaf).map_err(|_| stop))
    });
    match parsed {
        Ok(Tree { value, places }) if value.is_object() => {
            return Some(Document { value, start, places });
        }
        Ok(_) => report.add_at(
            start,
            "",
            "the file is empty, or not a mapping",
            "begin it with `openapi: 3.1.0`, or `overlay: 1.0.0` for an overlay",
        ),
        Err(stop) => report.add_at(stop.place, &stop.pointer, stop.problem, stop.mend),
    }
    None
}

/// A problem that ends the reading.
struct Stop {
    place: Place,
    pointer: String,
    problem: String,
    mend: &'static str,
}

impl Stop {
    fn new(place: Place, problem: impl Into<String>, mend: &'static str) -> Self {
        Self { place, pointer: String::new(), problem: problem.into(), mend }
    }
}

fn decode(bytes: &[u8], start: &Place) -> Result<String, Stop> {
    let bad = |valid: &str| {
        let place = Place {
            line: valid.split('\n').count(),
            column: valid.rsplit('\n').next().map_or(0, |line| line.chars().count()) + 1,
            ..start.clone()
        };
        Stop::new(place, "the file is neither UTF-8 nor UTF-16", "save it as UTF-8")
    };
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks::<2>();
        let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
        String::from_utf16(&units)
            .ok()
            .filter(|text| rest.is_empty() && !text.contains('\0'))
            .ok_or_else(|| bad(""))
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(u16::from_be_bytes)?,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(error) => return Err(bad(&String::from_utf8_lossy(&bytes[..error.valid_up_to()]))),
        },
    };
    Ok(text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

#[derive(Clone)]
struct Tree {
    value: Value,
    /// Relative to this value.
    places: BTreeMap<String, Place>,
}

impl Tree {
    fn leaf(value: Value) -> Self {
        Self { value, places: BTreeMap::new() }
    }
}

/// Files a child's places under its key.
fn adopt(
    places: &mut BTreeMap<String, Place>,
    key: &str,
    place: Place,
    child: BTreeMap<String, Place>,
) {
    let pointer = child_pointer("", key);
    places.extend(child.into_iter().map(|(rest, place)| (format!("{pointer}{rest}"), place)));
    places.insert(pointer, place);
}

struct Reader<'r, I> {
    events: I,
    file: Rc<str>,
    anchors: HashMap<usize, Tree>,
    aliased: usize,
    report: &'r mut Report,
}

impl<'t, I: Iterator<Item = ParseResult<'t>>> Reader<'_, I> {
    fn place(&self, marker: &Marker) -> Place {
        Place { file: self.file.clone(), line: marker.line(), column: marker.col() + 1 }
    }

    /// The next event that begins or ends a node.
    fn next(&mut self, pointer: &str) -> Result<Option<(Event<'t>, Place)>, Stop> {
        while let Some(event) = self.events.next() {
            let (event, span) = event.map_err(|error| Stop {
                pointer: pointer.to_owned(),
                ..Stop::new(
                    self.place(error.marker()),
                    format!("this is not valid YAML or JSON: {}", error.info()),
                    "check the indentation, and quote text that has `: ` or `#` in it",
                )
            })?;
            if event.is_node()
                || matches!(
                    event,
                    Event::SequenceEnd { .. }
                        | Event::MappingEnd { .. }
                        | Event::UnresolvedAlias { .. }
                )
            {
                return Ok(Some((event, self.place(&span.start))));
            }
        }
        Ok(None)
    }

    fn document(&mut self) -> Result<Tree, Stop> {
        let mut found = Tree::leaf(Value::Null);
        while let Some((event, place)) = self.next("")? {
            let tree = self.node(event, &place, "")?;
            if found.value.is_null() {
                found = tree;
            } else if !tree.value.is_null() {
                return Err(Stop::new(
                    place,
                    "a second YAML document begins here",
                    "keep one document in a file",
                ));
            }
        }
        Ok(found)
    }

    fn node(&mut self, event: Event<'t>, place: &Place, pointer: &str) -> Result<Tree, Stop> {
        let stop = |problem: &str, mend| Stop {
            pointer: pointer.to_owned(),
            ..Stop::new(place.clone(), problem, mend)
        };
        if pointer.matches('/').count() > MAX_DEPTH {
            return Err(stop(
                "this is nested too deeply",
                "move part of it to `components` and refer to it",
            ));
        }
        let tree = match &event {
            Event::Scalar { value, style, tag, .. } => {
                let is_text = !matches!(style, ScalarStyle::Plain { .. })
                    || tag.as_ref().is_some_and(|tag| tag.is_yaml_core_schema_tag("str"));
                Tree::leaf(if is_text { value.as_ref().into() } else { plain_scalar(value) })
            }
            Event::SequenceStart { .. } => self.sequence(pointer)?,
            Event::MappingStart { .. } => self.mapping(pointer)?,
            alias => {
                let tree = alias.alias_id().and_then(|id| self.anchors.get(&id));
                let tree = tree.ok_or_else(|| {
                    stop(
                        "this alias names no finished anchor",
                        "define the anchor above it; for recursion use `$ref`",
                    )
                })?;
                self.aliased += tree.places.len() + 1;
                if self.aliased > MAX_ALIASED_NODES {
                    return Err(stop(
                        "the aliases expand to too much",
                        "use `$ref` in their place",
                    ));
                }
                return Ok(tree.clone());
            }
        };
        if let Some(id) = event.anchor_id() {
            self.anchors.insert(id, tree.clone());
        }
        Ok(tree)
    }

    fn sequence(&mut self, pointer: &str) -> Result<Tree, Stop> {
        let (mut items, mut places) = (Vec::new(), BTreeMap::new());
        while let Some((event, place)) =
            self.next(pointer)?.filter(|(event, _)| !matches!(event, Event::SequenceEnd { .. }))
        {
            let index = items.len().to_string();
            let item = self.node(event, &place, &child_pointer(pointer, &index))?;
            adopt(&mut places, &index, place, item.places);
            items.push(item.value);
        }
        Ok(Tree { value: items.into(), places })
    }

    fn mapping(&mut self, pointer: &str) -> Result<Tree, Stop> {
        let (mut members, mut places, mut merged) = (Map::new(), BTreeMap::new(), Vec::new());
        while let Some((event, place)) =
            self.next(pointer)?.filter(|(event, _)| !matches!(event, Event::MappingEnd { .. }))
        {
            // A key is always text, so `200:` needs no quotes.
            let written = event
                .scalar()
                .map(|(text, style)| (text.to_owned(), matches!(style, ScalarStyle::Plain { .. })));
            let (key, is_plain) = match (written, self.node(event, &place, pointer)?.value) {
                (Some(written), _) => written,
                (None, Value::String(aliased)) => (aliased, false),
                _ => {
                    return Err(Stop {
                        pointer: pointer.to_owned(),
                        ..Stop::new(place, "a key must be text", "put quotes around it")
                    });
                }
            };
            let here = child_pointer(pointer, &key);
            let Some((event, value_place)) = self.next(&here)? else { break };
            let member = self.node(event, &value_place, &here)?;
            if key == "<<" && is_plain {
                merged.push(member);
            } else if members.contains_key(&key) {
                self.report.add_at(
                    place,
                    &here,
                    format!("`{key}` appears twice"),
                    "remove or rename one of them",
                );
            } else {
                adopt(&mut places, &key, place, member.places);
                members.insert(key, member.value);
            }
        }
        for Tree { value, places: merged_places } in merged {
            let sources = match value {
                Value::Array(items) => items
                    .into_iter()
                    .enumerate()
                    .map(|(index, item)| (format!("/{index}"), item))
                    .collect(),
                single => vec![(String::new(), single)],
            };
            for (prefix, source) in sources {
                for (key, value) in source.as_object().into_iter().flatten() {
                    members.entry(key).or_insert_with(|| value.clone());
                }
                for (inner, place) in merged_places
                    .iter()
                    .filter_map(|(inner, place)| Some((inner.strip_prefix(&prefix)?, place)))
                {
                    if inner.starts_with('/') {
                        places.entry(inner.to_owned()).or_insert_with(|| place.clone());
                    }
                }
            }
        }
        Ok(Tree { value: members.into(), places })
    }
}

/// YAML 1.2, as OpenAPI asks: `NO`, `on` and dates are text.
fn plain_scalar(text: &str) -> Value {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => true.into(),
        "false" | "False" | "FALSE" => false.into(),
        _ => {
            let integer = text
                .parse::<i64>()
                .map(Value::from)
                .or_else(|_| text.parse::<u64>().map(Value::from));
            let float =
                || text.parse().ok().and_then(serde_json::Number::from_f64).map(Value::Number);
            integer.ok().or_else(float).unwrap_or_else(|| text.into())
        }
    }
}
