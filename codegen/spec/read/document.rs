//! JSON that remembers where each part was written, through every merge.

use std::{collections::BTreeMap, fmt, rc::Rc};

use percent_encoding::percent_decode_str;
use serde_json::Value;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub file: Rc<str>,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[derive(Clone)]
pub struct Document {
    pub value: Value,
    /// The root's place.
    pub start: Position,
    /// By JSON pointer. An object's member is where its key is.
    pub places: BTreeMap<String, Position>,
    /// For each component that the vendor has renamed, by its pointer: the key that the lock has.
    pub locked_keys: BTreeMap<String, String>,
}

pub fn child_pointer(parent: &str, key: &str) -> String {
    match key.bytes().any(|byte| matches!(byte, b'~' | b'/')) {
        true => [parent, "/", &key.replace('~', "~0").replace('/', "~1")].concat(),
        false => [parent, "/", key].concat(),
    }
}

pub fn unescaped(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}

fn split_pointer(pointer: &str) -> Option<(&str, String)> {
    let (parent, key) = pointer.rsplit_once('/')?;
    Some((parent, unescaped(key)))
}

impl Document {
    pub fn root(&self) -> Node<'_> {
        self.at("")
    }

    pub fn at(&self, pointer: &str) -> Node<'_> {
        Node { document: self, value: self.value.pointer(pointer), pointer: pointer.to_owned() }
    }

    /// The places at and under `pointer`, relative to it.
    fn places_under(&self, pointer: &str) -> Vec<(String, Position)> {
        let candidates = self
            .places
            .range(pointer.to_owned()..)
            .map_while(|(key, place)| Some((key.strip_prefix(pointer)?, place)));
        let inside = candidates.filter(|(rest, _)| rest.is_empty() || rest.starts_with('/'));
        inside.map(|(rest, place)| (rest.to_owned(), place.clone())).collect()
    }

    fn take_places(&mut self, pointer: &str) -> Vec<(String, Position)> {
        let places = self.places_under(pointer);
        for (rest, _) in &places {
            self.places.remove(&format!("{pointer}{rest}"));
        }
        places
    }

    fn put_places(&mut self, pointer: &str, places: Vec<(String, Position)>) {
        self.places
            .extend(places.into_iter().map(|(rest, place)| (format!("{pointer}{rest}"), place)));
    }

    /// Copies `source` to `pointer`, making any missing parents. An index past the end appends.
    pub fn set(&mut self, pointer: &str, source: &Node<'_>) {
        self.put(pointer, source.json().clone());
        self.take_places(pointer);
        self.put_places(pointer, source.document.places_under(&source.pointer));
    }

    /// Sets `pointer` if it holds nothing, as if the text had been written at `origin`.
    pub fn default_text(&mut self, pointer: &str, text: String, origin: &Node<'_>) {
        if !self.at(pointer).exists() {
            self.put(pointer, text.into());
            self.places.insert(pointer.to_owned(), origin.place());
        }
    }

    fn put(&mut self, pointer: &str, value: Value) {
        if let Some(existing) = self.value.pointer_mut(pointer) {
            *existing = value;
        } else if let Some((parent, key)) = split_pointer(pointer) {
            if !self.at(parent).is_set() {
                self.put(parent, Value::Object(Default::default()));
            }
            match self.value.pointer_mut(parent) {
                Some(Value::Object(members)) => _ = members.insert(key, value),
                Some(Value::Array(items)) => items.push(value),
                _ => {}
            }
        }
    }

    /// Puts `value` under an object's key, or with `None` takes the key out, and gives what was there.
    /// The places stay as they are.
    pub fn exchange(&mut self, pointer: &str, value: Option<Value>) -> Option<Value> {
        let (parent, key) = split_pointer(pointer)?;
        if value.is_some() && !self.at(parent).exists() {
            self.put(parent, Value::Object(Default::default()));
        }
        let members = self.value.pointer_mut(parent)?.as_object_mut()?;
        match value {
            Some(value) => members.insert(key, value),
            None => members.remove(&key),
        }
    }

    pub fn remove(&mut self, pointer: &str) {
        let Some((parent, key)) = split_pointer(pointer) else { return };
        self.take_places(pointer);
        match (self.value.pointer_mut(parent), key.parse::<usize>()) {
            (Some(Value::Object(members)), _) => _ = members.remove(&key),
            (Some(Value::Array(items)), Ok(index)) if index < items.len() => {
                items.remove(index);
                for later in index..items.len() {
                    let places = self.take_places(&format!("{parent}/{}", later + 1));
                    self.put_places(&format!("{parent}/{later}"), places);
                }
            }
            _ => {}
        }
    }
}

