//! Many calls: a few at a time, printed in order, and stopped without losing what was paid for.

use std::{collections::BTreeMap, future::poll_fn, pin::pin, sync::Arc, task::Poll};

use fraudkit::{Error, ErrorKind, Reason, dynamic::Begun};
use futures_util::future::BoxFuture;
use tokio::{
    sync::watch,
    task::{JoinHandle, JoinSet},
};

use crate::{
    interrupts::Interrupts,
    official_ids,
    output::{Output, Stop},
    pipes,
    session::Session,
};

/// The most inputs to name one by one as not tried.
const MOST_NAMED: usize = 1000;

/// The most paid results that wait for an earlier one, and so the most that a kill can lose.
const MOST_WAITING: usize = 32;

pub struct Job<T> {
    /// What it is for, as the user gave it.
    pub inputs: Vec<String>,
    pub work: BoxFuture<'static, T>,
    /// For a call that creates something, which must not be dropped once it has begun.
    pub begun: Option<Begun>,
}

pub trait Outcome: Send + 'static {
    fn errors(&self) -> Vec<&Error>;

    /// A short wait before the outcome is shown, such as for its heatmaps. A halt ends the wait.
    fn pause_before_showing(&self) -> Option<BoxFuture<'static, ()>> {
        None
    }

    /// The result, if it was paid for and this may be the only copy.
    fn paid(&self) -> Option<&str> {
        None
    }
}

/// Why no more jobs are started, the most urgent last.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Halt {
    /// With why every further call would fail.
    Fatal(&'static str),
    OutputLost,
    Interrupted,
    InterruptedTwice,
}

type Signal = watch::Sender<Option<Halt>>;

fn raise(signal: &Signal, halt: Halt) {
    signal.send_modify(|current| {
        if *current < Some(halt) {
            *current = Some(halt);
        }
    });
}

/// Why every further call would fail too, if so.
fn fatal_cause(error: &Error) -> Option<&'static str> {
    match error.kind() {
        _ if error.reason() == Some(Reason::QuotaExhausted) => {
            Some("the account's quota is used up")
        }
        _ if error.reason() == Some(Reason::KeyRevoked) => Some("the key was refused"),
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

/// A job that has been started, and waits for its turn to be shown.
struct Started<T> {
    inputs: Vec<String>,
    begun: Option<Arc<Begun>>,
    state: State<T>,
}

enum State<T> {
    Running,
    Done(T),
    /// The run was halted while nothing of it had gone out.
    Cancelled,
}

async fn work_unless_halted<T: Outcome>(
    mut work: BoxFuture<'static, T>,
    begun: Option<Arc<Begun>>,
    signal: Signal,
) -> State<T> {
    let is_read = begun.is_none();
    let stops_this = |halt: &Option<Halt>| match halt {
        None => false,
        // A read that is under way ends by itself then.
        Some(Halt::Fatal(_)) => !is_read,
        Some(_) => true,
    };
    let mut halts = signal.subscribe();
    let mut halted = pin!(halts.wait_for(stops_this));
    let mut is_halted = false;
    let state = poll_fn(|context| {
        is_halted = is_halted || halted.as_mut().poll(context).is_ready();
        let may_cancel = || is_halted && !begun.as_ref().is_some_and(|begun| begun.has_begun());
        if !may_cancel()
            && let Poll::Ready(outcome) = work.as_mut().poll(context)
        {
            return Poll::Ready(State::Done(outcome));
        }
        // Asked again, as the work may just have gone back to waiting for a retry.
        if may_cancel() { Poll::Ready(State::Cancelled) } else { Poll::Pending }
    });
    let state = state.await;
    if let State::Done(outcome) = &state
        && let Some(cause) = outcome.errors().into_iter().find_map(fatal_cause)
    {
        raise(&signal, Halt::Fatal(cause));
    }
    if let State::Done(outcome) = &state
        && let Some(pause) = outcome.pause_before_showing()
    {
        let mut halts = signal.subscribe();
        tokio::select! {
            () = pause => {}
            _ = halts.wait_for(Option::is_some) => {}
        }
    }
    state
}

/// Spawned, as are the calls, so that a slow reader of the output holds up neither.
fn halt_on_interrupt(signal: Signal, output: &Output) -> Result<JoinHandle<()>, Stop> {
    let mut interrupts = Interrupts::listen()?;
    let notes = output.notes.clone();
    Ok(tokio::spawn(async move {
        interrupts.next().await;
        raise(&signal, Halt::Interrupted);
        notes.add(
            "note: interrupted; finishing what is in flight. Interrupt again to give that up.",
        );
        interrupts.next().await;
        raise(&signal, Halt::InterruptedTwice);
    }))
}

/// What a run has to say at its end.
struct Report<'r> {
    output: &'r Output,
    signal: &'r Signal,
    untried: Vec<String>,
    has_untried_payment: bool,
    /// Why `show` failed.
    lost_output: Option<Stop>,
}

