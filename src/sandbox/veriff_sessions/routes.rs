//! What each operation does.

use std::collections::BTreeMap;

use axum::response::Response;
use serde::Serialize;
use serde_json::json;

use super::{
    Store, error,
    session::{Session, new_id},
};
use crate::{
    runtime::sync::lock,
    sandbox::{inputs::Inputs, service},
    veriff_sessions::{
        self, HitReview, MediaContext, MediaItem, MonitorStatus, NewPerson, Person, SessionStatus,
    },
};

fn success(status: u16, key: &str, value: impl Serialize) -> Response {
    service::json(status, &json!({ "status": "success", key: value }))
}

fn media(items: &[MediaItem]) -> Response {
    service::json(200, &json!({ "status": "success", "images": items, "videos": [] }))
}

fn is_version_4(id: &str) -> bool {
    id.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
        && id.get(14..15) == Some("4")
}

/// The session as creating and submitting return it.
fn described(session: &Session, host: &str) -> veriff_sessions::Session {
    let mut described = veriff_sessions::Session::placeholder();
    let token = format!("sandbox.{}", session.id.replace('-', ""));
    described.id = session.id.clone();
    described.status = Some(session.status().clone());
    described.host = Some(host.to_owned());
    described.url = Some(format!("{host}/v/{token}").into());
    described.session_token = Some(token.into());
    described.vendor_data = session.vendor_data.clone();
    described.end_user_id = session.end_user_id.clone();
    described
}

impl Store {
    /// `None` for an operation that a consumer has added.
    pub(super) fn route(&mut self, operation: &str, inputs: &Inputs) -> Option<Response> {
        if operation == "create_session" {
            return Some(self.create(inputs));
        }
        if operation == "validate_registry" {
            return Some(self.validate(inputs));
        }
        let id = inputs.text("id")?;
        let sessions = self.sessions.clone();
        let found = match operation {
            _ if !(20..=40).contains(&id.len()) => {
                Some(error(400, "1001", "An id has 20 to 40 characters."))
            }
            _ if !is_version_4(id) => Some(error(400, "1002", "The id is no version 4 UUID.")),
            "submit_session" => sessions.with(id, |session| self.submit(session)),
            "delete_session" => self.delete(id),
            "upload_media" => sessions.with(id, |session| self.upload(session, inputs)).flatten(),
            "list_attempts" => sessions.with(id, |session| {
                success(
                    200,
                    "verifications",
                    session.attempts().map(|attempt| &attempt.summary).collect::<Vec<_>>(),
                )
            }),
            "list_session_media" => sessions.with(id, |session| media(&session.attempt.media)),
            "list_attempt_media" => lock(&sessions.0)
                .values()
                .flat_map(Session::attempts)
                .find(|attempt| attempt.summary.id == id)
                .map(|attempt| media(&attempt.media)),
            "download_media" => self
                .files
                .get(id)
                .map(|(_, media_type, bytes)| service::respond(200, media_type, bytes.clone())),
            "get_decision" => {
                sessions.with(id, |session| success(200, "verification", &session.decision))
            }
            "get_full_auto_decision" => sessions
                .with(id, |session| session.full_auto_result())
                .flatten()
                .map(|result| service::json(200, &result)),
            "send_collected_data" => sessions.with(id, |session| match session.status() {
                SessionStatus::Created | SessionStatus::Started => service::respond(200, "", ""),
                _ => error(400, "1304", "The session takes no data in its present status."),
            }),
            "get_person" => sessions.with(id, |session| success(200, "person", person(session))),
            "get_watchlist_screening" => sessions.with(id, |session| match &session.screening {
                Some(screening) => success(200, "data", screening),
                None => service::respond(202, "", ""),
            }),
            "update_watchlist_screening" => {
                sessions.with(id, |session| update_screening(session, inputs))
            }
            // A session that exists gets the spec's example, in which the register finds nothing.
            "get_ine_result" | "get_curp_result" if sessions.with(id, |_| ()).is_none() => None,
            _ => return None,
        };
        Some(found.unwrap_or_else(|| error(404, "1101", "Nothing has this id.")))
    }

    fn create(&mut self, inputs: &Inputs) -> Response {
        let mut session = Session::new(new_id());
        session.vendor_data = inputs.get("vendorData");
        session.end_user_id = inputs.get("endUserId");
        session.person = inputs.get("person");
        let response = success(201, "verification", described(&session, &self.url));
        lock(&self.sessions.0).insert(session.id.clone(), session);
        response
    }

