//! Whether a record that a named key found was made from this call's inputs.

use serde_json::Value;

use super::rule::TagRule;
use crate::runtime::{
    call::Call,
    error::{Error, ErrorKind},
    transport::Deadline,
    wire::text_of,
};

pub(super) enum Likeness {
    /// As far as the record shows.
    Same,
    /// The record's field that differs.
    Differs(&'static str),
    /// The call's files could not be read.
    Unknown(Error),
}

pub(super) async fn compare(
    mut call: Call,
    rule: &TagRule,
    record: &Value,
    deadline: Deadline,
) -> Likeness {
    let inputs = call.operation.inputs;
    let shown = rule.shown.iter().filter(|(_, field)| !record[field].is_null());
    let (files, values): (Vec<_>, Vec<_>) = shown.partition(|(input, _)| inputs[*input].is_file());
    for (input, field) in values {
        let differs = |given| !text_of(given).eq_ignore_ascii_case(&text_of(&record[field]));
        if call.get(input).is_some_and(differs) {
            return Likeness::Differs(field);
        }
    }
    let Some(&(_, first_field)) = files.first() else { return Likeness::Same };
    match call.open_files(deadline).await {
        Ok(()) => {}
        // A file that is empty or too large is not one that the vendor took.
        Err(error) if error.kind() == ErrorKind::InvalidInput => {
            return Likeness::Differs(first_field);
        }
        Err(error) => return Likeness::Unknown(error),
    }
    for (input, field) in files {
        let file = call.files.iter().find(|(own, _)| *own == input);
        if file.is_some_and(|(_, file)| record[field].as_f64() != Some(file.length as f64)) {
            return Likeness::Differs(field);
        }
    }
    Likeness::Same
}
