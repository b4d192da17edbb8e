//! The flags and arguments that are written by hand.

use std::{net::SocketAddr, num::NonZeroUsize, path::PathBuf, time::Duration};

use clap::Args;

use crate::{
    output::Format,
    values::{self, Tag},
};

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Global {
    /// Use a built-in stand-in with made-up records, and no keys
    #[arg(long, global = true)]
    pub sandbox: bool,
    /// Print one JSON object a line, even on a terminal
    #[arg(long, global = true)]
    pub json: bool,
    /// Print CSV, for a spreadsheet
    #[arg(long, global = true)]
    pub csv: bool,
    /// Print a table, even into a pipe
    #[arg(long, global = true)]
    pub table: bool,
    /// Time for each call, retries included, and for each wait [default: 30, or 300 for a file]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = values::seconds)]
    pub timeout: Option<Duration>,
    /// Requests in flight at once
    #[arg(long, global = true, value_name = "N", default_value = "4")]
    pub concurrency: NonZeroUsize,
    /// The largest file to download [default: 256 MiB]
    #[arg(long, global = true, value_name = "N")]
    pub max_download_bytes: Option<u64>,
}

impl Global {
    pub fn format(&self) -> Option<Format> {
        [(self.json, Format::Json), (self.csv, Format::Csv), (self.table, Format::Table)]
            .into_iter()
            .find_map(|(is_set, format)| is_set.then_some(format))
    }
}

#[derive(Args)]
#[group(skip)]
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

#[derive(Args)]
#[group(required = true, multiple = true)]
pub struct CaseArgs {
    /// The tag on the customer's DeepXL records
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::tag)]
    pub tag: Option<Tag>,
    /// The customer's id at Waldo
    #[arg(long, value_name = "ID")]
    pub waldo: Option<String>,
    /// A Veriff session, for its fraud report; can be repeated
    #[arg(long, value_name = "ID")]
    pub veriff: Vec<String>,
    /// A Veriff session, for its decision; can be repeated
    #[arg(long, value_name = "ID")]
    pub decision: Vec<String>,
    /// A Veriff session, for its watchlist screening; can be repeated
    #[arg(long, value_name = "ID")]
    pub screening: Vec<String>,
}

#[derive(Args)]
pub struct DoctorArgs {
    /// A real customer, so that Waldo's records are decoded too
    #[arg(long, value_name = "ID")]
    pub waldo: Option<String>,
    /// A real session, so that Veriff's records are decoded too
    #[arg(long, value_name = "ID")]
    pub veriff: Option<String>,
}

#[derive(Args)]
pub struct SandboxArgs {
    /// The port [default: a free one]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// The address, such as 0.0.0.0:8080 for other containers [default: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS", value_parser = values::address)]
    pub listen: Option<SocketAddr>,
    /// Post Veriff's signed webhooks here
    #[arg(long, value_name = "URL")]
    pub webhook_url: Option<String>,
}