/// A position in a document, which may hold nothing.
#[derive(Clone)]
pub struct Node<'d> {
    pub document: &'d Document,
    value: Option<&'d Value>,
    pub pointer: String,
}

impl<'d> Node<'d> {
    pub fn exists(&self) -> bool {
        self.value.is_some()
    }

    /// Exists and is not null.
    pub fn is_set(&self) -> bool {
        !self.json().is_null()
    }

    pub fn json(&self) -> &'d Value {
        self.value.unwrap_or(&Value::Null)
    }

    pub fn text(&self) -> Option<&'d str> {
        self.json().as_str()
    }

    pub fn is_true(&self) -> bool {
        self.json() == true
    }

    pub fn get(&self, key: &str) -> Self {
        Self {
            document: self.document,
            value: self.json().get(key),
            pointer: child_pointer(&self.pointer, key),
        }
    }

    pub fn key(&self) -> String {
        split_pointer(&self.pointer).map(|(_, key)| key).unwrap_or_default()
    }

    /// A component's key as the lock has it, so that a renaming changes nothing that is named by it.
    pub fn locked_key(&self) -> String {
        self.document.locked_keys.get(&self.pointer).cloned().unwrap_or_else(|| self.key())
    }

    /// Sorted by key, so that the client does not depend on how a file orders them.
    pub fn members(&self) -> Vec<(&'d str, Self)> {
        let mut keys: Vec<&str> =
            self.json().as_object().into_iter().flatten().map(|(key, _)| key.as_str()).collect();
        keys.sort_unstable();
        keys.into_iter().map(|key| (key, self.get(key))).collect()
    }

    pub fn items(&self) -> Vec<Self> {
        let item = |(index, value)| Self {
            document: self.document,
            value: Some(value),
            pointer: format!("{}/{index}", self.pointer),
        };
        self.json().as_array().into_iter().flatten().enumerate().map(item).collect()
    }

    /// The items of a list, or else this node alone.
    pub fn items_or_self(&self) -> Vec<Self> {
        if self.json().is_array() { self.items() } else { vec![self.clone()] }
    }

    /// The values in this media type's or parameter's `examples`.
    pub fn named_examples(&self) -> Vec<Self> {
        let examples = self.get("examples").members();
        examples.iter().map(|(_, example)| example.resolved().get("value")).collect()
    }

    /// The node that this text, a local reference, names.
    pub fn target(&self) -> Option<Self> {
        let pointer = percent_decode_str(self.text()?.strip_prefix('#')?).decode_utf8_lossy();
        Some(self.document.at(&pointer)).filter(Self::exists)
    }

    /// The end of this node's chain of `$ref`s. It holds nothing if the chain breaks or loops.
    pub fn resolved(&self) -> Self {
        let mut node = self.clone();
        for _ in 0..32 {
            let reference = node.get("$ref");
            match reference.target() {
                Some(target) => node = target,
                None if reference.exists() => break,
                None => return node,
            }
        }
        Self { value: None, ..self.clone() }
    }

    /// Where this was written, or else its nearest parent.
    pub fn place(&self) -> Position {
        let mut ancestors = std::iter::successors(Some(self.pointer.as_str()), |pointer| {
            Some(pointer.rsplit_once('/')?.0)
        });
        ancestors
            .find_map(|pointer| self.document.places.get(pointer))
            .unwrap_or(&self.document.start)
            .clone()
    }
}
