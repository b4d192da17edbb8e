//! What `spec diff` says of each kind of update.

use crate::{
    diff::changes,
    locks::{CLINIC, clinic, updated},
    *,
};

/// The changes, one on a line, with `!` before one that breaks a caller.
fn told(new: &Output) -> String {
    let old = clinic(CLINIC, None);
    let lines = changes(&Surface::of(&old.api), &Surface::of(&new.api)).into_iter().map(|change| {
        let mark = if change.is_breaking() { "! " } else { "" };
        format!("{mark}{} => {}", change.old.unwrap_or_default(), change.new.unwrap_or_default())
    });
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn a_change_on_the_wire_is_listed_and_breaks_a_caller() {
    for (from, to, expected) in [
        ("  /results:", "  /v2/results:", "Client::result sends GET /v2/results"),
        ("example/v1", "example/v2", "Client has the server https://clinic.example/v2"),
        ("is_urgent:", "isUrgent:", "Client::refer.is_urgent is the body's `isUrgent`"),
        ("red_flags:", "redFlags:", "Referral.red_flags is `redFlags`"),
        ("wards, in: query", "wards, in: header", "Client::refer.wards is the header's `wards`"),
        (
            "wards, in: query",
            "wards, explode: false, in: query",
            "Client::refer.wards has the style form with explode: false",
        ),
        (
            "application/json:\n            schema:\n              required: [edition",
            "application/x-www-form-urlencoded:\n            schema:\n              required: [edition",
            "as application/x-www-form-urlencoded",
        ),
        ("const: first", "const: second", "always sends \"second\" as the body's `edition`"),
        ("propertyName: kind", "propertyName: type", "has the discriminator `type`"),
        ("unix-seconds", "unix-milliseconds", "Visit.at is written as Unix milliseconds"),
        (
            "in: header, name: X-Key",
            "in: query, name: key",
            "needs a key in the query parameter `key`",
        ),
        ("maxLength: 80", "maxLength: 79", "Client::refer.note has maxLength: 79"),
        (
            "given: {type: string}",
            "given: {type: string, pattern: a}",
            "Person.given has pattern: \"a\"",
        ),
    ] {
        let told = told(&updated(&[(from, to)]));
        assert!(
            told.lines().all(|line| line.starts_with('!')) && told.contains(expected),
            "{to}\n{told}"
        );
    }
}

#[test]
fn a_loosening_is_listed_and_breaks_nobody() {
    for (from, to, expected) in [
        ("maxLength: 80", "maxLength: 81", "Client::refer.note has maxLength: 81"),
        ("security: [{key: []}]", "security: [{key: []}, {}]", "`x-key`, or nothing"),
        ("'-', plain]", "'-', plain, bold]", " => ReferBodySign::Bold = \"bold\""),
    ] {
        let told = told(&updated(&[(from, to)]));
        assert!(!told.contains("! ") && told.contains(expected), "{to}\n{told}");
    }
}

#[test]
fn a_reordering_breaks_a_caller_only_without_a_lock() {
    for (from, to, expected) in [
        (
            "[given, family]",
            "[family, given]",
            "! Person::new's argument 1 is `given` => Person::new's argument 1 is `family`",
        ),
        (
            "['+', '-', plain]",
            "['-', '+', plain]",
            "! ReferBodySign::Unnamed = \"+\" => ReferBodySign::Unnamed = \"-\"",
        ),
        (
            "        red_flags:",
            "        redFlags: {type: array, items: {type: string}}\n        red_flags:",
            "! Referral.red_flags is `red_flags` => Referral.red_flags is `redFlags`",
        ),
        (
            "Visit:\n      properties:",
            "Visit:\n      properties:\n        a: {$ref: '#/components/schemas/A'}\n        referral: {$ref: '#/components/schemas/Referral'}\n        at: {type: integer, x-fraudkit-time: unix-seconds}\n    A:\n      properties:\n        visit: {$ref: '#/components/schemas/Visit'}",
            "! Visit.referral: Option<Box<Referral>> => Visit.referral: Option<Referral>",
        ),
    ] {
        let unlocked = told(&clinic(&edited(CLINIC, from, to), None));
        assert!(unlocked.contains(expected), "{to}\n{unlocked}");
        let locked = told(&updated(&[(from, to)]));
        assert!(!locked.contains("! "), "{to}\n{locked}");
    }
}
