//! `x-fraudkit-settle`, which ties a paid call to the search that shows whether it was processed.

use super::{Lowerer, behaviour::keys_of};
use crate::spec::{
    api::{Api, Operation, Output, Schema, Settle, Source, Ty},
    names::snake,
    read::document::Node,
};

/// The places that a rule can name.
struct Places<'p> {
    api: &'p Api,
    operation: &'p Operation,
    record: &'p Schema,
}

impl Lowerer<'_, '_> {
    pub(super) fn settle(&mut self) {
        for index in 0..self.api.operations.len() {
            let operation = &self.api.operations[index];
            let given = self.document.at(&operation.pointer).get("x-fraudkit-settle");
            if !given.exists() || operation.form.is_some() {
                continue;
            }
            match settle_of(&self.api, operation, &given) {
                Ok(settle) => self.api.operations[index].settle = Some(settle),
                Err(problem) => {
                    let reason = format!(
                        "a lost reply to `{}` cannot be settled, as {problem}",
                        operation.name
                    );
                    self.report.add(
                        given,
                        reason,
                        "fix the names here, or the operations that they name",
                    );
                }
            }
        }
    }
}

fn settle_of(api: &Api, operation: &Operation, given: &Node<'_>) -> Result<Settle, String> {
    let text = |key: &str| given.get(key).text().unwrap_or_default().to_owned();
    let words = |key: &str| {
        given.get(key).items().iter().filter_map(Node::text).map(str::to_owned).collect::<Vec<_>>()
    };
    if operation.repeatable || operation.once.is_some() {
        return Err("it is repeatable, or has x-fraudkit-once".to_owned());
    }
    let search = api
        .operations
        .iter()
        .find(|each| each.is_called(&snake(&text("lookup"))) && each.repeatable);
    let search = search.ok_or(format!("the API has no repeatable `{}`", text("lookup")))?;
    if search.record().is_some() {
        return Err(format!("`{}` has pages, and only the first would be read", search.name));
    }
    let mut arguments = Vec::new();
    for (own, named) in given.get("arguments").members() {
        arguments
            .push((input_of(search, own)?, input_of(operation, named.text().unwrap_or_default())?));
    }
    let mut required = search.inputs.iter().enumerate().filter(|(_, input)| input.required);
    if let Some((_, input)) =
        required.find(|(index, _)| arguments.iter().all(|(own, _)| own != index))
    {
        return Err(format!("`arguments` does not fill `{}`", input.wire));
    }
    let records: Vec<_> =
        keys_of(&text("records")).into_iter().filter(|key| !key.is_empty()).collect();
    let record =
        schema_at(api, reply_of(search)?, &records)?.inner().ok_or("`records` is no list")?;
    let places = Places { api, operation, record };
    let in_record = |key: &str| {
        let place = given.get(key).text().map(keys_of);
        place
            .map(|place| schema_at(api, record, &place).map(|schema| (place, schema.clone())))
            .transpose()
    };
    let settle = Settle {
        lookup: search.name.clone(),
        arguments,
        records,
        identity: places.pairs(&given.get("identity"), record)?,
        alike: places.pairs(&given.get("alike"), record)?,
        created_at: in_record("createdAt")?,
        state: in_record("state")?.map(|(place, _)| place),
        done: words("done"),
        not_processed: words("notProcessed"),
        reply: places.pairs(&given.get("reply"), reply_of(operation)?)?,
    };
    match &settle {
        Settle { created_at: Some((_, schema)), .. } if !matches!(schema.ty, Ty::Time(_)) => {
            Err("`createdAt` is no time".to_owned())
        }
        Settle { state, done, .. } if state.is_some() == done.is_empty() => {
            Err("`state` and `done` need each other".to_owned())
        }
        Settle { state: None, identity, .. } if identity.is_empty() => {
            Err("it has neither `identity` nor `state`".to_owned())
        }
        _ => Ok(settle),
    }
}

fn input_of(operation: &Operation, wire: &str) -> Result<usize, String> {
    let index = operation.inputs.iter().position(|input| input.wire == wire);
    index.ok_or(format!("`{}` has no input `{wire}`", operation.name))
}

fn reply_of(operation: &Operation) -> Result<&Schema, String> {
    match &operation.output {
        Output::Json { schema, .. } => Ok(schema),
        _ => Err(format!("`{}` has no reply in JSON", operation.name)),
    }
}

fn schema_at<'s>(api: &'s Api, owner: &'s Schema, place: &[String]) -> Result<&'s Schema, String> {
    place.iter().try_fold(owner, |owner, key| {
        let field = api.fields(owner).unwrap_or_default().iter().find(|field| field.wire == *key);
        field
            .map(|field| &field.schema)
            .ok_or(format!("there is no property `{}`", place.join(".")))
    })
}

impl Places<'_> {
    /// Each key of `given` is a place in `owner`, and its value a source.
    fn pairs(
        &self,
        given: &Node<'_>,
        owner: &Schema,
    ) -> Result<Vec<(Vec<String>, Source)>, String> {
        let pair = |(place, source): (&str, Node<'_>)| {
            schema_at(self.api, owner, &keys_of(place))?;
            Ok((keys_of(place), self.source(source.text().unwrap_or_default())?))
        };
        given.members().into_iter().map(pair).collect()
    }

    fn source(&self, text: &str) -> Result<Source, String> {
        match keys_of(text).as_slice() {
            [kind, place @ ..] if kind == "record" => {
                schema_at(self.api, self.record, place).map(|_| Source::Record(place.to_vec()))
            }
            [kind, wire, place @ ..] if kind == "input" => {
                let input = input_of(self.operation, wire)?;
                schema_at(self.api, &self.operation.inputs[input].schema, place)
                    .map(|_| Source::Input(input, place.to_vec()))
            }
            _ => Err(format!("`{text}` begins with neither `input.` nor `record.`")),
        }
    }
}
