//! Checks against the live vendors. No call here creates or changes anything.

use std::{
    cell::RefCell,
    collections::BTreeSet,
    env,
    sync::{Arc, Mutex},
};

use fraudkit::{
    ClientBuilder, DeepXl, Error, ErrorKind, Result, Sandbox, Signing, Veriff, VeriffSessions,
    Waldo,
    dynamic::upkeep::{Selection, Upkeep},
};
use futures_util::TryStreamExt;
use serde::Serialize;

use crate::{
    args::DoctorArgs,
    output::{Format, Stop},
    print::{Printer, Tone, count_of, table::Table},
    session::Session,
};

const VERIFF_KEYS: [&str; 2] = ["VERIFF_API_KEY", "VERIFF_SHARED_SECRET"];
/// Ids of the right form that nobody has.
const NO_CUSTOMER: &str = "000000000000000000000000";
const NO_SESSION: &str = "00000000-0000-4000-8000-000000000000";

#[derive(Clone, Copy)]
struct Vendor {
    name: &'static str,
    /// For the table, which tells a vendor's clients apart.
    client: &'static str,
}

const DEEPXL: Vendor = Vendor { name: "DeepXL", client: "DeepXL" };
const LEDGER: Vendor = Vendor { name: "fraudkit", client: "fraudkit" };
const WALDO: Vendor = Vendor { name: "Waldo", client: "Waldo" };
const VERIFF_REPORTS: Vendor = Vendor { name: "Veriff", client: "Veriff reports" };
const VERIFF_SESSIONS: Vendor = Vendor { name: "Veriff", client: "Veriff sessions" };

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Check<'c> {
    vendor: &'c str,
    check: &'c str,
    /// `ok`, `skipped` or `failed`.
    status: &'c str,
    detail: &'c str,
    unknown_fields: BTreeSet<String>,
}

struct Doctor<'s> {
    session: &'s Session<'s>,
    table: Table<'s>,
    printer: RefCell<Printer<'s>>,
    vendor: Vendor,
    /// Seen since the last check was reported.
    unknown_fields: Arc<Mutex<BTreeSet<String>>>,
    has_checked: bool,
}

pub async fn examine(args: DoctorArgs, session: &Session<'_>) -> Result<(), Stop> {
    let table =
        Table::new(session.output, &[("VENDOR", 15), ("CHECK", 21), ("RESULT", 7), ("DETAIL", 20)]);
    let mut doctor = Doctor {
        session,
        table,
        printer: Printer::for_data(session.output, 1).into(),
        vendor: DEEPXL,
        unknown_fields: Arc::default(),
        has_checked: false,
    };
    doctor.deepxl().await?;
    doctor.waldo(args.waldo.as_deref()).await?;
    doctor.veriff(args.veriff.as_deref()).await?;
    doctor.ledger().await?;
    if doctor.has_checked {
        Ok(())
    } else {
        Err(Stop::Failed(
            "no vendor's keys are set; `fraudkit --help` lists the variables".to_owned(),
        ))
    }
}

