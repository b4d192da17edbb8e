use std::collections::BTreeMap;

use crate::runtime::auth::Secret;

/// An empty value, for building models in tests. It is not `Default`, so that no
/// `unwrap_or_default` can turn a failed call into a score of 0.
pub(crate) trait Placeholder {
    fn placeholder() -> Self;
}

macro_rules! by_default {
    ($($(<$generic:ident>)? for $type:ty),*) => {$(
        impl$(<$generic>)? Placeholder for $type {
            fn placeholder() -> Self {
                Self::default()
            }
        }
    )*};
}

by_default! {
    for bool, for i64, for u64, for f64, for String, for serde_json::Value,
    for serde_json::Map<String, serde_json::Value>,
    for chrono::DateTime<chrono::Utc>, for chrono::NaiveDate,
    <T> for Option<T>, <T> for Vec<T>, <T> for BTreeMap<String, T>
}

impl<T: Placeholder> Placeholder for Box<T> {
    fn placeholder() -> Self {
        Box::new(T::placeholder())
    }
}

impl Placeholder for Secret {
    fn placeholder() -> Self {
        "".into()
    }
}
