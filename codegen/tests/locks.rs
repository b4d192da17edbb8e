//! What a lock keeps when the vendor's file changes.

use crate::*;

pub const CLINIC: &str = include_str!("clinic.yaml");

pub fn clinic(spec: &str, lock: Option<&str>) -> Output {
    let mut files = vec![("apis/clinic.yaml", spec)];
    files.extend(lock.map(|lock| ("apis/clinic.lock", lock)));
    let output = compile("clinic", &files).unwrap();
    assert_eq!(output.failure(), None);
    output
}

pub fn lock_of(output: &Output) -> String {
    output.lock().to_string()
}

/// The clinic after these edits, with the lock from before them.
pub fn updated(edits: &[(&str, &str)]) -> Output {
    let spec = edits.iter().fold(CLINIC.to_owned(), |spec, (from, to)| edited(&spec, from, to));
    clinic(&spec, Some(&lock_of(&clinic(CLINIC, None))))
}

/// The lines of the listing that the edits take away, and those that they add.
fn difference(edits: &[(&str, &str)]) -> [Vec<String>; 2] {
    let before = listing(&clinic(CLINIC, None));
    let after = listing(&updated(edits));
    let only_in = |one: &str, other: &str| {
        one.lines()
            .filter(|line| !other.lines().any(|kept| kept == *line))
            .map(str::to_owned)
            .collect()
    };
    [only_in(&before, &after), only_in(&after, &before)]
}

#[test]
fn locking_changes_nothing_and_reads_back() {
    let unlocked = clinic(CLINIC, None);
    let lock = lock_of(&unlocked);
    let locked = clinic(CLINIC, Some(&format!("\u{feff}{}", lock.replace('\n', "\r\n"))));
    assert_eq!(code(&locked), code(&unlocked));
    assert_eq!(lock_of(&locked), lock);
}

/// Users keep these files, so never edit this one.
#[test]
fn a_lock_of_format_1_opens() {
    let reordered = edited(CLINIC, "required: [given, family]", "required: [family, given]");
    let listing = listing(&clinic(&reordered, Some(include_str!("clinic.format1.lock"))));
    assert!(
        listing.contains("Person::new(given: impl AsRef<str>, family: impl AsRef<str>)"),
        "{listing}"
    );
}

#[test]
fn what_only_moves_in_the_file_keeps_its_rust() {
    let address = "    Address: {required: [town, street], properties: {street: {type: string}, town: {type: string}}}\n    Clear:";
    let to_address = "{$ref: '#/components/schemas/Address'}";
    let home =
        "{required: [street, town], properties: {street: {type: string}, town: {type: string}}}";
    let work =
        "{required: [town, street], properties: {street: {type: string}, town: {type: string}}}";
    for edits in [
        &[("operationId: refer", "operationId: createReferral")][..],
        &[("{ward}/beds", "{wardId}/beds"), ("name: ward,", "name: wardId,")],
        &[("    Person:", "    Patient:"), ("schemas/Person", "schemas/Patient")],
        &[(home, to_address), (work, to_address), ("    Clear:", address)],
        &[
            (
                "{required: [free], properties: {free: {type: boolean}}}",
                "{$ref: '#/components/schemas/Free'}",
            ),
            (
                "    Clear:",
                "    Free: {required: [free], properties: {free: {type: boolean}}}\n    Clear:",
            ),
        ],
    ] {
        assert_eq!(difference(edits), [[""; 0]; 2], "{edits:?}");
    }
}

#[test]
fn something_new_gets_a_name_that_nothing_locked_has() {
    let field = [("        red_flags:", "        redFlags: {type: integer}\n        red_flags:")];
    assert_eq!(difference(&field), [vec![], vec!["Referral.red_flags_: Option<i64>"]]);
    let input = [(
        "        - {name: wards,",
        "        - {name: header, in: query, schema: {type: boolean}}\n        - {name: wards,",
    )];
    assert_eq!(difference(&input), [vec![], vec!["Client::refer.header_(bool)"]]);
    // Nor does it inherit the name of something that is gone.
    let value = [("['+', '-', plain]", "['*', '-', plain]")];
    assert_eq!(
        difference(&value),
        [["ReferBodySign::Unnamed = \"+\""], ["ReferBodySign::Unnamed3 = \"*\""]]
    );
}

