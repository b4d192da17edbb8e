//! Whatever a vendor reorders or adds, each locked item stays the same in Rust and on the wire.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    diff::changes,
    locks::{CLINIC, clinic, lock_of},
    *,
};

/// JSON text with every map in a random order, which a `Value` cannot hold.
fn write_shuffled(value: &Value, rng: &mut Rng) -> String {
    match value {
        Value::Object(members) => {
            let mut members: Vec<_> = (members.iter())
                .map(|(key, member)| format!("{}: {}", json!(key), write_shuffled(member, rng)))
                .collect();
            rng.shuffle(&mut members);
            format!("{{{}}}", members.join(",\n"))
        }
        Value::Array(items) => {
            let items: Vec<_> = items.iter().map(|item| write_shuffled(item, rng)).collect();
            format!("[{}]", items.join(", "))
        }
        _ => value.to_string(),
    }
}

/// A name that would be the same in Rust.
fn look_alike(name: &str, rng: &mut Rng) -> String {
    match rng.usize(..3) {
        0 => format!("${name}"),
        1 => format!("_{name}"),
        _ => format!("{name}!"),
    }
}

/// Shuffles the lists whose order means nothing, and adds look-alikes beside some names.
fn disturb(value: &mut Value, rng: &mut Rng) {
    let Some(members) = value.as_object_mut() else {
        return value.as_array_mut().into_iter().flatten().for_each(|item| disturb(item, rng));
    };
    for (key, member) in members {
        if key.starts_with("example") || key.starts_with("x-") {
            continue;
        }
        disturb(member, rng);
        match (key.as_str(), member) {
            ("properties" | "schemas", Value::Object(named)) if !named.is_empty() && rng.bool() => {
                let name = look_alike(rng.choice(named.keys()).unwrap(), rng);
                named.insert(name, json!({ "properties": { "new": { "type": "integer" } } }));
            }
            (
                "required" | "oneOf" | "anyOf" | "allOf" | "security" | "type",
                Value::Array(items),
            ) => rng.shuffle(items),
            ("enum", Value::Array(values)) => {
                let word =
                    rng.choice(&*values).and_then(Value::as_str).map(|word| look_alike(word, rng));
                values.extend(word.map(Value::from));
                rng.shuffle(values);
            }
            ("parameters", Value::Array(parameters)) => {
                let name = rng.choice(&*parameters).and_then(|each| each["name"].as_str());
                let name = name.map(|name| look_alike(name, rng));
                parameters.extend(name.map(
                    |name| json!({ "name": name, "in": "query", "schema": { "type": "integer" } }),
                ));
                rng.shuffle(parameters);
            }
            _ => {}
        }
    }
}

fn disturbed(spec: &Value, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut spec = spec.clone();
    disturb(&mut spec, &mut rng);
    // A new route that sorts first, with an id that is taken.
    let paths = spec["paths"].as_object_mut().unwrap();
    let id = paths.values().find_map(|item| item["get"]["operationId"].as_str()).map(str::to_owned);
    let route = json!({ "get": { "operationId": id, "responses": { "204": {} } } });
    paths.insert("/0".to_owned(), route);
    write_shuffled(&spec, &mut rng)
}

/// The changes to items that `old` has.
fn changed(old: &Output, new: &Output) -> Vec<String> {
    let old = Surface::of(&old.api);
    let new = Surface::of(&new.api);
    let listing = new.to_string();
    let lost = old.items.iter().map(|item| item.to_string());
    let lost = lost.filter(|line| !listing.lines().any(|kept| kept == line));
    let breaking = changes(&old, &new).into_iter().filter(|change| change.is_breaking());
    lost.chain(breaking.map(|change| format!("{:?} => {:?}", change.old, change.new))).collect()
}

#[test]
fn a_locked_spec_keeps_its_rust_when_shuffled_and_given_look_alikes() {
    let original = clinic(CLINIC, None);
    let lock = lock_of(&original);
    let mut broken_without_lock = 0;
    for seed in 0..40 {
        let spec = disturbed(&original.spec, seed);
        assert_eq!(changed(&original, &clinic(&spec, Some(&lock))), [""; 0], "seed {seed}");
        broken_without_lock += usize::from(!changed(&original, &clinic(&spec, None)).is_empty());
    }
    assert_eq!(broken_without_lock, 40, "the shuffle is too gentle to prove anything");
}

#[test]
fn our_specs_keep_their_rust_when_shuffled_and_given_look_alikes() {
    for api in ["deepxl", "waldo", "veriff", "veriff_sessions"] {
        let file = format!("{api}.yaml");
        let original = compile(api, &[(&file, own(&file))]).unwrap();
        // The overlays are in it already.
        let names = [
            file,
            format!("{api}.overlay.yaml"),
            format!("{api}.client.overlay.yaml"),
            format!("{api}.results.overlay.yaml"),
        ];
        let nothing = || "overlay: 1.0.0\nactions: []".to_owned();
        for seed in 0..3 {
            let texts = [disturbed(&original.spec, seed), nothing(), nothing(), nothing()];
            let files: Vec<_> = names.iter().map(String::as_str).zip(texts).collect();
            let updated = compile(api, &files).unwrap();
            assert_eq!(updated.failure(), None, "{api}, seed {seed}");
            assert_eq!(changed(&original, &updated), [""; 0], "{api}, seed {seed}");
        }
    }
}
