//! The command line.

use std::{num::NonZeroUsize, path::PathBuf, time::Duration};

use clap::{Parser, Subcommand};
use fraudkit::{
    chrono::{DateTime, Utc},
    deepxl::{Classification, Country, DetectionSort, Direction, Model, Severity},
};

use crate::values::{self, Tag};

const AFTER_HELP: &str = "\
Keys come from the environment:
  DEEPXL_API_KEY
  WALDO_API_KEY and WALDO_CLIENT_SECRET
  VERIFF_API_KEY and VERIFF_SHARED_SECRET

With no account, try: fraudkit --sandbox case --tag customerId=9999

Exit status: 0 all done, 1 something failed, 2 wrong usage.";

/// Calls DeepXL, Waldo and Veriff: tables on a terminal, JSON lines in a pipe.
#[derive(Parser)]
#[command(name = "fraudkit", version, after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    pub global: Global,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Global {
    /// Use a built-in stand-in with made-up records, and no keys
    #[arg(long, global = true)]
    pub sandbox: bool,
    /// Print one JSON object a line, even on a terminal
    #[arg(long, global = true)]
    pub json: bool,
    /// Time for each call, retries included [default: 30, or 300 for a file]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = values::seconds)]
    pub timeout: Option<Duration>,
    /// Requests in flight at once
    #[arg(long, global = true, value_name = "N", default_value = "4")]
    pub concurrency: NonZeroUsize,
}

#[derive(Subcommand)]
pub enum Command {
    /// Document and image forensics
    #[command(subcommand)]
    Deepxl(DeepXlCommand),
    /// Fraud scores of customers
    #[command(subcommand)]
    Waldo(WaldoCommand),
    /// Fraud reports on verification sessions
    #[command(subcommand)]
    Veriff(VeriffCommand),
    /// One customer's timeline across the vendors
    Case(CaseArgs),
    /// Serve the stand-in for other programs, and print its variables
    Sandbox {
        /// Port on 127.0.0.1 [default: a free one]
        #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
        port: u16,
    },
    /// Check keys, signing and decoding, with read-only calls
    Doctor(DoctorArgs),
}

#[derive(Subcommand)]
pub enum DeepXlCommand {
    /// Upload files for analysis
    Detect(DetectArgs),
    /// List past detections, newest first
    History(Box<HistoryArgs>),
    /// Save a file that a record links to
    Download {
        /// The file's `url` in the record
        url: String,
        /// Where to save it; a file that is there is replaced
        #[arg(long, value_name = "PATH")]
        out: PathBuf,
    },
}

#[derive(Subcommand)]
pub enum WaldoCommand {
    /// Show each customer's fraud history
    History(IdArgs),
}

#[derive(Subcommand)]
pub enum VeriffCommand {
    /// Look up each session's fraud report
    Reports(IdArgs),
}

#[derive(clap::Args)]
pub struct DetectArgs {
    /// JPEG, PNG, WebP or PDF files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// document or object
    #[arg(long, default_value = "document", value_parser = values::model)]
    pub model: Model,
    /// A label to find the records by; can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::tag)]
    pub tag: Vec<Tag>,
    /// Where the documents come from: us, mx or br
    #[arg(long, value_name = "CODE", value_parser = values::country)]
    pub country: Option<Country>,
}

#[derive(clap::Args)]
#[command(
    after_help = "A TIME is 2026-01-31, 2026-01-31 14:00, RFC 3339 or Unix seconds. Without a zone it is UTC."
)]
pub struct HistoryArgs {
    /// Only records with this tag
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::tag)]
    pub tag: Option<Tag>,
    /// Only records from this time on
    #[arg(long, visible_alias = "since", value_name = "TIME", value_parser = values::earliest)]
    pub min_timestamp: Option<DateTime<Utc>>,
    /// Only records up to this time; a date counts whole
    #[arg(long, visible_alias = "until", value_name = "TIME", value_parser = values::latest)]
    pub max_timestamp: Option<DateTime<Utc>>,
    /// Lowest fraud likelihood, 0 to 100
    #[arg(long, value_name = "N")]
    pub min_likelihood: Option<f64>,
    /// Highest fraud likelihood, 0 to 100
    #[arg(long, value_name = "N")]
    pub max_likelihood: Option<f64>,
    /// low, medium or high
    #[arg(long, value_name = "BAND", value_parser = values::severity)]
    pub fraud_severity: Option<Severity>,
    /// A quality grade, such as verified
    #[arg(long, value_name = "GRADE")]
    pub classification: Option<Classification>,
    /// document or object
    #[arg(long, value_parser = values::model)]
    pub model: Option<Model>,
    /// Such as image
    #[arg(long, value_name = "TYPE")]
    pub media_type: Option<String>,
    /// Such as pdf
    #[arg(long, value_name = "TYPE")]
    pub file_type: Option<String>,
    /// The name it was uploaded under
    #[arg(long, value_name = "NAME")]
    pub file_name: Option<String>,
    /// Such as likelihood or createdOn
    #[arg(long, value_name = "FIELD")]
    pub sort_by: Option<DetectionSort>,
    /// asc or desc
    #[arg(long, value_name = "WAY", value_parser = values::direction)]
    pub direction: Option<Direction>,
    /// Skip this many records
    #[arg(long, value_name = "N")]
    pub offset: Option<u32>,
    /// Stop after this many records [default: all]
    #[arg(long, value_name = "N")]
    pub limit: Option<NonZeroUsize>,
}

#[derive(clap::Args)]
pub struct IdArgs {
    /// The vendor's ids
    #[arg(value_name = "ID", required_unless_present = "from", conflicts_with = "from")]
    pub ids: Vec<String>,
    /// Read the ids from a list or a CSV file; - is standard input
    #[arg(long, value_name = "FILE")]
    pub from: Option<PathBuf>,
    /// The CSV column with the ids: its header, or its number from 1
    #[arg(long, value_name = "NAME|N", requires = "from", conflicts_with = "ids")]
    pub column: Option<String>,
}

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
pub struct CaseArgs {
    /// The tag on the customer's DeepXL records
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::tag)]
    pub tag: Option<Tag>,
    /// The customer's id at Waldo
    #[arg(long, value_name = "ID")]
    pub waldo: Option<String>,
    /// A Veriff session id; can be repeated
    #[arg(long, value_name = "ID")]
    pub veriff: Vec<String>,
}

#[derive(clap::Args)]
pub struct DoctorArgs {
    /// A real customer, so that Waldo's records are decoded too
    #[arg(long, value_name = "ID")]
    pub waldo: Option<String>,
    /// A reported session, so that a Veriff report is decoded too
    #[arg(long, value_name = "ID")]
    pub veriff: Option<String>,
}