fn decoded(records: usize, otherwise: &'static str) -> &'static str {
    if records > 0 { "decoded" } else { otherwise }
}

impl Doctor<'_> {
    fn print(&self, check: &str, status: &str, detail: &str) -> Result<(), Stop> {
        let unknown_fields = self
            .unknown_fields
            .lock()
            .map(|mut fields| std::mem::take(&mut *fields))
            .unwrap_or_default();
        if self.session.output.format != Format::Table {
            return self.printer.borrow_mut().value(&Check {
                vendor: self.vendor.name,
                check,
                status,
                detail,
                unknown_fields,
            });
        }
        let tone = |column| if column == 2 { Tone::of_verdict(status) } else { Tone::Plain };
        self.table.toned_row(&[self.vendor.client, check, status, detail], tone)?;
        unknown_fields
            .iter()
            .try_for_each(|path| self.table.row(&["", "", "", &format!("not in the spec: {path}")]))
    }

    /// Prints a check, and says whether the vendor is worth more of them.
    fn report(&self, check: &str, result: Result<&str>) -> Result<bool, Stop> {
        match result {
            Ok(detail) => self.print(check, "ok", detail).map(|()| true),
            Err(error) => {
                let output = self.session.output;
                output.mark_failed();
                if output.format == Format::Table {
                    self.print(check, "failed", &fraudkit::dynamic::cause_of(&error))?;
                } else {
                    self.print(check, "failed", &error.to_string())?;
                    output.note(format_args!("error: {error}"));
                }
                Ok(!matches!(
                    error.kind(),
                    ErrorKind::Config
                        | ErrorKind::Unauthorized
                        | ErrorKind::Connection
                        | ErrorKind::Timeout
                ))
            }
        }
    }

    /// A vendor with none of its keys set is skipped; one with some of them fails.
    fn client<C>(
        &mut self,
        vendor: Vendor,
        keys: &[&str],
        builder: Result<ClientBuilder<C>>,
    ) -> Result<Option<C>, Stop> {
        self.vendor = vendor;
        let mut variables = keys.iter().flat_map(|key| [(*key).to_owned(), format!("{key}_FILE")]);
        if self.session.sandbox.is_none()
            && variables.all(|name| env::var_os(name).is_none_or(|value| value.is_empty()))
        {
            return self
                .print("keys", "skipped", &format!("not set: {}", keys.join(", ")))
                .map(|()| None);
        }
        self.has_checked = true;
        let unknown = self.unknown_fields.clone();
        let record = move |_: &str, path: &str| {
            if let Ok(mut fields) = unknown.lock() {
                fields.insert(path.to_owned());
            }
        };
        match builder.and_then(|builder| builder.on_unknown_field(record).build()) {
            Ok(client) => Ok(Some(client)),
            Err(error) => self.report("keys", Err(error)).map(|_| None),
        }
    }

    async fn ledger(&mut self) -> Result<(), Stop> {
        self.vendor = LEDGER;
        let named = self.session.sandbox.is_none().then(Upkeep::of_environment);
        let Some(ledger) = named.and_then(Result::transpose) else { return Ok(()) };
        let counting = async {
            let in_doubt = ledger?.list(Selection::InDoubt);
            in_doubt.try_fold(0, async |count, _| Ok(count + 1)).await
        };
        let detail = counting.await.map(|count| match count {
            0 => "opened; no call is in doubt".to_owned(),
            _ => format!(
                "opened; {} in doubt, see `fraudkit ledger list --in-doubt`",
                count_of(count, None, "call")
            ),
        });
        self.report("ledger", detail.as_deref().map_err(Error::clone)).map(drop)
    }

    async fn deepxl(&mut self) -> Result<(), Stop> {
        let Some(deepxl) = self.client(
            DEEPXL,
            &["DEEPXL_API_KEY"],
            self.session.builder(Sandbox::deepxl_builder, DeepXl::builder_from_env),
        )?
        else {
            return Ok(());
        };
        macro_rules! check_records {
            ($list:ident, $get:ident, $id:ident) => {
                let page = deepxl.$list().limit(10).send().await;
                let first =
                    page.as_ref().ok().and_then(|page| page.data.first()).map(|record| record.$id);
                if !self.report(
                    stringify!($list),
                    page.map(|page| decoded(page.data.len(), "key accepted; no record to decode")),
                )? {
                    return Ok(());
                }
                if let Some(id) = first {
                    self.report(stringify!($get), deepxl.$get(id).send().await.map(|_| "decoded"))?;
                }
            };
        }
        check_records!(list_detections, get_detection, detection_id);
        check_records!(list_parses, get_parse, parse_id);
        check_records!(list_verifications, get_verification, verification_id);
        self.report(
            "list_detection_models",
            deepxl.list_detection_models().send().await.map(|_| "decoded"),
        )?;
        self.report(
            "list_parsing_models",
            deepxl.list_parsing_models().send().await.map(|_| "decoded"),
        )?;
        Ok(())
    }

    async fn waldo(&mut self, customer: Option<&str>) -> Result<(), Stop> {
        const NO_RECORD: &str = "token accepted; no record to decode (see --waldo)";
        let Some(waldo) = self.client(
            WALDO,
            &["WALDO_API_KEY", "WALDO_CLIENT_SECRET"],
            self.session.builder(Sandbox::waldo_builder, Waldo::builder_from_env),
        )?
        else {
            return Ok(());
        };
        // Waldo gives these two codes only to a caller whose token it has accepted.
        let or_no_record = |error: Error| match error.code() {
            _ if error.operation() == Some("authenticate") => Err(error),
            Some("NOT_FOUND") => Ok(NO_RECORD),
            Some("INVALID_DATA") if customer.is_none() => Ok(NO_RECORD),
            _ => Err(error),
        };
        let id = customer.unwrap_or(NO_CUSTOMER);
        if self.report(
            "fraud_history",
            waldo.fraud_history(id).send().await.map(|_| "decoded").or_else(or_no_record),
        )? && customer.is_some()
        {
            self.report(
                "kyc_history",
                waldo.kyc_history(id).send().await.map(|_| "decoded").or_else(or_no_record),
            )?;
            let found = waldo.search_customers().customer_id(id).send().await;
            self.report(
                "search_customers",
                found.map(|customers| decoded(customers.len(), NO_RECORD)).or_else(or_no_record),
            )?;
        }
        Ok(())
    }

    /// Says whether the key itself is unknown, which the fraud reports would only repeat.
    async fn sessions(&mut self, session_id: Option<&str>) -> Result<bool, Stop> {
        let builder = self
            .session
            .builder(Sandbox::veriff_sessions_builder, VeriffSessions::builder_from_env);
        let Some(sessions) = self.client(VERIFF_SESSIONS, &VERIFF_KEYS, builder)? else {
            return Ok(false);
        };
        if let Some(advice) = fraudkit::dynamic::retirement(&sessions) {
            self.session.output.note(format_args!("warning: {advice}"));
        }
        let id = session_id.unwrap_or(NO_SESSION);
        let found = |is_there: bool| decoded(is_there.into(), "accepted; nothing to decode yet");
        let base_url = env::var("VERIFF_BASE_URL").ok().filter(|_| self.session.sandbox.is_none());
        let has_version_twice =
            base_url.is_some_and(|url| url.trim().trim_end_matches('/').ends_with("/v1"));
        let attempts = match sessions.list_attempts(id).await {
            // A 404 with no message in Veriff's form is more likely a wrong base URL.
            Err(error)
                if session_id.is_none()
                    && error.kind() == ErrorKind::NotFound
                    && error.code().is_some()
                    && !has_version_twice =>
            {
                Ok("key and signature accepted; no session to decode (see --veriff)")
            }
            listed => listed.map(|attempts| found(!attempts.is_empty())),
        };
        let is_there = attempts.is_ok();
        let is_key_unknown = attempts.as_ref().is_err_and(|error| error.code() == Some("1803"));
        self.report("list_attempts", attempts)?;
        if is_there && session_id.is_some() {
            self.report(
                "get_decision",
                sessions.get_decision(id).await.map(|decision| found(decision.is_some())),
            )?;
            self.report(
                "get_person",
                sessions.get_person(id).await.map(|person| found(person.is_some())),
            )?;
            self.report(
                "list_session_media",
                sessions.list_session_media(id).await.map(|media| found(!media.images.is_empty())),
            )?;
        }
        Ok(is_key_unknown)
    }

    async fn veriff(&mut self, session_id: Option<&str>) -> Result<(), Stop> {
        let session = self.session;
        let builder = || session.builder(Sandbox::veriff_builder, Veriff::builder_from_env);
        let Some(veriff) = self.client(VERIFF_REPORTS, &VERIFF_KEYS, builder())? else {
            return Ok(());
        };
        let has_sessions = session.sandbox.is_some()
            || env::var_os("VERIFF_BASE_URL").is_some_and(|url| !url.is_empty());
        let refused_key = if has_sessions { self.sessions(session_id).await? } else { false };
        if refused_key {
            return Ok(());
        }
        self.vendor = VERIFF_REPORTS;
        if !self.report(
            "fraud_categories",
            veriff.fraud_categories().send().await.map(|_| "key and GET signature accepted"),
        )? {
            return Ok(());
        }
        let id = session_id.unwrap_or(NO_SESSION);
        let looked_up = look_up(&veriff, id).await;
        let is_refused =
            looked_up.as_ref().is_err_and(|error| error.kind() == ErrorKind::Unauthorized);
        self.report("fraud_reports", looked_up)?;
        // The GET passed, so the keys are right and only the signing is in doubt.
        for (signing, setting) in
            [(Signing::PathOnly, "path-only"), (Signing::PathAndBody, "path-and-body")]
                .into_iter()
                .filter(|_| is_refused)
        {
            if look_up(&builder()?.signing(signing).build()?, id).await.is_ok() {
                return self.print(
                    "other signing",
                    "ok",
                    &format!("accepted; set VERIFF_SIGNING={setting}"),
                );
            }
        }
        Ok(())
    }
}

async fn look_up(veriff: &Veriff, session_id: &str) -> Result<&'static str> {
    let mut reports = 0;
    for item in veriff.fraud_reports([session_id]).send().await? {
        reports += usize::from(item.result?.details.is_some());
    }
    Ok(decoded(reports, "POST signature accepted; no report to decode (see --veriff)"))
}