    /// It reads the person as a session's, since a consumer's spec can lack this operation's own types.
    fn validate(&mut self, inputs: &Inputs) -> Response {
        let person: NewPerson = inputs.get("person").unwrap_or_else(NewPerson::new);
        let address: BTreeMap<String, serde_json::Value> =
            inputs.get("address").unwrap_or_default();
        let has_address = address.contains_key("fullAddress")
            || ["street", "houseNumber", "postcode"].iter().all(|part| address.contains_key(*part));
        if person.full_name.is_none() && (person.first_name.is_none() || person.last_name.is_none())
        {
            return error(400, "1309", "Give a full name, or both names.");
        }
        if person.date_of_birth.is_none() && !has_address {
            return error(400, "1310", "Give a date of birth, or an address.");
        }
        let mut session = Session::new(new_id());
        session.vendor_data = inputs.get("vendorData");
        session.end_user_id = inputs.get("endUserId");
        session.person = Some(person);
        session.submit(self.next.pop_front().unwrap_or_default());
        let response = success(200, "verification", json!({ "id": session.id }));
        lock(&self.sessions.0).insert(session.id.clone(), session);
        response
    }

    fn submit(&mut self, session: &mut Session) -> Response {
        if !session.reopen() {
            return error(400, "1304", "The session cannot be submitted from its present status.");
        }
        session.submit(self.next.pop_front().unwrap_or_default());
        success(200, "verification", described(session, &self.url))
    }

    fn delete(&mut self, id: &str) -> Option<Response> {
        let (id, status) =
            self.sessions.with(id, |session| (session.id.clone(), session.status().clone()))?;
        let refuse = |code| {
            service::json(
                400,
                &json!({ "status": 400, "code": code, "message": "The session cannot be deleted yet." }),
            )
        };
        Some(match status {
            SessionStatus::Submitted => refuse("1306"),
            SessionStatus::Review => refuse("1305"),
            _ => {
                lock(&self.sessions.0).remove(&id);
                self.files.retain(|_, (owner, ..)| *owner != id);
                success(200, "verification", json!({ "id": id }))
            }
        })
    }

    fn upload(&mut self, session: &mut Session, inputs: &Inputs) -> Option<Response> {
        let (context, file): (MediaContext, _) = (inputs.get("context")?, inputs.file("content")?);
        if matches!(context, MediaContext::Unrecognized(_)) {
            return Some(error(400, "1402", "There is no such context."));
        }
        if !session.reopen() {
            return Some(error(409, "1101", "The session has been submitted."));
        }
        let mut item = MediaItem::placeholder();
        let media_type = crate::runtime::upload::media_type_of(&file.bytes)?;
        item.id = new_id();
        item.session_id = Some(session.id.clone());
        item.size = Some(file.bytes.len() as f64);
        item.name = Some(context.to_string());
        item.context = Some(context);
        item.mimetype = Some(media_type.to_owned());
        item.url = Some(format!("{}/v1/media/{}", self.url, item.id));
        self.files.insert(item.id.clone(), (session.id.clone(), media_type, file.bytes.clone()));
        session.start();
        session.attempt.media.push(item.clone());
        Some(success(200, "image", item))
    }
}

fn person(session: &Session) -> Option<Person> {
    let given = session.person.clone()?;
    let mut person = Person::placeholder();
    person.first_name = given.first_name;
    person.last_name = given.last_name;
    person.id_code = given.id_number;
    person.date_of_birth = given.date_of_birth;
    person.gender = given.gender;
    Some(person)
}

fn update_screening(session: &mut Session, inputs: &Inputs) -> Response {
    let Some(screening) = &mut session.screening else {
        return error(404, "1101", "The session has no screening.");
    };
    match (inputs.text("monitorStatus"), inputs.get::<HitReview>("hit")) {
        (Some(_), None) if screening.monitor_status == Some(MonitorStatus::Disabled) => {
            return error(400, "1101", "The monitoring is off already.");
        }
        (Some(_), None) => screening.monitor_status = Some(MonitorStatus::Disabled),
        (None, Some(review))
            if screening
                .hits
                .iter()
                .any(|hit| hit.id.as_ref().is_some_and(|id| *id == review.id)) => {}
        (None, Some(_)) => return error(404, "1101", "The screening has no such hit."),
        _ => return error(400, "1104", "Give exactly one field."),
    }
    let state = json!({
        "sessionId": screening.session_id,
        "attemptId": screening.attempt_id,
        "vendorData": screening.vendor_data,
        "monitorStatus": screening.monitor_status,
    });
    success(200, "data", state)
}
