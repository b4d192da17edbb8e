//! An upload's reader, which is read once for all clones and attempts.

use std::{io, pin::Pin};

use tokio::io::{AsyncRead, AsyncReadExt};

use crate::runtime::spool::{Spool, Store};

type Reader = Pin<Box<dyn AsyncRead + Send>>;

pub(super) struct Shared(tokio::sync::Mutex<State>);

enum State {
    Unread(Reader),
    Kept(Store, u64),
    /// What was read is not the whole, and the start cannot be had again.
    Spent,
}

impl Shared {
    pub fn new(reader: Reader) -> Self {
        Self(State::Unread(reader).into())
    }

    /// The bytes and their number, or `None` as soon as that is over `limit`.
    pub async fn keep(&self, limit: u64) -> io::Result<Option<(Store, u64)>> {
        let mut state = self.0.lock().await;
        let (store, length) = match std::mem::replace(&mut *state, State::Spent) {
            State::Kept(store, length) => (store, length),
            State::Spent => {
                return Err(io::Error::other("an earlier call read part of it and stopped"));
            }
            State::Unread(mut reader) => {
                let mut spool = Spool::default();
                let mut buffer = vec![0; 64 << 10];
                while let read @ 1.. = reader.read(&mut buffer).await? {
                    spool.add(&buffer[..read]).await?;
                    if spool.length > limit {
                        return Ok(None);
                    }
                }
                let length = spool.length;
                (spool.finish().await?, length)
            }
        };
        *state = State::Kept(store.clone(), length);
        Ok(Some((store, length)))
    }
}
