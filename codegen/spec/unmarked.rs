//! Fields whose names are plainly personal, and that `Debug` would show. Only `spec check` reports them.

use super::{
    api::{Api, Body, Schema, Ty, Usage},
    read::{document::Document, path_of},
    report::{Problem, Report},
};

const ENDINGS: [&str; 16] = [
    "ssn",
    "socialsecuritynumber",
    "dateofbirth",
    "birthdate",
    "passportnumber",
    "nationalid",
    "idnumber",
    "taxid",
    "licensenumber",
    "licencenumber",
    "documentnumber",
    "cardnumber",
    "iban",
    "cpf",
    "mothersmaidenname",
    "_dob",
];

fn is_personal(name: &str, schema: &Schema) -> bool {
    let letters = name.replace('_', "");
    let is_named_so = ENDINGS
        .iter()
        .any(|ending| letters.ends_with(ending) || format!("_{name}").ends_with(ending));
    is_named_so
        && !schema.personal
        && !matches!(schema.ty, Ty::Boolean | Ty::Secret | Ty::Struct(_))
}

pub fn find(api: &Api, document: &Document) -> Vec<Problem> {
    let usage = Usage::of(api);
    let models = api.models.iter().filter(|(name, _)| usage.used.contains(name.as_str()));
    let fields = models.flat_map(|(_, model)| match &model.body {
        Body::Struct(fields) => fields.as_slice(),
        _ => &[],
    });
    let fields = fields.map(|field| (&field.name, &field.pointer, &field.schema));
    let inputs = api.operations.iter().flat_map(|operation| &operation.inputs);
    let mut report = Report::tolerating(Default::default());
    for (name, pointer, schema) in
        fields.chain(inputs.map(|input| (&input.name, &input.pointer, &input.schema)))
    {
        if is_personal(name, schema) {
            let node = document.at(pointer);
            let help = format!(
                "add the overlay action `{{target: \"{}\", update: {{x-fraudkit-personal: true}}}}`",
                path_of(&node)
            );
            report.warn(
                node,
                format!("`{name}` looks personal, and would show in `Debug` and in errors"),
                help,
            );
        }
    }
    report.warnings()
}
