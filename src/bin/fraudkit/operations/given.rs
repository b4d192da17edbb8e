//! What the command line gives for one operation's inputs.

use std::path::PathBuf;

use clap::{ArgMatches, parser::ValueSource};
use fraudkit::{
    Once,
    dynamic::{Kind, Parameter, Request, Role},
};
use serde_json::{Map, Value};

use super::{
    keys,
    parse::{self, StandardInput},
    plan::Plan,
    slot::{Form, Slot},
};
use crate::{output::Stop, session::Session, values, vendors};

#[derive(Default)]
pub struct Given {
    values: Vec<(Parameter, Value)>,
    entries: Vec<(Parameter, String, Value)>,
    /// With whether each of them is a call of its own.
    pub files: Vec<(Parameter, Vec<PathBuf>, bool)>,
    /// What names this call in a failure.
    pub label: String,
    once: Option<Once>,
    /// Whether the key is a name, which can stand for one call only.
    pub has_named_key: bool,
}

impl Given {
    pub fn apply(&self, request: &mut Request) {
        self.values.iter().for_each(|(parameter, value)| request.set(parameter, value.clone()));
        self.entries
            .iter()
            .for_each(|(parameter, name, value)| request.add(parameter, name, value.clone()));
        if let Some(key) = &self.once {
            request.once(key.clone());
        }
    }

    pub fn is_once(&self) -> bool {
        self.once.is_some()
    }

    fn value(&self, name: &str) -> Option<&Value> {
        self.values.iter().find(|(parameter, _)| parameter.name == name).map(|(_, value)| value)
    }
}

struct Reader<'r> {
    plan: &'r Plan,
    session: &'r Session<'r>,
    stdin: StandardInput,
    given: Given,
}

pub fn read(plan: &Plan, matches: &ArgMatches, session: &Session<'_>) -> Result<Given, Stop> {
    let name = plan.has_named_key().then(|| matches.get_one::<String>("once-key")).flatten();
    let is_derived = plan.has_derived_key() && matches.get_flag("once");
    let once = name.map(Once::strict).or(is_derived.then(Once::derived));
    let mut reader = Reader {
        plan,
        session,
        stdin: StandardInput::default(),
        given: Given { once, has_named_key: name.is_some(), ..Given::default() },
    };
    let mut body = reader.body(matches)?;
    let leading = reader.files(matches)?;
    for slot in plan.slots.iter().filter(|slot| slot.parameter.role != Role::File) {
        let typed =
            (slot.form != Form::Grouped).then(|| matches.get_many::<String>(&slot.name)).flatten();
        let texts: Vec<&str> = match leading.as_ref().filter(|(name, _)| *name == slot.name) {
            Some((_, text)) => vec![text],
            None => typed.into_iter().flatten().map(String::as_str).collect(),
        };
        let in_body =
            slot.parameter.is_body_field().then(|| body.remove(slot.parameter.wire())).flatten();
        reader.input(slot, &texts, in_body)?;
    }
    if let Some(slot) = plan.slots.iter().find(|slot| slot.parameter.is_extra_fields()) {
        // These go first, so that a flag wins over them.
        let extras = std::mem::take(&mut body).into_iter();
        reader.given.entries.splice(..0, extras.map(|(name, value)| (slot.parameter, name, value)));
    }
    if let Some(name) = body.keys().next() {
        let known: Vec<_> = plan
            .slots
            .iter()
            .filter(|slot| slot.parameter.is_body_field())
            .map(|slot| slot.parameter.wire())
            .collect();
        return Err(Stop::Usage(format!(
            "the body has no field `{name}`; it takes {}",
            known.join(", ")
        )));
    }
    reader.check_ranges()?;
    if reader.given.label.is_empty() {
        reader.given.label.clone_from(&plan.name);
    }
    Ok(reader.given)
}

