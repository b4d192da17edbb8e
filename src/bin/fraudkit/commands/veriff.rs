use fraudkit::veriff::{LookupStatus, ReportLookup};

use crate::{
    args::IdArgs,
    id_list::{self, IdKind},
    output::Stop,
    session::Session,
    table::Table,
};

const SESSION_IDS: IdKind = IdKind {
    names: &["session", "veriff", "verification"],
    looks_right: |id| {
        id.split('-').map(str::len).eq([8, 4, 4, 4, 12])
            && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
    },
};

/// Ids asked about before their results are printed, for each request in flight.
const IDS_PER_LANE: usize = 50;

pub async fn reports(args: IdArgs, session: &Session<'_>) -> Result<(), Stop> {
    let (veriff, output) = (session.veriff()?.build()?, session.output);
    let entries = id_list::read(args, &SESSION_IDS, output)?;
    let bar = output
        .progress(Some(entries.len() as u64), "{wide_bar} {human_pos} of {human_len} sessions");
    let table = Table::new(
        output,
        [("SESSION", 36), ("REPORT", 9), ("REPORTED", 10), ("FINAL DECISION", 14)],
    );
    for entries in entries.chunks(session.concurrency.saturating_mul(IDS_PER_LANE)) {
        let items = veriff
            .fraud_reports(entries.iter().map(|entry| &entry.id))
            .concurrency(session.concurrency)
            .send()
            .await?;
        bar.inc(items.len() as u64);
        for (entry, item) in entries.iter().zip(items) {
            match item.result {
                Err(error) => output.fail(entry, error),
                Ok(lookup) if output.is_json => output.json(&lookup)?,
                Ok(lookup) => show(&lookup, &table)?,
            }
        }
    }
    table.legend("Not found: there is no report, or your integration may not see it.")
}

fn show(lookup: &ReportLookup, table: &Table<'_, 4>) -> Result<(), Stop> {
    let Some(report) = lookup.details.as_ref().filter(|_| lookup.status == LookupStatus::Found)
    else {
        let status = if lookup.status == LookupStatus::NotFound {
            "not found"
        } else {
            lookup.status.as_str()
        };
        return table.row([&lookup.session_id, status, "", ""]);
    };
    let status = report.status.as_ref().map_or("found", |status| status.as_str());
    let day = report.reported_at.map(|time| time.date_naive().to_string()).unwrap_or_default();
    table.row([
        &lookup.session_id,
        status,
        &day,
        report.final_decision.as_ref().map_or("none yet", |decision| decision.as_str()),
    ])?;
    report.fraud_type_reported.iter().try_for_each(|category| table.remark(category.as_str()))
}
