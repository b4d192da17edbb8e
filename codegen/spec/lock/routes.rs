//! Telling a route that has moved from another route that has taken its id.

use super::matching::spelling;
use crate::spec::names::route_of;

/// Such as `v2`, `v1beta1`, `1.0` or `2026-01-31`, or a word that only says that this is an API.
fn is_boilerplate(segment: &str) -> bool {
    let unprefixed = segment.strip_prefix('v').unwrap_or(segment);
    unprefixed.starts_with(|c: char| c.is_ascii_digit()) || matches!(segment, "" | "api" | "rest")
}

/// A route's method, and the segments of its path that can name a resource.
fn parts(route: &str) -> (&str, Vec<String>) {
    let mut words = route.split(' ');
    let method = words.next().unwrap_or_default();
    let path = route_of(words.next().unwrap_or_default());
    (method, path.split('/').map(spelling).filter(|segment| !is_boilerplate(segment)).collect())
}

/// From the collection that holds the first id. Whatever comes before that is a prefix.
fn from_first_resource(segments: &[String]) -> Option<&[String]> {
    let first_id = segments.iter().position(|segment| segment.contains("{}"))?;
    Some(&segments[first_id.checked_sub(1)?..])
}

/// How many first segments all of these routes share, if they are several. Each keeps its last.
pub fn shared_prefix<'r>(routes: impl Iterator<Item = &'r str>) -> usize {
    let paths: Vec<_> = routes.map(|route| parts(route).1).collect();
    let [first, _, ..] = paths.as_slice() else { return 0 };
    let is_shared = |index: &usize| {
        paths.iter().all(|path| {
            path.get(index + 1).is_some_and(|next| !next.contains("{}"))
                && path[*index] == first[*index]
        })
    };
    (0..).take_while(is_shared).count()
}

/// Whether the two have one method and one resource, under any version and any prefix.
pub fn is_same_resource(locked: &str, now: &str, shared_prefix: usize) -> bool {
    let (locked_method, locked) = parts(locked);
    let (method, now) = parts(now);
    let is_end_of = |end: &[String], path: &[String]| {
        end.first().is_some_and(|first| !first.contains("{}")) && path.ends_with(end)
    };
    let resources = from_first_resource(&locked).zip(from_first_resource(&now));
    method == locked_method
        && (locked == now
            || is_end_of(locked.get(shared_prefix..).unwrap_or_default(), &now)
            || is_end_of(&now, &locked)
            || resources.is_some_and(|(locked, now)| locked == now))
}
