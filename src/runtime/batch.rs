//! Asking about any number of ids through an operation that takes a few at a time.

use std::collections::HashMap;

use futures_util::{StreamExt, stream};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::DeserializeOwned};
use serde_json::Value;

use crate::runtime::{
    call::Call,
    error::{Error, ErrorKind, Result, StoredError},
    once,
    spec::{Kind, Rule},
    transport::Answer,
    transport::in_call_span,
    wire::{Mismatch, codec::Plain, from_value},
};

const DEFAULT_CONCURRENCY: usize = 4;

/// The outcome for one id in a batch.
///
/// With serde it is `{"id", "result"}` or `{"id", "error"}`. An error keeps its kind, status, code
/// and text there, but not the reply's headers and body.
///
/// ```no_run
/// # async fn run(veriff: fraudkit::Veriff, session_ids: Vec<String>) -> fraudkit::Result<()> {
/// for item in veriff.fraud_reports(&session_ids).send().await? {
///     match item.result {
///         Ok(lookup) => println!("{}: {}", item.id, lookup.status),
///         Err(error) => eprintln!("{}: {error}", item.id),
///     }
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BatchItem<T> {
    /// The id as you gave it.
    pub id: String,
    /// The vendor's answer for it, or why there is none.
    pub result: Result<T>,
}

impl<T> BatchItem<T> {
    /// Makes one, for your own tests.
    ///
    /// ```
    /// # use fraudkit::{BatchItem, veriff::ReportLookup};
    /// let item = BatchItem::new("session", Ok(ReportLookup::placeholder()));
    /// assert_eq!(item.id, "session");
    /// ```
    pub fn new(id: impl Into<String>, result: Result<T>) -> Self {
        Self { id: id.into(), result }
    }
}

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    id: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<StoredError>,
}

impl<T: Serialize> Serialize for BatchItem<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let result = self.result.as_ref();
        Stored { id: self.id.clone(), result: result.ok(), error: result.err().map(Into::into) }
            .serialize(serializer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for BatchItem<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Stored::deserialize(deserializer)? {
            Stored { id, result: Some(result), error: None } => Ok(Self::new(id, Ok(result))),
            Stored { id, result: None, error: Some(error) } => Ok(Self::new(id, Err(error.into()))),
            _ => Err(serde::de::Error::custom("an item must have either `result` or `error`")),
        }
    }
}

/// An operation's `x-fraudkit-batch`.
pub(crate) struct Batching {
    /// The input that lists the ids.
    pub input: usize,
    pub size: usize,
    /// The reply's list of results, and the field of a result that holds its id.
    pub results: &'static str,
    pub id: &'static str,
}

/// One item for each id, in order. Only a fault in the call's other inputs fails the whole.
pub(crate) async fn run<T>(mut call: Call, batching: &'static Batching) -> Result<Vec<BatchItem<T>>>
where
    T: DeserializeOwned + Clone,
{
    in_call_span(call.take_span(), ask_all(call, batching)).await
}

async fn ask_all<T>(mut call: Call, batching: &'static Batching) -> Result<Vec<BatchItem<T>>>
where
    T: DeserializeOwned + Clone,
{
    let operation = call.operation;
    let given: Vec<String> =
        call.take(batching.input).and_then(|ids| from_value(&ids).ok()).unwrap_or_default();
    call.check().map_err(|error| error.with_operation(operation))?;

    let input = &operation.inputs[batching.input];
    let Kind::List(id_shape) = input.shape.resolved() else {
        return Err(Error::config("the batch field is not a list").with_operation(operation));
    };
    let ignores_case = id_shape.rules.iter().any(|rule| matches!(rule, Rule::Uuid));
    let normal =
        move |id: &str| if ignores_case { id.trim().to_ascii_lowercase() } else { id.to_owned() };

    // A repeated id is asked about once; `places` says which one each input is.
    let mut distinct = Vec::new();
    let mut seen = HashMap::new();
    let mut places: Vec<Result<usize>> = Vec::new();
    for id in given.iter().map(|id| normal(id)) {
        if let Err(violation) = id_shape.check(&id.as_str().into()) {
            let error = Error::invalid_input(format!("the id {}", violation.problem));
            places.push(Err(error.with_operation(operation)));
            continue;
        }
        let place = *seen.entry(id.clone()).or_insert(distinct.len());
        if place == distinct.len() {
            distinct.push(id);
        }
        places.push(Ok(place));
    }

    let groups: Vec<Vec<String>> = distinct.chunks(batching.size).map(<[String]>::to_vec).collect();
    let concurrency = call.concurrency.unwrap_or(DEFAULT_CONCURRENCY);
    let requests = groups.into_iter().enumerate().map(move |(number, ids)| {
        let mut call = call.clone();
        call.set(batching.input, ids.clone().into());
        call.once = call.once.map(|key| key.for_part(number));
        async move {
            let matched = once::answer(call)
                .await
                .and_then(|answer| match_results::<T>(&answer, batching, &ids, normal));
            (number, matched.unwrap_or_else(|error| vec![Err(error); ids.len()]))
        }
    });
    // Unordered, so that one slow request does not hold up the next.
    let mut answered: Vec<_> = stream::iter(requests).buffer_unordered(concurrency).collect().await;
    answered.sort_by_key(|(number, _)| *number);
    let results: Vec<Result<T>> = answered.into_iter().flat_map(|(_, results)| results).collect();

    let item = |(id, place): (String, Result<usize>)| BatchItem {
        id,
        result: place.and_then(|place| results[place].clone()),
    };
    Ok(given.into_iter().zip(places).map(item).collect())
}

/// One result for each of `ids`. Each decodes alone, so that a bad one costs no other.
fn match_results<T: DeserializeOwned>(
    answer: &Answer,
    batching: &Batching,
    ids: &[String],
    normal: impl Fn(&str) -> String,
) -> Result<Vec<Result<T>>> {
    let reply = answer.decode::<Value, Plain>()?;
    let results = &reply[batching.results];
    let not_a_list =
        || answer.fail(Mismatch::expected("a list", results).inside(batching.results).into());
    let results = results.as_array().ok_or_else(not_a_list)?;
    let result_ids: Vec<_> =
        results.iter().map(|result| result[batching.id].as_str().map(&normal)).collect();
    let unusable = |cause| Err(answer.fail(Error::new(ErrorKind::UnexpectedReply, cause)));
    let result_for = |id: &String| {
        let mut matches =
            results.iter().enumerate().filter(|(index, _)| result_ids[*index].as_ref() == Some(id));
        let Some((index, result)) = matches.next() else {
            return unusable("the reply has no result for this id");
        };
        if matches.any(|(_, other)| other != result) {
            return unusable("the reply has differing results for this id");
        }
        from_value(result).map_err(|mismatch| {
            answer.fail(mismatch.inside(&format!("{}[{index}]", batching.results)).into())
        })
    };
    Ok(ids.iter().map(result_for).collect())
}
