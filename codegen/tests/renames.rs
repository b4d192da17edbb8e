//! A vendor's file in which only names that are not sent have changed gives the same Rust.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    diff::changes,
    locks::{CLINIC, lock_of},
    *,
};

const SCHEMAS: &str = "#/components/schemas/";

/// A shipped file as JSON, with none of the files that are applied to it.
fn parsed(file: &str) -> Value {
    let text = own(file).replace("deepxl.yaml#", "#");
    compile("bare", &[("apis/bare.yaml", text)]).unwrap().spec
}

fn replace_text(json: &mut Value, replace: &impl Fn(&str, &str) -> Option<String>) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(|item| replace_text(item, replace)),
        Value::Object(members) => {
            for (key, member) in members {
                match member.as_str().and_then(|text| replace(key, text)) {
                    Some(new) => *member = new.into(),
                    None => replace_text(member, replace),
                }
            }
        }
        _ => {}
    }
}

fn rename_schemes(json: &mut Value, names: &[(String, String)]) {
    let Some(members) = json.as_object_mut() else { return };
    for set in members.get_mut("security").and_then(Value::as_array_mut).into_iter().flatten() {
        let new = |old: &String| names.iter().find(|(name, _)| name == old).unwrap().1.clone();
        *set = set.as_object().unwrap().keys().map(|old| (new(old), json!([]))).collect();
    }
    members.values_mut().for_each(|member| rename_schemes(member, names));
}

/// Gives every component, scheme and operation a new name. For an odd seed, components exchange theirs.
fn renamed(mut spec: Value, seed: u64) -> Value {
    let mut rng = Rng::with_seed(seed);
    let groups: Vec<_> = spec["components"].as_object().unwrap().keys().cloned().collect();
    for group in groups {
        let members = std::mem::take(spec["components"][&group].as_object_mut().unwrap());
        let mut keys: Vec<_> = members.keys().cloned().collect();
        match seed % 2 {
            0 => keys.iter_mut().for_each(|key| *key = format!("N{}-Output", rng.u32(..))),
            _ => rng.shuffle(&mut keys),
        }
        let names: Vec<_> = members.keys().cloned().zip(keys.clone()).collect();
        spec["components"][&group] =
            keys.into_iter().zip(members.into_iter().map(|(_, each)| each)).collect();
        let prefix = format!("#/components/{group}/");
        replace_text(&mut spec, &|key, text| {
            let is_bare = key == "x-fraudkit-type" && group == "schemas";
            let start = if is_bare { "" } else { &prefix };
            let (_, new) = names.iter().find(|(old, _)| text.strip_prefix(start) == Some(old))?;
            Some(format!("{start}{new}"))
        });
        if group == "securitySchemes" {
            rename_schemes(&mut spec, &names);
        }
    }
    replace_text(&mut spec, &|key, id| {
        (key == "operationId").then(|| format!("handler_{seed}_{id}"))
    });
    spec
}

#[track_caller]
fn assert_same_rust(old: &Output, new: &Output, case: &str) {
    assert_eq!(new.failure(), None, "{case}");
    assert_eq!(listing(new), listing(old), "{case}");
    let changes = changes(&Surface::of(&old.api), &Surface::of(&new.api));
    let changes: Vec<_> = changes.into_iter().map(|change| (change.old, change.new)).collect();
    assert_eq!(changes, [], "{case}");
    let warnings: Vec<_> = new.warnings.iter().map(|warning| &warning.reason).collect();
    assert_eq!(warnings, [""; 0], "{case}");
}

fn with_spec(api: &str, spec: &Value) -> Output {
    compile(api, &[(&format!("{api}.json"), spec.to_string())]).unwrap()
}

#[test]
fn each_shipped_spec_keeps_its_rust_with_every_name_changed() {
    for api in ["deepxl", "waldo", "veriff", "veriff_sessions"] {
        let spec = parsed(&format!("{api}.yaml"));
        let original = with_spec(api, &spec);
        for seed in 0..6 {
            let updated = with_spec(api, &renamed(spec.clone(), seed));
            assert_same_rust(&original, &updated, &format!("{api}, seed {seed}"));
        }
    }
}

