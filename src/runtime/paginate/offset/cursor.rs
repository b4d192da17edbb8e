//! Where a walk stands in a list whose offsets shift, and which rows of a page come next.
//!
//! Inserts only push rows to later offsets. So a page requested after the last one arrived, at
//! the offset where that one ended, can repeat rows but not skip any. A page requested earlier
//! gives no such promise, and counts only if it begins with a row already seen.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

/// How many ids are remembered for recognising repeats.
const REMEMBERED: usize = 1000;
/// Pages in a row that repeat rows for no visible reason, before the walk gives up.
const MAX_UNEXPLAINED: u32 = 4;
/// Pages in a row with nothing new, before the walk gives up.
const MAX_STALLS: u32 = 100;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Id {
    Number(i64),
    Text(String),
}

impl std::fmt::Display for Id {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(id) => id.fmt(f),
            Self::Text(id) => id.fmt(f),
        }
    }
}

impl From<i64> for Id {
    fn from(id: i64) -> Self {
        Self::Number(id)
    }
}

impl From<String> for Id {
    fn from(id: String) -> Self {
        Self::Text(id)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Order {
    /// By id, so inserts come before everything.
    NewestFirst,
    /// By id, so inserts come after everything.
    OldestFirst,
    Other,
}

impl Order {
    fn precedes(self, first: &Id, second: &Id) -> bool {
        match self {
            Self::NewestFirst => first > second,
            Self::OldestFirst => first < second,
            Self::Other => false,
        }
    }
}

/// Checkpoints store this as it is, so its serde form is a file format.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::runtime::paginate) struct Cursor {
    order: Order,
    /// The next record's offset, at a time when the list had `total` rows.
    offset: i64,
    total: Option<i64>,
    /// In an oldest-first walk, the offset at which the list ended when the walk began.
    end: Option<i64>,
    /// The furthest id yielded, in an order by id.
    last: Option<Id>,
    recent: VecDeque<Id>,
    done: bool,
    #[serde(skip)]
    trouble: Trouble,
}

/// What this run's pages have shown of the server.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Trouble {
    /// Pages in a row that brought no new record.
    stalls: u32,
    /// Pages in a row whose repeats, or lack of rows, the counts do not explain.
    unexplained: u32,
    latest_total: Option<i64>,
    /// How much the list grew between the last two pages.
    drift: i64,
    /// Pages in a row that began past the next record.
    overshoots: u32,
    /// Whether the length of the list has changed during the walk.
    has_moved: bool,
}

pub(super) struct Page<'p> {
    pub offset: i64,
    pub total: i64,
    pub ids: &'p [Id],
    /// Whether it was requested before the previous page had arrived.
    pub early: bool,
    /// The most rows that any page has had, this one included.
    pub most_rows: i64,
}

pub(super) enum Verdict {
    /// Yield these rows, then call [`Cursor::finish`] with `ends_walk`.
    Take {
        rows: Vec<usize>,
        ends_walk: bool,
    },
    /// Rows may lie between the cursor and this page.
    Gap,
    Nothing,
    Stuck(&'static str),
}

impl Cursor {
    pub(super) fn new(order: Order, offset: i64) -> Self {
        Self {
            order,
            offset,
            total: None,
            end: None,
            last: None,
            recent: VecDeque::new(),
            done: false,
            trouble: Trouble::default(),
        }
    }

    /// Without what only matters while the walk runs.
    pub fn at_rest(self) -> Self {
        Self { trouble: Trouble::default(), ..self }
    }

    pub fn total(&self) -> Option<i64> {
        self.total
    }

    pub fn is_done(&self) -> bool {
        self.done
    }

    /// The offset past which nothing is wanted, in a list of `total` rows.
    pub fn horizon(&self, total: i64) -> i64 {
        total.min(self.end.unwrap_or(i64::MAX))
    }

    /// The lowest offset that the next record can have in a list of `total` rows.
    fn expected(&self, total: i64) -> i64 {
        let growth = total.saturating_sub(self.total.unwrap_or(total));
        let shift = if self.order == Order::NewestFirst { growth } else { growth.min(0) };
        self.offset.saturating_add(shift).max(0)
    }

    /// The offset to ask for when no early page will do.
    pub fn next_offset(&self, page_rows: i64) -> i64 {
        let Trouble { stalls, latest_total, drift, overshoots, .. } = self.trouble;
        let expected = latest_total.map_or(self.offset, |total| self.expected(total));
        // When a page's worth is inserted during each request, aim at where the record will be.
        let is_outrun = self.order == Order::NewestFirst && stalls >= 2 && overshoots == 0;
        let aim = expected.saturating_add(if is_outrun { drift.max(0) } else { 0 });
        // Counts can be stale, so a jump that rests on them lands early enough to overlap.
        let margin = page_rows / 2 + i64::from(overshoots.saturating_sub(1));
        aim.min(self.offset).max(aim.saturating_sub(margin))
    }

    fn has_seen(&self, id: &Id) -> bool {
        let (Some(last), Some(earliest)) = (&self.last, self.recent.front()) else {
            return self.recent.contains(id);
        };
        match self.order {
            Order::Other => self.recent.contains(id),
            order if order.precedes(last, id) => false,
            // An id among the remembered ones that is not one of them was committed late.
            order => order.precedes(id, earliest) || self.recent.contains(id),
        }
    }

