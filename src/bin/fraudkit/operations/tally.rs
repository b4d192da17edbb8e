//! What a run over files has done, for its last line and its page.

use std::{collections::BTreeMap, path::Path};

use fraudkit::{Detailed, Error, deepxl::Detection, dynamic::Receipt};

use crate::{
    page::{
        Evidence,
        run::{Cause, LeftOut, Unanalysed},
    },
    print::count_of,
    vendors::heatmaps::Saving,
};

/// A call is counted as it ends, whether or not its result can be printed.
#[derive(Default)]
pub struct Tally {
    paid: u64,
    reused: u64,
    failed: u64,
    /// Those of the failed that may have been paid for.
    in_doubt: u64,
    pub left_out: Vec<LeftOut>,
    /// Heatmaps that were begun, by their input, and then how many were saved.
    pub saving: Vec<(String, Saving)>,
    pub heatmaps: u64,
    /// `None` unless there is to be a page.
    pub findings: Option<Findings>,
}

#[derive(Default)]
pub struct Findings {
    pub evidence: Vec<Evidence>,
    /// By the call's number.
    pub unanalysed: BTreeMap<usize, Unanalysed>,
}

impl Tally {
    /// For a call that has not ended, and may never begin.
    pub fn expect(&mut self, number: usize, input: &str) {
        if let Some(findings) = &mut self.findings {
            findings.unanalysed.insert(number, Unanalysed { input: input.to_owned(), error: None });
        }
    }

    pub fn add(
        &mut self,
        number: usize,
        file: Option<&Path>,
        result: &Result<Detailed<Receipt>, Error>,
    ) {
        match result {
            Ok(detailed) if detailed.is_reused => self.reused += 1,
            Ok(_) => self.paid += 1,
            Err(error) => {
                self.failed += 1;
                self.in_doubt += u64::from(error.may_have_been_processed());
            }
        }
        let Some(findings) = &mut self.findings else { return };
        let evidence = result.as_ref().map_err(Cause::of).and_then(|detailed| {
            let detection: Detection = serde_json::from_str(&detailed.value.json)
                .map_err(|error| Cause::of_unreadable(&error))?;
            let file = file.filter(|path| path.as_os_str() != "-");
            Ok(Evidence::of(&detection, file, detailed.is_reused))
        });
        match evidence {
            Ok(evidence) => {
                findings.unanalysed.remove(&number);
                findings.evidence.push(evidence);
            }
            Err(cause) => {
                _ = findings.unanalysed.entry(number).and_modify(|each| each.error = Some(cause))
            }
        }
    }

    pub fn line(&self, heatmaps: Option<&Path>, page: Option<&Path>) -> String {
        let Self { paid, reused, failed, in_doubt, .. } = self;
        let mut line = format!("{paid} paid for, {reused} reused, {failed} failed");
        if *in_doubt > 0 {
            line += &format!(" ({in_doubt} of which may have been paid for)");
        }
        let skipped = self.left_out.iter().filter(|each| !each.is_failure).count();
        if skipped > 0 {
            line += &format!(", {skipped} skipped");
        }
        if let Some(folder) = heatmaps {
            line += &format!(
                "; {} saved in {}",
                count_of(self.heatmaps, None, "heatmap"),
                folder.display()
            );
        }
        line + &page.map(|page| format!("; the page is {}", page.display())).unwrap_or_default()
    }
}