impl Reader<'_> {
    /// The fields in `--body` and in the group's argument.
    fn body(&mut self, matches: &ArgMatches) -> Result<Map<String, Value>, Stop> {
        let mut fields = Map::new();
        let command = self.plan.command;
        for id in [self.plan.takes_body.then_some("body"), command.has_group.then_some("the group")]
            .into_iter()
            .flatten()
        {
            let Some(text) = matches.get_one::<String>(id) else { continue };
            match self.stdin.json::<Value>("the body", text)? {
                Value::Object(mut given) => {
                    let is_wrapped = |key: &&str| {
                        given.len() == 1 && given.get(*key).is_some_and(Value::is_object)
                    };
                    let inner =
                        command.within().filter(is_wrapped).and_then(|key| given.remove(key));
                    fields.extend(
                        inner.and_then(|inner| inner.as_object().cloned()).unwrap_or(given),
                    );
                }
                _ => return Err(Stop::Usage("the body must be a JSON object".to_owned())),
            }
        }
        let parameters = self.plan.slots.iter().map(|slot| &slot.parameter);
        let is_open = parameters.clone().any(|parameter| parameter.is_extra_fields());
        let known = parameters
            .filter(|parameter| parameter.is_body_field())
            .map(|parameter| parameter.wire());
        match fields.keys().find_map(|key| keys::slip(key, known.clone())) {
            Some(slip) if !is_open => Err(Stop::Usage(format!("the body: {slip}"))),
            _ => Ok(fields),
        }
    }

    /// An input with a default is a flag, though the method takes it first. Given before the
    /// files all the same, it comes back here with its slot's name.
    fn files(&mut self, matches: &ArgMatches) -> Result<Option<(String, String)>, Stop> {
        let mut leading = None;
        for slot in self.plan.slots.iter().filter(|slot| slot.parameter.role == Role::File) {
            let mut paths: Vec<PathBuf> =
                matches.get_many(&slot.name).into_iter().flatten().cloned().collect();
            let mut defaulted = self.plan.slots.iter().filter(|slot| {
                slot.default.is_some()
                    && matches.value_source(&slot.name) == Some(ValueSource::DefaultValue)
            });
            if let [first, _, ..] = paths.as_slice()
                && let Some(text) = first.to_str().filter(|_| !first.exists())
                && let Some(owner) = defaulted.find(|slot| {
                    parse::known_values(slot.parameter.shape()).iter().any(|known| known == text)
                })
            {
                leading = Some((owner.name.clone(), paths.remove(0).display().to_string()));
            }
            paths
                .iter()
                .filter(|path| path.as_os_str() == "-")
                .try_for_each(|_| self.stdin.take().map(drop))?;
            if paths.is_empty() && slot.parameter.is_required() {
                return Err(Stop::Usage(format!("{} is missing", self.plan.as_typed(slot))));
            }
            let is_each = slot.form == Form::Rest
                && !matches!(slot.parameter.shape().resolved(), Kind::List(_));
            self.given.files.push((slot.parameter, paths, is_each));
        }
        Ok(leading)
    }

    fn input(&mut self, slot: &Slot, texts: &[&str], in_body: Option<Value>) -> Result<(), Stop> {
        let parameter = slot.parameter;
        let value = match (texts, parameter.role) {
            ([], _) if in_body.is_some() => in_body.unwrap_or_default(),
            ([], Role::PageSize) if parameter.is_required() => 100.into(),
            ([], Role::Offset | Role::Credential) => return Ok(()),
            ([], _) if parameter.is_required() => {
                return Err(Stop::Usage(format!(
                    "{} is missing; see --help",
                    self.plan.as_typed(slot)
                )));
            }
            ([], _) => return Ok(()),
            (_, Role::Pair | Role::Tags | Role::Entries) => return self.entries(slot, texts),
            (["-"], Role::Text) => self.stdin.text("-")?.into(),
            ([text], Role::Text) if text.starts_with('@') => self.stdin.text(&text[1..])?.into(),
            ([text], _) if parse::is_structured(&parameter) => {
                match self.stdin.json::<Value>(&self.plan.as_typed(slot), text)? {
                    // The whole body, where this is its only field.
                    Value::Object(mut body)
                        if parameter.is_body_field()
                            && body.len() == 1
                            && parameter.shape().check(&body.clone().into()).is_err() =>
                    {
                        body.remove(parameter.wire()).unwrap_or(body.into())
                    }
                    json => json,
                }
            }
            _ => self.plain(slot, texts)?,
        };
        if let Some(slip) = keys::first_slip(parameter.shape(), &value) {
            return Err(Stop::Usage(format!("{}: {slip}", self.plan.as_typed(slot))));
        }
        parameter.shape().check(&value).map_err(|violation| {
            Stop::Usage(violation.describe(self.plan.as_typed(slot).trim_matches('`')))
        })?;
        if let [text] = texts
            && slot.form == Form::Positional
            && self.given.label.is_empty()
            && !(parameter.shape().private
                || parse::is_structured(&parameter)
                || parameter.role == Role::Text)
        {
            // A signed link's query is a credential.
            self.given.label = text.split('?').next().unwrap_or_default().to_owned();
        }
        self.given.values.push((parameter, value));
        Ok(())
    }

    fn plain(&self, slot: &Slot, texts: &[&str]) -> Result<Value, Stop> {
        let parameter = &slot.parameter;
        let one = |shape, text: &str| {
            let text = self.session.in_this_sandbox(text);
            let value = parse::plain(shape, text, ends_range(&slot.name))
                .map_err(|hint| Stop::Usage(format!("{}: {hint}", self.plan.as_typed(slot))))?;
            if let (Kind::Word(known), Some(word)) = (shape.resolved(), value.as_str())
                && !known.contains(&word)
                && shape.check(&value).is_ok()
            {
                // A misspelt filter would match nothing, and read as a clean history.
                let problem = format!(
                    "{}: `{word}` is none of {}",
                    self.plan.as_typed(slot),
                    known.join(", ")
                );
                if vendors::profile(self.plan.api).closed_inputs.contains(&parameter.name) {
                    return Err(Stop::Usage(problem));
                }
                self.session.output.note(format_args!("note: {problem}; it is sent as it is"));
            }
            Ok(value)
        };
        let as_json = |text: &str| serde_json::from_str(text).ok().filter(Value::is_array);
        match (parse::item_of(parameter.shape()), texts) {
            (Some(_), [text]) if as_json(text).is_some() => Ok(as_json(text).unwrap_or_default()),
            (Some(item), [text]) if slot.form == Form::Positional => {
                text.split(',').map(|text| one(item, text)).collect()
            }
            (Some(item), _) => texts.iter().map(|text| one(item, text)).collect(),
            (None, _) => one(parameter.shape(), texts.last().unwrap_or(&"")),
        }
    }

    fn entries(&mut self, slot: &Slot, texts: &[&str]) -> Result<(), Stop> {
        let parameter = slot.parameter;
        let mut names = Vec::new();
        for text in texts {
            let refuse = |hint| Stop::Usage(format!("{}: {hint}", self.plan.as_typed(slot)));
            let values::Tag { name, value } = values::tag(text).map_err(refuse)?;
            if names.contains(&name) {
                return Err(Stop::Usage(format!(
                    "{} {name} is given twice, and it has one value",
                    self.plan.as_typed(slot)
                )));
            }
            let value = match parameter.shape().resolved() {
                Kind::Map(shape) => {
                    let value = parse::plain(shape, &value, false).map_err(refuse)?;
                    if let Some(slip) = keys::first_slip(shape, &value) {
                        return Err(Stop::Usage(format!("{}: {slip}", self.plan.as_typed(slot))));
                    }
                    value
                }
                _ => value.into(),
            };
            names.push(name.clone());
            self.given.entries.push((parameter, name, value));
        }
        Ok(())
    }

    fn check_ranges(&self) -> Result<(), Stop> {
        for (parameter, start) in
            self.given.values.iter().filter(|(parameter, _)| parse::is_time(parameter.shape()))
        {
            let end_name = parameter
                .name
                .strip_prefix("min_")
                .map(|rest| format!("max_{rest}"))
                .or((parameter.name == "since").then(|| "until".to_owned()));
            let instant = |value: &Value| {
                value.as_i64().or_else(|| {
                    values::earliest(value.as_str()?).ok().map(|time| time.timestamp_millis())
                })
            };
            let Some(end_name) = end_name else { continue };
            if self.given.value(&end_name).is_some_and(|end| instant(start) > instant(end)) {
                let typed = |name: &str| {
                    let slot = self.plan.slots.iter().find(|slot| slot.parameter.name == name);
                    slot.map(|slot| self.plan.as_typed(slot)).unwrap_or_default()
                };
                return Err(Stop::Usage(format!(
                    "{} is later than {}, so nothing could match",
                    typed(parameter.name),
                    typed(&end_name)
                )));
            }
        }
        Ok(())
    }
}

/// Whether a flag is the end of a range, for which a date means the whole day.
fn ends_range(flag: &str) -> bool {
    const FIRST_WORDS: [&str; 8] =
        ["max", "until", "end", "ends", "ended", "ending", "enddate", "endtime"];
    flag.split('-').next().is_some_and(|word| FIRST_WORDS.contains(&word))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_whole_first_word_makes_a_flag_the_end_of_a_range() {
        let flags = ["end-date", "until", "max-timestamp", "endorsed-at", "maximized-on"];
        assert_eq!(flags.map(super::ends_range), [true, true, true, false, false]);
    }
}
