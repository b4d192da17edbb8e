//! One vendor's score over time, on that vendor's own scale.

use fraudkit::{
    case::{Case, Event, Measure, RiskDirection, Source},
    chrono::{DateTime, Utc},
};
use maud::{Markup, html};

use crate::print::table::minute;

const LEFT: f64 = 100.0;
const RIGHT: f64 = 340.0;
const TOP: f64 = 22.0;
const BOTTOM: f64 = 122.0;
/// The room that a value's label takes.
const DIGIT_WIDTH: f64 = 8.5;
const LABEL_HEIGHT: f64 = 16.0;

pub struct Chart<'c> {
    source: Source,
    name: &'c str,
    min: f64,
    max: f64,
    direction: RiskDirection,
    /// Oldest first.
    points: Vec<(DateTime<Utc>, f64)>,
}

struct Label {
    x: f64,
    y: f64,
    text: String,
}

/// A chart for each source that has scores.
pub fn all(case: &Case) -> Vec<Chart<'_>> {
    let mut charts: Vec<Chart<'_>> = Vec::new();
    for Event { source, time, measure, .. } in &case.events {
        let (Some(time), Measure::Score { name, value, min, max, direction, .. }) = (time, measure)
        else {
            continue;
        };
        let point = (*time, *value);
        match charts.iter_mut().find(|chart| chart.source == *source) {
            Some(chart) => chart.points.push(point),
            None => charts.push(Chart {
                source: *source,
                name,
                min: *min,
                max: *max,
                direction: *direction,
                points: vec![point],
            }),
        }
    }
    charts.sort_by_key(|chart| chart.source);
    charts
}

impl Chart<'_> {
    fn span(&self) -> [DateTime<Utc>; 2] {
        [self.points.first(), self.points.last()]
            .map(|point| point.map(|(time, _)| *time).unwrap_or_default())
    }

    fn position(&self, (time, value): (DateTime<Utc>, f64)) -> (f64, f64) {
        let [first, last] = self.span();
        let across = match (last - first).num_seconds() {
            0 => 0.5,
            seconds => (time - first).num_seconds() as f64 / seconds as f64,
        };
        let up = ((value - self.min) / (self.max - self.min)).clamp(0.0, 1.0);
        let inset = 22.0;
        (
            (LEFT + inset + across * (RIGHT - LEFT - 2.0 * inset)).round(),
            (BOTTOM - up * (BOTTOM - TOP)).round(),
        )
    }

    /// The newest first, and then each that has room. The timeline has every value in full.
    fn labels(&self) -> Vec<Label> {
        let mut labels: Vec<Label> = Vec::new();
        for point in self.points.iter().rev() {
            let (x, y) = self.position(*point);
            let text = ((point.1 * 100.0).round() / 100.0).to_string();
            let overlaps = |other: &Label| {
                let room = (text.len() + other.text.len() + 1) as f64 * DIGIT_WIDTH / 2.0;
                (other.x - x).abs() < room && (other.y - y).abs() < LABEL_HEIGHT
            };
            if !labels.iter().any(overlaps) {
                labels.push(Label { x, y, text });
            }
        }
        labels
    }

    pub fn draw(&self) -> Markup {
        let is_top_risky = self.direction == RiskDirection::HigherIsRiskier;
        let ends = [(TOP, self.max, is_top_risky), (BOTTOM, self.min, !is_top_risky)];
        let riskiest = if is_top_risky { self.max } else { self.min };
        let description = format!(
            "{}: {} from {} to {}, and {riskiest} is the riskiest",
            self.source, self.name, self.min, self.max
        );
        let positions: Vec<_> = self.points.iter().map(|point| self.position(*point)).collect();
        let line: Vec<_> = positions.iter().map(|(x, y)| format!("{x},{y}")).collect();
        let [first, last] = self.span();
        html! {
            figure.chart {
                figcaption { (self.source) ": " (self.name) }
                svg viewBox="0 0 352 150" role="img" aria-label=(description) {
                    @for (y, value, is_risky) in ends {
                        line x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) {}
                        text.risky[is_risky] x=(LEFT - 6.0) y=(y + 4.0) text-anchor="end" {
                            (value) @if is_risky { " riskiest" } @else { " safest" }
                        }
                    }
                    polyline points=(line.join(" ")) {}
                    @for ((time, value), (x, y)) in self.points.iter().zip(&positions) {
                        circle cx=(x) cy=(y) r="3.5" { title { (value) " at " (minute(*time)) " UTC" } }
                    }
                    @for Label { x, y, text } in self.labels() {
                        text.value x=(x) y=(y - 8.0) text-anchor="middle" { (text) }
                    }
                    @if first == last {
                        text x=((LEFT + RIGHT) / 2.0) y="143" text-anchor="middle" { (first.date_naive()) }
                    } @else {
                        text x=(LEFT) y="143" { (first.date_naive()) }
                        text x=(RIGHT) y="143" text-anchor="end" { (last.date_naive()) }
                    }
                }
            }
        }
    }
}
