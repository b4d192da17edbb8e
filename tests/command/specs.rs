//! Which versions `spec diff` compares, and `spec show`.

use std::{fs, path::Path};

use crate::*;

const SHOP: &str = "openapi: 3.1.0\npaths:\n  /me:\n    get:\n      operationId: me\n      responses:\n        200: \
    {content: {application/json: {schema: {$ref: '#/components/schemas/Person'}}}}\n\
    components: {schemas: {Person: {properties: {ssn: {type: string}, nick: {type: string}}}}}\n";
const OVERLAY: &str = "overlay: 1.0.0\nactions:\n- {target: $.components.schemas.Person.properties.ssn, update: {x-fraudkit-personal: true}}";

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("specs/apis")).unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn spec(folder: impl AsRef<Path>, arguments: &str) -> Run {
    finish(command(None, &format!("spec {arguments}")).current_dir(folder), b"")
}

#[test]
fn a_file_is_compared_with_the_folders_only_api_or_the_one_that_is_named() {
    let breaking = SHOP.replace(", nick: {type: string}", "");
    let folder = folder_with(&[("specs/apis/shop.yaml", SHOP), ("new.yaml", &breaking)]);
    assert_eq!(
        spec(&folder, "diff specs new.yaml").column("old"),
        json!(["Person.nick: Option<String>"])
    );

    fs::write(folder.path().join("specs/apis/bank.yaml"), SHOP).unwrap();
    let unclear = spec(&folder, "diff specs new.yaml");
    assert!(unclear.status == 2 && unclear.stderr.contains("bank, shop"), "{}", unclear.stderr);
    assert_eq!(spec(&folder, "diff specs new.yaml --api shop").status, 1);
}

#[test]
fn two_files_are_compared_under_the_overlays_beside_the_old_one() {
    let folder = folder_with(&[
        ("specs/apis/shop.yaml", SHOP),
        ("specs/apis/shop.local.overlay.yaml", OVERLAY),
        ("new.yaml", &SHOP.replace("Person", "Customer")),
    ]);
    let unlocked = spec(&folder, "diff specs/apis/shop.yaml new.yaml");
    assert!(
        unlocked.status == 1 && unlocked.stderr.contains("matches nothing"),
        "{}",
        unlocked.stderr
    );

    assert_eq!(spec(&folder, "lock specs").status, 0);
    let locked = spec(&folder, "diff specs/apis/shop.yaml new.yaml");
    assert_eq!((locked.status, locked.stdout), (0, String::new()), "{}", locked.stderr);
    assert!(spec(&folder, "show specs").stdout.contains("Person.ssn: Option<String>  // masked"));
}

#[test]
fn the_table_says_once_that_a_declared_field_leaves_extra() {
    let added = SHOP.replace("nick:", "age: {type: integer}, city: {type: string}, nick:");
    let folder = folder_with(&[("old.yaml", SHOP), ("new.yaml", &added)]);
    let output = command(None, "spec diff old.yaml new.yaml --table").current_dir(&folder).output();
    assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap().matches("`extra`").count(), 1);
}

#[test]
fn locking_our_own_specs_changes_nothing_and_one_item_can_be_shown() {
    let folder = tempfile::tempdir().unwrap();
    let files = || {
        std::fs::read_dir("specs")
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_file())
    };
    let copy = |path: &std::path::Path| folder.path().join(path.file_name().unwrap());
    files().for_each(|path| _ = std::fs::copy(&path, copy(&path)).unwrap());
    let run = |arguments: &str| finish(command(None, arguments).current_dir(&folder), b"");
    assert_eq!(run("spec lock .").lines.len(), 4);
    for path in files() {
        assert!(std::fs::read(&path).unwrap() == std::fs::read(copy(&path)).unwrap(), "{path:?}");
    }
    assert_eq!(run("spec check .").column("warnings"), json!([[], [], [], []]));
    assert_eq!(
        run("spec show . get-ine-result").column("item"),
        json!(["VeriffSessions::get_ine_result"])
    );
    assert!(run("spec show . IneReslt").stderr.contains("did you mean `IneResult`?"));
}
