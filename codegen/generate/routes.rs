//! Each operation as progenitor knows it.
//!
//! The paths and names are the real ones, except where progenitor would panic, write code that does
//! not compile, or change what is sent.

use std::collections::BTreeSet;

use heck::ToSnakeCase;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::codegen::api::{Api, Operation, Place};

/// The functions that progenitor's client has beside its operations.
const CLIENT_FUNCTIONS: [&str; 6] =
    ["new", "new_with_client", "pre", "exec", "post", "api_version"];

/// What progenitor's methods use for themselves, as [`comparable`] gives it.
const METHOD_LOCALS: [&str; 3] = ["headermap", "encodepath", "apiversion"];

const ESCAPED: &AsciiSet = &CONTROLS.add(b'{').add(b'}');

pub struct Routes<'a> {
    #[cfg_attr(test, allow(dead_code, reason = "only the build script uses it"))]
    pub title: &'a str,
    /// In the order of the API's operations.
    pub all: Vec<Route<'a>>,
}

pub struct Route<'a> {
    pub operation: &'a Operation,
    /// The name of progenitor's method.
    pub id: String,
    pub path: String,
    /// In the order of that method's arguments.
    pub parameters: Vec<Parameter>,
}

pub struct Parameter {
    pub name: String,
    pub location: Location,
    /// `None` for the empty value that keeps two slashes apart, which progenitor would merge.
    pub input: Option<usize>,
}

/// In the order in which progenitor takes its arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Location {
    Path,
    Query,
    Header,
}

impl<'a> Routes<'a> {
    pub fn of(api: &'a Api) -> Self {
        let mut ids = BTreeSet::from(CLIENT_FUNCTIONS.map(str::to_owned));
        let mut taken = BTreeSet::new();
        let mut all = Vec::new();
        for operation in &api.operations {
            let mut route = Route::of(operation, claim_id(&operation.name, &mut ids));
            // OpenAPI has one operation for a method and a path. A fragment is not sent.
            if !taken.insert((&operation.method, route.path.clone())) {
                route.path += &format!("#{}", route.id);
            }
            all.push(route);
        }
        Self { title: &api.client.module, all }
    }
}

/// A name that progenitor leaves as it is.
fn claim_id(name: &str, ids: &mut BTreeSet<String>) -> String {
    let mut id = name.to_snake_case();
    if id != name || !id.starts_with(|first: char| first.is_ascii_lowercase()) || id == "gen" {
        id = format!("call_{id}").to_snake_case();
    }
    while !ids.insert(id.clone()) {
        id.insert_str(0, "call_");
    }
    id
}

/// Two names for which this is equal could become one Rust name.
fn comparable(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_ascii_lowercase()
}

struct ParameterNames(BTreeSet<String>);

impl ParameterNames {
    /// The name itself if progenitor can take it, and otherwise one that is like it.
    fn claim(&mut self, wanted: &str) -> String {
        let is_plain = wanted.chars().all(|each| each.is_ascii_graphic() && !"/{}`".contains(each));
        let key = comparable(wanted);
        if is_plain && key.contains(char::is_alphabetic) && self.0.insert(key.clone()) {
            return wanted.to_owned();
        }
        let mut alias = format!("other-{key}");
        while !self.0.insert(comparable(&alias)) {
            alias.insert_str(0, "other-");
        }
        alias
    }
}

impl<'a> Route<'a> {
    fn of(operation: &'a Operation, id: String) -> Self {
        let mut names = ParameterNames(METHOD_LOCALS.map(str::to_owned).into());
        let mut route = Self { operation, id, path: String::new(), parameters: Vec::new() };
        route.write_path(&mut names);
        let mut others = Vec::new();
        for (index, input) in operation.inputs.iter().enumerate() {
            let location = match input.place {
                Place::Query => Location::Query,
                Place::Header => Location::Header,
                _ => continue,
            };
            others.push(Parameter { name: names.claim(&input.wire), location, input: Some(index) });
        }
        others
            .sort_by(|left, right| (left.location, &left.name).cmp(&(right.location, &right.name)));
        route.parameters.extend(others);
        route
    }

    fn write_path(&mut self, names: &mut ParameterNames) {
        let operation = self.operation;
        let mut rest = operation.path.as_str();
        while let Some(next) = rest.chars().next() {
            if let Some((input, after)) = leading_input(operation, rest) {
                self.add_to_path(names.claim(&operation.inputs[input].wire), Some(input));
                rest = after;
                continue;
            }
            if next == '/' && self.path.ends_with('/') {
                self.add_to_path(names.claim("empty"), None);
            }
            let (character, after) = rest.split_at(next.len_utf8());
            // A URL has these escaped in any case, and progenitor copies the path into its docs.
            self.path.extend(utf8_percent_encode(character, ESCAPED));
            rest = after;
        }
    }

    fn add_to_path(&mut self, name: String, input: Option<usize>) {
        self.path += &format!("{{{name}}}");
        self.parameters.push(Parameter { name, location: Location::Path, input });
    }

    /// The name that progenitor has for a query parameter or a header, if that is not its own.
    pub fn alias(&self, input: usize) -> Option<&str> {
        let parameter = self.parameters.iter().find(|each| each.input == Some(input))?;
        let is_renamed = parameter.name != self.operation.inputs[input].wire;
        (is_renamed && parameter.location != Location::Path).then_some(&parameter.name)
    }
}

/// The input whose `{name}` begins `path`, and what follows it.
fn leading_input<'p>(operation: &Operation, path: &'p str) -> Option<(usize, &'p str)> {
    let (name, after) = path.strip_prefix('{')?.split_once('}')?;
    let input = (operation.inputs.iter())
        .position(|input| matches!(input.place, Place::Path | Place::Link) && input.wire == name)?;
    Some((input, after))
}