#[test]
fn a_new_cycle_is_boxed_at_its_new_field() {
    let edit = [(
        "street: {type: string}, town: {type: string}}}",
        "street: {type: string}, town: {type: string}, owner: {$ref: '#/components/schemas/Person'}}}",
    )];
    let [removed, added] = difference(&edit);
    assert_eq!(removed, [""; 0]);
    assert_eq!(added, ["PersonHome.owner: Option<Box<Person>>", "PersonHome::with_owner(Person)"]);
}

#[test]
fn a_replaced_argument_leaves_its_function_out_until_the_next_lock() {
    for (from, to, path, change) in [
        (
            "[edition, patient, doctor]",
            "[edition, patient, note]",
            "refer",
            "`doctor` was replaced by `note`",
        ),
        ("{name: from,", "{name: origin,", "refer", "`from` was replaced by `origin`"),
        ("[given, family]", "[given, home]", "Person::new", "`family` was replaced by `home`"),
    ] {
        let output = updated(&[(from, to)]);
        let [left_out] = &output.api.left_out[..] else { panic!("{to}") };
        assert_eq!(left_out.path(), path);
        assert!(
            left_out.reason.contains(change) && left_out.reason.contains("lock again"),
            "{}",
            left_out.reason
        );
        assert!(listing(&output).contains("Referral is a struct"));

        let spec = edited(CLINIC, from, to);
        let files = [
            ("apis/clinic.yaml", spec.clone()),
            ("apis/clinic.lock", lock_of(&clinic(CLINIC, None))),
        ];
        let accepting = Options { replacements: Replacements::Accept, ..BUILD };
        let relocked = lock_of(&compile_with(&accepting, "clinic", &files).unwrap());
        assert!(clinic(&spec, Some(&relocked)).api.left_out.is_empty());
    }
}

#[test]
fn a_given_name_wins_over_the_lock() {
    let [removed, added] =
        difference(&[("red_flags: {", "red_flags: {x-fraudkit-name: warnings, ")]);
    assert_eq!(
        [removed, added],
        [["Referral.red_flags: Vec<String>"], ["Referral.warnings: Vec<String>"]]
    );
    let renamed = listing(&updated(&[
        ("    Visit:\n", "    Visit:\n      x-fraudkit-name: Stay\n"),
        ("operationId: bed", "x-fraudkit-name: find_bed"),
    ]));
    assert!(
        renamed.contains("Stay is a struct")
            && renamed.contains("Client::find_bed(")
            && !renamed.contains("Visit"),
        "{renamed}"
    );
}

#[test]
fn our_lock_applies_to_a_consumers_copy() {
    let deepxl =
        edited(&own("deepxl.supplement.yaml"), "[idFile, selfieFile]", "[selfieFile, idFile]");
    assert_eq!(
        built("deepxl", &[("deepxl.supplement.yaml", deepxl)]).listing,
        unchanged("deepxl").listing
    );
    let waldo =
        edited(&own("waldo.yaml"), "[docType, value, country]", "[value, country, docType]");
    assert_eq!(built("waldo", &[("waldo.yaml", waldo)]).listing, unchanged("waldo").listing);
}

#[test]
fn a_lock_that_cannot_be_used_is_an_error() {
    let lock = lock_of(&clinic(CLINIC, None));
    for (name, text, expected) in [
        (
            "apis/clinic.lock",
            lock.replace("fraudkit-lock 2", "fraudkit-lock 3"),
            "clinic.lock:3:1: this lock has format 3",
        ),
        ("apis/clinic.lock", format!("{lock}<<<<<<< HEAD\n"), "`<<<<<<<` is not a kind of item"),
        (
            "apis/clinic.lock",
            lock.replace("refer.doctor", "refer.fn"),
            "`fn` cannot be such a name",
        ),
        (
            "apis/clinic.lock",
            lock.replace("refer.doctor", "refer.note"),
            "`refer.note` is in the lock twice",
        ),
        ("apis/clinic.lock", String::new(), "a lock begins with"),
        ("clinic.lock", lock.clone(), "DIR/clinic.lock would not be used"),
    ] {
        let found = problems("clinic", &[("apis/clinic.yaml", CLINIC), (name, &text)]);
        assert!(found.contains(expected), "{found}");
    }
}