    /// Decides which rows of a page to yield, and notes what the page shows of the server.
    pub(super) fn judge(&mut self, page: &Page<'_>) -> Verdict {
        // A server that is not sorting by id must not have its rows dropped as repeats.
        if !page.ids.is_sorted_by(|first, second| self.order.precedes(first, second)) {
            self.order = Order::Other;
        }
        let rows = self.new_rows(page);
        let joins = self.is_joined_by(page);
        if page.early && !joins && page.offset >= self.offset {
            return Verdict::Gap;
        }
        if page.early && (!joins || rows.is_empty()) {
            return Verdict::Nothing;
        }

        let growth = page.total.saturating_sub(self.total.unwrap_or(page.total));
        let trouble = &mut self.trouble;
        trouble.drift = page.total.saturating_sub(trouble.latest_total.unwrap_or(page.total));
        trouble.latest_total = Some(page.total);
        trouble.has_moved |= growth != 0;
        trouble.overshoots = if joins { 0 } else { trouble.overshoots + 1 };
        trouble.stalls = if joins && !rows.is_empty() { 0 } else { trouble.stalls + 1 };
        if trouble.stalls > MAX_STALLS {
            Verdict::Stuck(
                "the pages bring no new records; the server may ignore `offset`, or the list changes too fast",
            )
        } else if !joins {
            Verdict::Nothing
        } else if page.ids.is_empty() {
            self.judge_empty(page)
        } else {
            self.judge_joined(page, rows, growth)
        }
    }

    /// The indexes of the rows that have not been yielded.
    fn new_rows(&self, page: &Page<'_>) -> Vec<usize> {
        let repeats_in_page =
            |row: usize| self.order == Order::Other && page.ids[..row].contains(&page.ids[row]);
        (0..page.ids.len())
            .filter(|&row| !self.has_seen(&page.ids[row]) && !repeats_in_page(row))
            .collect()
    }

    /// Whether no record can lie between the last one yielded and this page.
    fn is_joined_by(&self, page: &Page<'_>) -> bool {
        let overlaps = page.offset == 0 || page.ids.first().is_some_and(|id| self.has_seen(id));
        // Pages of one row cannot overlap, so for them the counts must do.
        let expected = self.expected(page.total);
        let safe_offset = if page.most_rows > 1 { expected.min(self.offset) } else { expected };
        overlaps || (!page.early && page.offset.min(page.total) <= safe_offset)
    }

    /// For a page that has rows and joins the walk. The list has grown by `growth` since the last row.
    fn judge_joined(&mut self, page: &Page<'_>, rows: Vec<usize>, growth: i64) -> Verdict {
        let length = page.ids.len() as i64;
        let page_end = page.offset.saturating_add(length);
        let repeats = length - rows.len() as i64;
        let first_new_offset = page.offset.saturating_add(repeats);
        // Inserts push rows back, and so make repeats. This many more were repeated than inserts explain.
        let surplus = first_new_offset.saturating_sub(self.offset.saturating_add(growth.max(0)));

        let is_mostly_unexplained = surplus.saturating_mul(4) > length && repeats * 2 > length;
        self.trouble.unexplained =
            if is_mostly_unexplained { self.trouble.unexplained + 1 } else { 0 };
        if self.trouble.unexplained >= MAX_UNEXPLAINED {
            return Verdict::Stuck(
                "the server repeats records at later offsets; it seems to ignore `offset`",
            );
        }
        if self.order == Order::OldestFirst {
            // Rows committed behind the cursor push the end back.
            let pushed =
                if repeats > 0 { first_new_offset.saturating_sub(self.offset).max(0) } else { 0 };
            self.end = Some(self.end.map_or(page.total, |end| end.saturating_add(pushed)));
        }

        let is_explained = (repeats == 0 || surplus <= 0) && page_end <= page.total;
        let is_full = length == page.most_rows;
        // A count taken just before an insert is one short, so a full page may not be the last.
        let may_hide_more = is_full && self.trouble.has_moved && self.order != Order::OldestFirst;
        let ends_walk = is_explained && !may_hide_more && page_end >= self.horizon(page.total);
        if !rows.is_empty() {
            return Verdict::Take { rows, ends_walk };
        }
        self.done = ends_walk && !is_full;
        // A page that ends short of the next record says nothing about where that is.
        if page_end >= self.expected(page.total) {
            self.offset = page_end;
            self.total = Some(page.total);
        }
        Verdict::Nothing
    }

    fn judge_empty(&mut self, page: &Page<'_>) -> Verdict {
        if page.offset < page.total {
            self.trouble.unexplained += 1;
            return match self.trouble.unexplained < MAX_UNEXPLAINED {
                true => Verdict::Nothing,
                false => Verdict::Stuck("the server counts more records than it returns"),
            };
        }
        if self.trouble.unexplained > 0 && self.total == Some(page.total) {
            return Verdict::Stuck(
                "the list ended after pages that repeated or were out of order, so records may be missing",
            );
        }
        self.done = true;
        Verdict::Nothing
    }

    /// Moves past the record at `offset` in a list of `total` rows.
    pub fn pass(&mut self, id: Id, offset: i64, total: i64) {
        self.offset = offset.saturating_add(1);
        self.total = Some(total);
        if self.last.as_ref().is_none_or(|last| self.order.precedes(last, &id)) {
            self.last = Some(id.clone());
        }
        if self.recent.len() >= REMEMBERED {
            self.recent.pop_front();
        }
        self.recent.push_back(id);
    }

    /// Moves to the end of a page whose new rows have all been passed.
    pub fn finish(&mut self, page_end: i64, ends_walk: bool) {
        self.offset = page_end;
        self.done = ends_walk;
    }
}
