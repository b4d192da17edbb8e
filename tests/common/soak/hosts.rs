//! The kinds of program in which a client is used.

use std::{
    future::poll_fn,
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
    time::Duration,
};

use tokio::runtime::{Builder, Runtime};

const THREADS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub enum Host {
    MultiThreadRuntime,
    RuntimeForEachThread,
    RuntimeForEachCall,
    /// Stops polling for a while, with its runtime parked.
    Inattentive,
    #[cfg(feature = "blocking")]
    BlockingThreads,
    #[cfg(feature = "blocking")]
    BlockingInsideTasks,
}

/// Numbered calls, which all hosts take from one queue.
pub trait Work: Send + Sync + 'static {
    fn call(&self, number: usize) -> impl Future<Output = ()> + Send;

    #[cfg(feature = "blocking")]
    fn call_blocking(&self, number: usize);
}

struct Queue<W> {
    work: Arc<W>,
    next: AtomicUsize,
    calls: usize,
}

impl<W> Queue<W> {
    fn numbers(&self) -> impl Iterator<Item = usize> {
        std::iter::repeat_with(|| self.next.fetch_add(1, Ordering::Relaxed))
            .take_while(|number| *number < self.calls)
    }
}

/// Makes the calls from all of `hosts` at once, and blocks until they are done.
pub fn run<W: Work>(hosts: &[Host], work: Arc<W>, calls: usize) {
    let queue = &Arc::new(Queue { work, next: AtomicUsize::new(0), calls });
    let shared = &Builder::new_multi_thread().worker_threads(4).enable_all().build().unwrap();
    thread::scope(|scope| {
        for host in hosts {
            for _ in 0..THREADS {
                scope.spawn(move || host.work_through(queue.clone(), shared));
            }
        }
    });
}

fn current_thread() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

impl Host {
    pub const ALL: &[Self] = &[
        Self::MultiThreadRuntime,
        Self::RuntimeForEachThread,
        Self::RuntimeForEachCall,
        Self::Inattentive,
        #[cfg(feature = "blocking")]
        Self::BlockingThreads,
        #[cfg(feature = "blocking")]
        Self::BlockingInsideTasks,
    ];

    fn work_through<W: Work>(self, queue: Arc<Queue<W>>, shared: &Runtime) {
        let work = queue.work.clone();
        match self {
            Self::MultiThreadRuntime => {
                for number in queue.numbers() {
                    let work = work.clone();
                    shared.block_on(shared.spawn(async move { work.call(number).await })).unwrap();
                }
            }
            Self::RuntimeForEachThread => {
                let runtime = current_thread();
                queue.numbers().for_each(|number| runtime.block_on(work.call(number)));
            }
            Self::RuntimeForEachCall => {
                queue.numbers().for_each(|number| current_thread().block_on(work.call(number)));
            }
            Self::Inattentive => {
                let runtime = current_thread();
                for number in queue.numbers() {
                    runtime.block_on(with_pauses(work.call(number), number as u64));
                }
            }
            #[cfg(feature = "blocking")]
            Self::BlockingThreads => queue.numbers().for_each(|number| work.call_blocking(number)),
            #[cfg(feature = "blocking")]
            Self::BlockingInsideTasks => {
                let runtime = current_thread();
                let task =
                    async move { queue.numbers().for_each(|number| work.call_blocking(number)) };
                runtime.block_on(runtime.spawn(task)).unwrap();
            }
        }
    }
}

async fn with_pauses(call: impl Future<Output = ()>, seed: u64) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut call = pin!(call);
    poll_fn(|context| {
        if rng.u8(..4) == 0 {
            thread::sleep(Duration::from_millis(rng.u64(1..5)));
        }
        call.as_mut().poll(context)
    })
    .await;
}
