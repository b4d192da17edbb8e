//! Many calls: a few at a time, printed in order, and stopped without losing what was paid for.

use std::{collections::BTreeMap, future::poll_fn, pin::pin, sync::Arc, task::Poll};

use fraudkit::{Error, ErrorKind, dynamic::Begun};
use futures_util::future::BoxFuture;
use tokio::{sync::watch, task::JoinSet};

use crate::{output::Stop, session::Session};

/// The most inputs to name one by one as not tried.
const MOST_NAMED: usize = 1000;

pub struct Job<T> {
    /// What it is for, as the user gave it.
    pub inputs: Vec<String>,
    pub work: BoxFuture<'static, T>,
    /// For a call that creates something, which must not be dropped once it has begun.
    pub begun: Option<Begun>,
}

pub trait Outcome: Send + 'static {
    fn errors(&self) -> Vec<&Error>;

    /// The result, if it was paid for and this may be the only copy.
    fn paid(&self) -> Option<&str> {
        None
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Halt {
    /// With why every further call would fail.
    Futile(&'static str),
    OutputLost,
    Interrupted,
    InterruptedTwice,
}

type Signal = watch::Sender<Option<Halt>>;

fn raise(signal: &Signal, halt: Halt) {
    signal.send_modify(|before| *before = before.filter(|before| *before > halt).or(Some(halt)));
}

fn futility(error: &Error) -> Option<&'static str> {
    match error.kind() {
        ErrorKind::Unauthorized => Some("the key was refused"),
        ErrorKind::Forbidden if error.operation() == Some("authenticate") => {
            Some("the key was refused")
        }
        ErrorKind::PaymentRequired => Some("the vendor asks for payment"),
        ErrorKind::Config => Some("a setting is missing or unusable"),
        ErrorKind::RateLimited if error.retry_after().is_some() => {
            Some("the vendor asks for too long a pause")
        }
        _ => None,
    }
}

/// Ctrl-C, or a service manager's request to stop. It listens from the moment that it is made.
pub struct Interrupts {
    #[cfg(unix)]
    signals: [tokio::signal::unix::Signal; 2],
}

impl Interrupts {
    pub fn listen() -> Result<Self, Stop> {
        #[cfg(unix)]
        use tokio::signal::unix::{SignalKind, signal};
        #[cfg(unix)]
        let listen = |kind| {
            signal(kind).map_err(|error| Stop::Failed(format!("cannot listen for Ctrl-C: {error}")))
        };
        Ok(Self {
            #[cfg(unix)]
            signals: [listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?],
        })
    }

    pub async fn next(&mut self) {
        #[cfg(unix)]
        futures_util::future::select_all(
            self.signals.each_mut().map(|signal| Box::pin(signal.recv())),
        )
        .await;
        #[cfg(not(unix))]
        let _ = tokio::signal::ctrl_c().await;
    }
}

/// `None` if the run was halted while nothing of this call had gone out.
async fn attempt<T: Outcome>(
    work: BoxFuture<'static, T>,
    begun: Option<Arc<Begun>>,
    signal: Signal,
) -> Option<T> {
    let (mut work, mut halts) = (work, signal.subscribe());
    let is_read = begun.is_none();
    // A read that is under way ends by itself when calls are futile.
    let mut halted = pin!(halts.wait_for(|halt| {
        halt.is_some_and(|halt| !(is_read && matches!(halt, Halt::Futile(_))))
    }));
    let mut is_halted = false;
    let outcome = poll_fn(|context| {
        is_halted = is_halted || halted.as_mut().poll(context).is_ready();
        let may_drop = || is_halted && !begun.as_ref().is_some_and(|begun| begun.has_begun());
        match if may_drop() { Poll::Pending } else { work.as_mut().poll(context) } {
            Poll::Pending if may_drop() => Poll::Ready(None),
            polled => polled.map(Some),
        }
    });
    let outcome = outcome.await?;
    outcome
        .errors()
        .into_iter()
        .find_map(futility)
        .inspect(|reason| raise(&signal, Halt::Futile(reason)));
    Some(outcome)
}

/// Runs `jobs`, and passes each outcome to `show` in their order. A slow one holds up no other.
pub async fn in_order<T: Outcome>(
    session: &Session<'_>,
    jobs: impl Iterator<Item = Job<T>>,
    mut show: impl FnMut(&[String], &T) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let (output, signal) = (session.output, Signal::new(None));
    let (mut interrupts, notes, raiser) =
        (Interrupts::listen()?, output.notes.clone(), signal.clone());
    // Spawned, as are the calls, so that a slow reader of the output holds up neither.
    let listener = tokio::spawn(async move {
        interrupts.next().await;
        raise(&raiser, Halt::Interrupted);
        notes.add(
            "note: interrupted; finishing what is in flight. Interrupt again to give that up.",
        );
        interrupts.next().await;
        raise(&raiser, Halt::InterruptedTwice);
    });
    let (mut jobs, mut halts) = (jobs.enumerate(), signal.subscribe());
    let (mut running, mut waiting) = (JoinSet::new(), BTreeMap::new());
    let (mut untried, mut lost_output) = (Vec::new(), None);
    loop {
        while running.len() < session.concurrency
            && signal.borrow().is_none()
            && let Some((index, Job { inputs, work, begun })) = jobs.next()
        {
            let begun = begun.map(Arc::new);
            let attempt = attempt(work, begun.clone(), signal.clone());
            running.spawn(async move { (index, attempt.await) });
            waiting.insert(index, (inputs, begun, None));
        }
        let joined = tokio::select! {
            biased;
            joined = running.join_next() => joined,
            _ = halts.wait_for(|halt| *halt == Some(Halt::InterruptedTwice)) => None,
        };
        let is_over = joined.is_none();
        if let Some(Ok((index, outcome))) = joined {
            waiting.entry(index).and_modify(|(.., slot)| *slot = Some(outcome));
        }
        if is_over {
            running.abort_all();
        }
        while let Some(first) =
            waiting.first_entry().filter(|first| is_over || first.get().2.is_some())
        {
            match first.remove() {
                (inputs, _, Some(Some(outcome))) => {
                    lost_output = lost_output.or_else(|| show(&inputs, &outcome).err());
                    if lost_output.is_some() {
                        raise(&signal, Halt::OutputLost);
                        outcome.paid().inspect(|result| {
                            output.fail(
                                inputs.join(", "),
                                format_args!("cannot print this paid result: {result}"),
                            )
                        });
                    }
                }
                (inputs, Some(begun), None) if begun.has_begun() => {
                    output.fail(
                        inputs.join(", "),
                        "given up in flight; it may have been processed, so check before \
                         sending it again",
                    );
                }
                (inputs, ..) => untried.extend(inputs),
            }
        }
        if is_over {
            break;
        }
    }
    listener.abort();
    let (mut is_paid, halt) = (false, *signal.borrow());
    untried.extend(
        jobs.inspect(|(_, job)| is_paid |= job.begun.is_some()).flat_map(|(_, job)| job.inputs),
    );
    let reason = match (halt, lost_output) {
        (_, Some(Stop::Failed(problem))) => problem,
        (_, Some(_)) if is_paid || output.has_failed() && !untried.is_empty() => {
            "the output was closed".to_owned()
        }
        (_, Some(stop)) => return Err(stop),
        (Some(Halt::Futile(reason)), _) if !untried.is_empty() => reason.to_owned(),
        (Some(Halt::Interrupted | Halt::InterruptedTwice), _) => "interrupted".to_owned(),
        _ => return Ok(()),
    };
    untried
        .iter()
        .take(MOST_NAMED)
        .for_each(|input| output.note(format_args!("not tried: {input}")));
    let rest =
        if untried.len() > MOST_NAMED { ": those above, and all after the last" } else { "" };
    Err(Stop::Failed(match untried.len() {
        0 => reason,
        1 => format!("{reason}, so 1 input was not tried"),
        count => format!("{reason}, so {count} inputs were not tried{rest}"),
    }))
}
