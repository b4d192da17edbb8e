//! Reading a YAML or JSON file, however an editor saved it.

use std::{
    collections::{BTreeMap, HashMap},
    fs::File,
    io::Read,
    path::Path,
    rc::Rc,
};

use granit_parser::{Event, Marker, ParseResult, Parser, ScalarStyle};
use serde_json::{Map, Value};

use crate::spec::{
    read::document::{Document, Position, child_pointer},
    report::Report,
};

/// For all the files of one API together.
pub const MAX_BYTES: u64 = 32 << 20;
const MAX_DEPTH: usize = 128;
/// In bytes of text, with 16 for each node. Aliases of aliases can grow without bound.
const MAX_ALIASED: usize = 16 << 20;

fn read(path: &Path, most: u64) -> std::io::Result<Vec<u8>> {
    // Checked before opening, which would hang on a pipe.
    if !path.metadata()?.is_file() {
        return Err(std::io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(most + 1).read_to_end(&mut bytes).map(|_| bytes)
}

/// A file's text, unparsed.
pub fn text(path: &Path) -> Result<String, String> {
    let bytes = read(path, MAX_BYTES).map_err(|error| format!("cannot read the file: {error}"))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(format!("the file has more than {} MiB", MAX_BYTES >> 20));
    }
    decode(&bytes, &Position { file: "".into(), line: 1, column: 1 }).map_err(|stop| stop.problem)
}

/// Reads `path`, unless its `text` is given, and takes its size off `allowance`.
pub fn load(
    path: &Path,
    text: Option<&str>,
    allowance: &mut u64,
    report: &mut Report,
) -> Option<Document> {
    let file: Rc<str> = path.display().to_string().into();
    let start = Position { file: file.clone(), line: 1, column: 1 };
    let bytes =
        text.map_or_else(|| read(path, *allowance), |text| Ok(text.into())).map_err(|error| {
            Stop::new(
                start.clone(),
                format!("cannot read the file: {error}"),
                "check its name and its permissions",
            )
        });
    let parsed = bytes.and_then(|bytes| {
        *allowance = allowance.checked_sub(bytes.len() as u64).ok_or_else(|| {
            let problem = format!("an API's files may have {} MiB in all", MAX_BYTES >> 20);
            Stop::new(start.clone(), problem, "cut it down to the paths that you call")
        })?;
        let text = decode(&bytes, &start)?;
        let events = Parser::new_from_str(&text);
        let mut reader = Reader {
            events,
            file,
            places: BTreeMap::new(),
            anchors: HashMap::new(),
            aliased: 0,
            report,
        };
        match reader.document() {
            Ok(value) => Ok((value, reader.places)),
            // A few things are JSON but not YAML. Such a file loses only its line numbers.
            Err(stop) => {
                serde_json::from_str(&text).map(|value| (value, BTreeMap::new())).map_err(|_| stop)
            }
        }
    });
    match parsed {
        Ok((value, places)) if value.is_object() => {
            return Some(Document { value, start, places, locked_keys: Default::default() });
        }
        Ok(_) => report.fatal_at(
            start,
            "",
            "the file is empty, or not a mapping",
            "begin it with `openapi: 3.1.0`, or `overlay: 1.0.0` for an overlay",
        ),
        Err(stop) => report.fatal_at(stop.place, &stop.pointer, stop.problem, stop.help),
    }
    None
}

/// A problem that ends the reading.
struct Stop {
    place: Position,
    pointer: String,
    problem: String,
    help: &'static str,
}

impl Stop {
    fn new(place: Position, problem: impl Into<String>, help: &'static str) -> Self {
        Self { place, pointer: String::new(), problem: problem.into(), help }
    }
}

fn decode(bytes: &[u8], start: &Position) -> Result<String, Stop> {
    let bad = |valid: &str| {
        let place = Position {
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

fn weight(value: &Value) -> usize {
    16 + match value {
        Value::String(text) => text.len(),
        Value::Array(items) => items.iter().map(weight).sum(),
        Value::Object(members) => {
            members.iter().map(|(key, member)| key.len() + weight(member)).sum()
        }
        _ => 0,
    }
}

fn depth(value: &Value) -> usize {
    let children = value
        .as_array()
        .into_iter()
        .flatten()
        .chain(value.as_object().into_iter().flat_map(Map::values));
    children.map(|child| depth(child) + 1).max().unwrap_or(0)
}

struct Reader<'r, I> {
    events: I,
    file: Rc<str>,
    /// What an alias brings has none, and so counts as written where the alias is.
    places: BTreeMap<String, Position>,
    anchors: HashMap<usize, Value>,
    aliased: usize,
    report: &'r mut Report,
}

impl<'t, I: Iterator<Item = ParseResult<'t>>> Reader<'_, I> {
    fn place(&self, marker: &Marker) -> Position {
        Position { file: self.file.clone(), line: marker.line(), column: marker.col() + 1 }
    }

    /// The next event that begins or ends a node.
    fn next(&mut self, pointer: &str) -> Result<Option<(Event<'t>, Position)>, Stop> {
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

    fn document(&mut self) -> Result<Value, Stop> {
        let mut found = Value::Null;
        while let Some((event, place)) = self.next("")? {
            let value = self.node(event, &place, "", 0)?;
            if found.is_null() {
                found = value;
            } else if !value.is_null() {
                return Err(Stop::new(
                    place,
                    "a second YAML document begins here",
                    "keep one document in a file",
                ));
            }
        }
        Ok(found)
    }

    fn node(
        &mut self,
        event: Event<'t>,
        place: &Position,
        pointer: &str,
        level: usize,
    ) -> Result<Value, Stop> {
        let stop = |problem: &str, help| Stop {
            pointer: pointer.to_owned(),
            ..Stop::new(place.clone(), problem, help)
        };
        let too_deep = || {
            let problem = format!("this is nested too deeply, past {MAX_DEPTH} levels");
            stop(&problem, "move part of it to `components` and refer to it")
        };
        if level > MAX_DEPTH {
            return Err(too_deep());
        }
        let value = match &event {
            Event::Scalar { value, style, tag, .. } => {
                let is_text = !matches!(style, ScalarStyle::Plain { .. })
                    || tag.as_ref().is_some_and(|tag| tag.is_yaml_core_schema_tag("str"));
                if is_text { value.as_ref().into() } else { plain_scalar(value) }
            }
            Event::SequenceStart { .. } => self.sequence(pointer, level + 1)?,
            Event::MappingStart { .. } => self.mapping(pointer, level + 1)?,
            alias => match alias.alias_id().and_then(|id| self.anchors.get(&id)) {
                Some(value) if level + depth(value) > MAX_DEPTH => return Err(too_deep()),
                Some(value) => value.clone(),
                None => {
                    return Err(stop(
                        "this alias names no finished anchor",
                        "define the anchor above it; for recursion use `$ref`",
                    ));
                }
            },
        };
        if event.anchor_id().or(event.alias_id()).is_some() {
            self.aliased += weight(&value);
            if self.aliased > MAX_ALIASED {
                let problem = format!(
                    "the anchors and aliases expand to more than {} MiB",
                    MAX_ALIASED >> 20
                );
                return Err(stop(&problem, "use `$ref` in their place"));
            }
            self.anchors.extend(event.anchor_id().map(|id| (id, value.clone())));
        }
        Ok(value)
    }

    fn sequence(&mut self, pointer: &str, level: usize) -> Result<Value, Stop> {
        let mut items = Vec::new();
        while let Some((event, place)) =
            self.next(pointer)?.filter(|(event, _)| !matches!(event, Event::SequenceEnd { .. }))
        {
            let here = format!("{pointer}/{}", items.len());
            items.push(self.node(event, &place, &here, level)?);
            self.places.insert(here, place);
        }
        Ok(items.into())
    }

    fn mapping(&mut self, pointer: &str, level: usize) -> Result<Value, Stop> {
        let mut members = Map::new();
        let mut merged = Vec::new();
        while let Some((event, place)) =
            self.next(pointer)?.filter(|(event, _)| !matches!(event, Event::MappingEnd { .. }))
        {
            // A key is always text, so `200:` needs no quotes.
            let written = event
                .scalar()
                .map(|(text, style)| (text.to_owned(), matches!(style, ScalarStyle::Plain { .. })));
            let (key, is_plain) = match (written, self.node(event, &place, pointer, level)?) {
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
            let member = self.node(event, &value_place, &here, level)?;
            if key == "<<" && is_plain {
                merged.extend(member.as_array().cloned().unwrap_or_else(|| vec![member]));
            } else if members.contains_key(&key) {
                self.report.add_at(
                    place,
                    &here,
                    format!("`{key}` appears twice"),
                    "remove or rename one of them",
                );
            } else {
                self.places.insert(here, place);
                members.insert(key, member);
            }
        }
        for (key, value) in merged.iter().filter_map(Value::as_object).flatten() {
            members.entry(key).or_insert_with(|| value.clone());
        }
        Ok(members.into())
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