/// DeepXL's file once it has one of our supplement's operations, as FastAPI would write it.
fn publishing(path: &str, method: &str, seed: u64) -> Value {
    let supplement = parsed("deepxl.supplement.yaml");
    let mut spec = parsed("deepxl.yaml");
    spec["paths"][path][method] = supplement["paths"][path][method].clone();
    for group in ["schemas", "responses"] {
        for (key, component) in supplement["components"][group].as_object().unwrap() {
            let reference = format!("\"#/components/{group}/{key}\"");
            let is_needed = group == "responses" || spec.to_string().contains(&reference);
            if is_needed {
                spec["components"][group][key] = component.clone();
            }
        }
    }
    while let Some((key, schema)) =
        (supplement["components"]["schemas"].as_object().unwrap().iter()).find(|(key, _)| {
            spec.to_string().contains(&format!("\"{SCHEMAS}{key}\""))
                && spec["components"]["schemas"][key].is_null()
        })
    {
        spec["components"]["schemas"][key] = schema.clone();
    }
    fn strip(json: &mut Value) {
        json.as_array_mut().into_iter().flatten().for_each(strip);
        if let Some(members) = json.as_object_mut() {
            members.retain(|key, _| !key.starts_with("x-fraudkit-") && !key.starts_with("example"));
            members.values_mut().for_each(strip);
        }
    }
    strip(&mut spec);
    renamed(spec, seed)
}

#[test]
fn deepxl_can_publish_any_one_of_our_operations() {
    let original = with_spec("deepxl", &parsed("deepxl.yaml"));
    for (path, item) in parsed("deepxl.supplement.yaml")["paths"].as_object().unwrap() {
        for method in item.as_object().unwrap().keys() {
            let mut spec = publishing(path, method, 0);
            assert_same_rust(&original, &with_spec("deepxl", &spec), &format!("{method} {path}"));

            let blank = json!({ "content": { "application/json": { "schema": {} } } });
            spec["paths"][path][method]["responses"]["200"] = blank;
            assert_same_rust(&original, &with_spec("deepxl", &spec), &format!("blank {path}"));
        }
    }
}

#[test]
fn a_vendors_enum_adds_to_our_values() {
    let mut spec = parsed("deepxl.yaml");
    let body = &mut spec["components"]["schemas"]["Body_analyze_file_v1_detection_post"];
    body["properties"]["country"] = json!({ "type": "string", "enum": ["us", "mx", "br", "co"] });
    let output = with_spec("deepxl", &spec);
    assert!(listing(&output).contains("Country::Co = \"co\""));
    let detect = output.api.operations.iter().find(|operation| operation.name == "detect").unwrap();
    let country = detect.inputs.iter().find(|input| input.wire == "country").unwrap();
    assert_eq!(
        country.schema.rule(crate::spec::api::Keyword::Enum),
        Some(&json!(["us", "mx", "br", "co"]))
    );
}

#[test]
fn a_users_overlay_follows_a_component_through_any_number_of_locks() {
    let overlay = "overlay: 1.0.0\nactions:\n\
        - {target: $.components.schemas.Person.properties.family, update: {x-fraudkit-personal: true}}\n\
        - {target: $.components.schemas.Person.properties.home.properties.town, update: {x-fraudkit-personal: true}}\n\
        - {target: \"$.paths['/wards/{ward}/beds/{bed}'].get\", update: {x-fraudkit-repeatable: false}}";
    let build = |spec: &str, lock: Option<&str>| {
        let mut files = vec![("apis/clinic.yaml", spec), ("apis/clinic.own.overlay.yaml", overlay)];
        files.extend(lock.map(|lock| ("apis/clinic.lock", lock)));
        compile("clinic", &files).unwrap()
    };
    let original = build(CLINIC, None);
    assert!(listing(&original).contains("Person.family: String  // masked"));
    let home =
        "{required: [street, town], properties: {street: {type: string}, town: {type: string}}}";
    let moved = edited(CLINIC, home, &format!("{{$ref: '{SCHEMAS}Home'}}"))
        + &format!("    Home: {home}\n");
    let mut lock = lock_of(&original);
    for name in ["Patient", "Patient-Input"] {
        let spec = moved
            .replace("    Person:", &format!("    {name}:"))
            .replace("schemas/Person", &format!("schemas/{name}"));
        let spec = spec.replace("{ward}/", "{wardId}/").replace("name: ward,", "name: wardId,");
        assert!(build(&spec, None).failure().is_some());
        let updated = build(&spec, Some(&lock));
        assert_same_rust(&original, &updated, name);
        lock = lock_of(&updated);
    }
}

#[test]
fn a_users_overlay_may_use_the_vendors_new_key() {
    let spec = own("deepxl.yaml")
        .replace("FraudDetection'", "Found'")
        .replace("    FraudDetection:", "    Found:");
    let overlay = "overlay: 1.0.0\nactions:\n\
        - {target: $.components.schemas.Found.properties.fileName, update: {x-fraudkit-personal: true}}";
    let built = built("deepxl", &[("deepxl.yaml", &*spec), ("deepxl.own.overlay.yaml", overlay)]);
    assert!(built.listing.contains("Detection.file_name: String  // masked"), "{}", built.listing);
}