impl Report<'_> {
    fn add<T: Outcome>(
        &mut self,
        job: Started<T>,
        show: impl FnOnce(&[String], &T) -> Result<(), Stop>,
    ) {
        let Started { inputs, begun, state } = job;
        match state {
            State::Done(outcome) => {
                if self.lost_output.is_none() {
                    self.lost_output = show(&inputs, &outcome).err();
                }
                if self.lost_output.is_some() {
                    raise(self.signal, Halt::OutputLost);
                    if let Some(result) = outcome.paid() {
                        self.output.rescue(&inputs.join(", "), result);
                    }
                }
            }
            State::Running if begun.is_some_and(|begun| begun.has_begun()) => {
                let doubt = "given up in flight; it may have been processed, so check before sending it again";
                self.output.fail(inputs.join(", "), doubt);
            }
            State::Running | State::Cancelled => self.untried.extend(inputs),
        }
    }

    fn finish(self) -> Result<(), Stop> {
        let output = self.output;
        let untried = self.untried;
        let has_left_work =
            self.has_untried_payment || (output.has_failed() && !untried.is_empty());
        let reason = match (*self.signal.borrow(), self.lost_output) {
            (_, Some(Stop::Failed(problem))) => problem,
            (_, Some(_)) if has_left_work => "the output was closed".to_owned(),
            (_, Some(stop)) => return Err(stop),
            (Some(Halt::Fatal(reason)), _) if !untried.is_empty() => reason.to_owned(),
            (Some(Halt::Interrupted | Halt::InterruptedTwice), _) => "interrupted".to_owned(),
            _ => return Ok(()),
        };
        for input in untried.iter().take(MOST_NAMED) {
            output.note(format_args!("not tried: {}", official_ids::hide(input)));
        }
        let rest =
            if untried.len() > MOST_NAMED { ": those above, and all after the last" } else { "" };
        Err(Stop::Failed(match untried.len() {
            0 => reason,
            1 => format!("{reason}, so 1 input was not tried"),
            count => format!("{reason}, so {count} inputs were not tried{rest}"),
        }))
    }
}

/// Runs `jobs`, and passes each outcome to `show` in their order. A slow one holds up others only
/// once many paid results wait for it.
pub async fn in_order<T: Outcome>(
    session: &Session<'_>,
    jobs: impl Iterator<Item = Job<T>>,
    mut show: impl FnMut(&[String], &T) -> Result<(), Stop>,
) -> Result<(), Stop> {
    static DISCARDED: std::sync::Once = std::sync::Once::new();
    let output = session.output;
    let signal = Signal::new(None);
    let listener = halt_on_interrupt(signal.clone(), output)?;
    let mut halts = signal.subscribe();
    let mut report = Report {
        output,
        signal: &signal,
        untried: Vec::new(),
        has_untried_payment: false,
        lost_output: None,
    };
    let mut jobs = jobs.enumerate();
    let mut is_paying = false;
    let mut running = JoinSet::new();
    let mut started = BTreeMap::new();
    loop {
        while running.len() < session.concurrency
            && signal.borrow().is_none()
            && !(is_paying && started.len() >= session.concurrency + MOST_WAITING)
            && let Some((index, Job { inputs, work, begun })) = jobs.next()
        {
            let is_first_payment = begun.is_some() && !is_paying;
            is_paying |= is_first_payment;
            if is_first_payment && pipes::is_output_discarded() {
                DISCARDED.call_once(|| output.notes.add("warning: standard output is closed or /dev/null, so the paid results are written nowhere"));
            }
            let begun = begun.map(Arc::new);
            let work = work_unless_halted(work, begun.clone(), signal.clone());
            running.spawn(async move { (index, work.await) });
            started.insert(index, Started { inputs, begun, state: State::Running });
        }
        let joined = tokio::select! {
            biased;
            joined = running.join_next() => joined,
            _ = halts.wait_for(|halt| *halt == Some(Halt::InterruptedTwice)) => None,
        };
        let Some(joined) = joined else { break };
        if let Ok((index, state)) = joined {
            started.entry(index).and_modify(|job| job.state = state);
        }
        while let Some(first) = started.first_entry()
            && !matches!(first.get().state, State::Running)
        {
            report.add(first.remove(), &mut show);
        }
    }
    running.abort_all();
    for job in started.into_values() {
        report.add(job, &mut show);
    }
    listener.abort();
    for (_, job) in jobs {
        report.has_untried_payment |= job.begun.is_some();
        report.untried.extend(job.inputs);
    }
    report.finish()
}
