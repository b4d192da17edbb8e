//! All that a sandbox remembers.

use std::collections::VecDeque;

use super::{fault::Fault, received::ReceivedRequest, service::Service};
use crate::Error;

#[derive(Default)]
pub(super) struct State {
    #[cfg(feature = "deepxl")]
    pub deepxl: super::deepxl::Store,
    #[cfg(feature = "waldo")]
    pub waldo: super::waldo::Store,
    #[cfg(feature = "veriff")]
    pub veriff: super::veriff::Store,
    #[cfg(feature = "veriff-sessions")]
    pub veriff_sessions: super::veriff_sessions::Store,
    /// The URL in the records' links, if other machines can ask for them.
    pub url_to_replace: Option<String>,
    pub faults: Vec<Fault>,
    /// Set when a fault names an unknown operation. Every request is then refused.
    pub mistake: Option<Error>,
    pub received: VecDeque<ReceivedRequest>,
}

impl State {
    pub fn services(&mut self) -> Vec<&mut dyn Service> {
        vec![
            #[cfg(feature = "deepxl")]
            &mut self.deepxl,
            #[cfg(feature = "waldo")]
            &mut self.waldo,
            #[cfg(feature = "veriff")]
            &mut self.veriff,
            #[cfg(feature = "veriff-sessions")]
            &mut self.veriff_sessions,
        ]
    }
}
