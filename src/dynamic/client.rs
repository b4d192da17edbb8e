//! A client of any API.

use crate::{
    RawRequest, Result,
    runtime::transport::{SendLog, Transport},
};

#[derive(Clone)]
pub struct Client(pub(super) Transport);

impl Client {
    /// The request, unless it cannot be sent as `describe` leaves it.
    pub fn raw_request(
        &self,
        method: &str,
        path: &str,
        describe: impl FnOnce(RawRequest) -> RawRequest,
    ) -> Result<(RawRequest, Option<Begun>)> {
        let mut request = describe(RawRequest::new(&self.0, method, path));
        let begun = request.check_and_watch()?.map(Begun);
        Ok((request, begun))
    }
}

/// Tells whether dropping a call could lose something.
pub struct Begun(pub(super) SendLog);

impl Begun {
    pub fn has_begun(&self) -> bool {
        self.0.has_begun()
    }
}
