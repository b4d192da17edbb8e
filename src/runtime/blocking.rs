//! Driving the async API from code with no runtime.

use std::{
    path::Path,
    pin::pin,
    sync::{Arc, OnceLock},
    task::{Context, Poll, Wake, Waker},
    thread::{self, Thread},
};

use tokio::runtime::{Builder, Runtime};

use crate::{Download, Error, Records, Result};

thread_local! {
    static IS_BLOCKING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// One background thread drives the connections and timers of every blocking call.
fn runtime() -> Result<&'static Runtime> {
    static RUNTIME: OnceLock<Result<Runtime>> = OnceLock::new();
    let start = || {
        Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("fraudkit-blocking")
            .on_thread_start(|| IS_BLOCKING.set(true))
            .enable_all()
            .build()
            .map_err(|error| Error::io("start the thread for blocking calls", error))
    };
    RUNTIME.get_or_init(start).as_ref().map_err(Error::clone)
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

struct Waiting;

impl Drop for Waiting {
    fn drop(&mut self) {
        IS_BLOCKING.set(false);
    }
}

/// Polls on the caller's thread, because `Runtime::block_on` panics inside another runtime.
pub(crate) fn wait<T>(future: impl Future<Output = T>) -> Result<T> {
    if IS_BLOCKING.replace(true) {
        return Err(Error::config("a blocking call cannot be made from a callback of another one"));
    }
    let _waiting = Waiting;
    let _entered = runtime()?.enter();
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    // An enclosing task's budget would never be refilled while this thread is blocked.
    let mut future = pin!(tokio::task::unconstrained(future));
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return Ok(output),
            Poll::Pending => thread::park(),
        }
    }
}

impl<T: Send> Records<T> {
    /// The records as an iterator, for code with no runtime. Needs the `blocking` feature.
    ///
    /// ```no_run
    /// # let deepxl = fraudkit::DeepXl::from_env()?;
    /// for detection in deepxl.list_detections().stream().iter_blocking() {
    ///     println!("{}", detection?.file_name);
    /// }
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn iter_blocking(&mut self) -> impl Iterator<Item = Result<T>> {
        let mut failed = false;
        std::iter::from_fn(move || {
            let next = (!failed).then(|| wait(self.try_next()).and_then(|next| next))?;
            failed = next.as_ref().is_err_and(|error| error.record_id().is_none());
            next.transpose()
        })
    }
}

impl Download {
    /// Like [`save`](Self::save), for code with no runtime. Needs the `blocking` feature.
    ///
    /// ```no_run
    /// # let (deepxl, url) = (fraudkit::DeepXl::from_env()?, "");
    /// deepxl.download_file(url).send_blocking()?.save_blocking("heatmap.png")?;
    /// # Ok::<(), fraudkit::Error>(())
    /// ```
    pub fn save_blocking(self, path: impl AsRef<Path>) -> Result<u64> {
        wait(self.save(path))?
    }

    /// Like [`bytes`](Self::bytes), for code with no runtime. Needs the `blocking` feature.
    pub fn bytes_blocking(self) -> Result<Vec<u8>> {
        wait(self.bytes())?
    }

    /// Like [`chunk`](Self::chunk), for code with no runtime. Needs the `blocking` feature.
    pub fn chunk_blocking(&mut self) -> Result<Option<bytes::Bytes>> {
        wait(self.chunk())?
    }
}
