//! Telling a history's new entry from its earlier ones. Nothing in an entry names its request.

use std::time::SystemTime;

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};

use crate::runtime::wire::Times;

/// An entry that appears with a date this long before the call shows a wrong clock rather than a
/// late write.
const LONGEST_DELAY: TimeDelta = TimeDelta::minutes(1);

/// When the call was made.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub local: DateTime<Utc>,
    /// The least and the most by which Waldo's clock can be ahead of ours.
    lead: (TimeDelta, TimeDelta),
}

impl Moment {
    /// `reply` is any of Waldo's, for its `Date`.
    pub fn new(called_at: DateTime<Utc>, reply: &Times) -> Self {
        let [sent, answered] = [reply.sent_at, reply.answered_at].map(DateTime::<Utc>::from);
        let lead = reply
            .vendor_time
            .map(DateTime::<Utc>::from)
            .map(|date| (date - answered, date - sent + TimeDelta::seconds(1)));
        Self { local: called_at.trunc_subsecs(3), lead: lead.unwrap_or_default() }
    }

    fn ahead(time: DateTime<Utc>, lead: TimeDelta) -> DateTime<Utc> {
        time.checked_add_signed(lead).unwrap_or(time)
    }

    pub fn surely_follows(&self, date: DateTime<Utc>) -> bool {
        date < Self::ahead(self.local, self.lead.0)
    }

    /// Whether `date` lies between the call and now. Within the second that `Date` leaves open,
    /// our own clock decides, if it agrees with Waldo's.
    fn precedes(&self, date: DateTime<Utc>) -> bool {
        let now = SystemTime::now().into();
        let is_within =
            |lead| (Self::ahead(self.local, lead)..=Self::ahead(now, lead)).contains(&date);
        // `Date` is written a moment after the clock is read.
        let slack = TimeDelta::milliseconds(50);
        is_within(self.lead.1)
            || ((self.lead.0 - slack..=self.lead.1 + slack).contains(&TimeDelta::zero())
                && is_within(TimeDelta::zero()))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Entry {
    pub date: DateTime<Utc>,
    /// `None` in the KYC history.
    pub score: Option<f64>,
}

/// One history, over the polls of one wait.
#[derive(Default)]
pub(super) struct Trail {
    /// What was there at the first look, and was not shown to be new.
    earlier: Option<Vec<Entry>>,
    pub new: Option<Entry>,
}

impl Trail {
    pub fn predates(&self, call: &Moment) -> bool {
        self.earlier.iter().flatten().any(|entry| call.surely_follows(entry.date))
    }

    /// `previous` is the score before the call, if there was one.
    pub fn look(
        &mut self,
        mut entries: Vec<Entry>,
        call: &Moment,
        previous: Option<f64>,
        was_seen: impl Fn(&Entry) -> bool,
    ) {
        entries.sort_by_key(|entry| entry.date);
        let could_be_previous = |entry: &Entry| {
            let is_preceded =
                entries.iter().any(|other| other.date < entry.date && other.score == previous);
            previous.is_some() && entry.score == previous && !is_preceded
        };
        let is_new = |entry: &&Entry| match &self.earlier {
            _ if was_seen(entry) => false,
            None => {
                call.precedes(entry.date)
                    && !could_be_previous(entry)
                    && (entry.score.is_some() || entry.date != call.local)
            }
            Some(earlier) if earlier.contains(entry) => false,
            // The history lagged behind the receipt, and has now caught up.
            Some(earlier)
                if previous.is_some()
                    && entry.score == previous
                    && earlier.last().and_then(|last| last.score) != previous =>
            {
                call.precedes(entry.date) && !could_be_previous(entry)
            }
            Some(_) => {
                !call.surely_follows(entry.date)
                    || call.surely_follows(Moment::ahead(entry.date, LONGEST_DELAY))
            }
        };
        self.new = entries.last().filter(is_new).copied();
        let known = self.earlier.get_or_insert_default();
        let unknown: Vec<_> = entries
            .into_iter()
            .filter(|entry| Some(*entry) != self.new && !known.contains(entry))
            .collect();
        known.extend(unknown);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Looks at each history in turn, 10 seconds after a call. An entry is its age in seconds at
    /// the call by our clock, and its score.
    fn found(waldo_leads: i64, previous: Option<f64>, looks: &[&[(i64, f64)]]) -> Option<f64> {
        let sent_at = SystemTime::now() - Duration::from_secs(10);
        let at_waldo =
            |age: i64| DateTime::<Utc>::from(sent_at) + TimeDelta::seconds(waldo_leads - age);
        let receipt = Times {
            sent_at,
            answered_at: sent_at,
            vendor_time: Some(at_waldo(0).trunc_subsecs(0).into()),
        };
        let mut trail = Trail::default();
        for entries in looks {
            let entries = entries
                .iter()
                .map(|&(age, score)| Entry { date: at_waldo(age), score: Some(score) });
            trail.look(entries.collect(), &Moment::new(sent_at.into(), &receipt), previous, |_| {
                false
            });
        }
        trail.new?.score
    }

    #[test]
    fn only_an_entry_from_after_the_call_counts_however_wrong_our_clock() {
        for lead in [-3600, -5, 0, 5, 3600] {
            assert_eq!(found(lead, None, &[&[(2, 0.9)], &[(2, 0.9)]]), None, "{lead}");
            assert_eq!(found(lead, Some(0.9), &[&[(2, 0.9), (-3, 0.9)]]), Some(0.9), "{lead}");
            assert_eq!(
                found(lead, Some(0.9), &[&[(2, 0.9)], &[(2, 0.9), (-3, 0.9)]]),
                Some(0.9),
                "{lead}"
            );
        }
    }

    #[test]
    fn the_previous_entry_does_not_count_for_being_written_late() {
        assert_eq!(found(0, None, &[&[(900, 0.4)], &[(900, 0.4), (5, 0.9)]]), None);
        assert_eq!(found(0, Some(0.9), &[&[(900, 0.4)], &[(900, 0.4), (300, 0.9)]]), None);
        assert_eq!(found(0, Some(0.9), &[&[], &[(-1, 0.9)]]), None);
        assert_eq!(found(0, Some(0.9), &[&[], &[(-1, 0.9)], &[(-1, 0.9), (-4, 0.9)]]), Some(0.9));
    }

    #[test]
    fn a_date_in_the_future_proves_nothing() {
        assert_eq!(found(0, None, &[&[(-600, 0.9)]]), None);
    }
}
