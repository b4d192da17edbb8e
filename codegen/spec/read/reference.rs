//! Finding `$ref`s, and the files that they name.

use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde_json::Value;

/// Why a reference that was not taken in is refused.
pub fn refusal(reference: &str) -> &'static str {
    match is_url(reference) {
        true => "is a URL, and nothing is fetched at build time",
        false => "is not a file inside the spec's folder",
    }
}

fn is_url(reference: &str) -> bool {
    reference.starts_with("//")
        || reference.split(['/', '#']).next().is_some_and(|start| start.contains(':'))
}

/// The path that the part of a reference before its `#` names.
pub fn referred_file(file: &str, referrer: &Path) -> Option<PathBuf> {
    let file = percent_decode_str(file).decode_utf8().ok().filter(|file| !is_url(file))?;
    Some(normal(&referrer.parent()?.join(&*file)))
}

/// Without `.` and `..`, so that one file has one name.
pub fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for step in path.components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            step => normal.push(step),
        }
    }
    normal
}

/// Visits each `$ref`, and each reference in a discriminator's mapping.
pub fn each_reference(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_reference(item, visit)),
        Value::Object(members) => {
            let is_discriminator = members.get("propertyName").is_some_and(Value::is_string);
            for (key, member) in members {
                match (key.as_str(), member) {
                    ("$ref", Value::String(reference)) => visit(reference),
                    ("mapping", Value::Object(mapping)) if is_discriminator => {
                        for target in mapping.values_mut() {
                            if let Value::String(reference) = target {
                                visit(reference);
                            }
                        }
                    }
                    (_, member) => each_reference(member, visit),
                }
            }
        }
        _ => {}
    }
}
