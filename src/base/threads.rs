//! The only place that starts threads. No result may depend on how many there are.

use std::fmt::Display;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Loops such as `par_iter`, for code that a [`Pool`] runs.
pub(crate) use rayon::prelude as parallel;

use super::diagnostic::Diagnostic;

pub(crate) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// By default, one for each core.
pub(crate) fn thread_count(asked: Option<usize>) -> Result<usize, Diagnostic> {
    match asked {
        Some(0) => Err(Diagnostic::new("the number of threads must be at least 1")),
        _ => Ok(asked.unwrap_or_else(cores)),
    }
}

fn refused(cause: impl Display) -> Diagnostic {
    Diagnostic::new(format!("cannot start a thread ({cause}); ask for fewer"))
}

/// Threads that share the loops of one solver.
pub(crate) struct Pool(rayon::ThreadPool);

impl Pool {
    pub fn new(threads: usize) -> Result<Self, Diagnostic> {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().map(Self).map_err(refused)
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.0.install(work)
    }

    /// Whether the caller runs in a pool with other threads.
    pub fn is_shared() -> bool {
        rayon::current_thread_index().is_some() && rayon::current_num_threads() > 1
    }
}

/// Runs each worker on a thread of its own while the caller runs `lead`, and returns what the workers made.
///
/// `lead` is dropped before they are waited for, so a worker that sends to it learns when it has stopped.
pub(crate) fn run_beside<T: Send, E: From<Diagnostic>>(
    workers: impl IntoIterator<Item = impl FnOnce() -> T + Send>,
    lead: impl FnOnce() -> Result<(), E>,
) -> Result<Vec<T>, E> {
    thread::scope(move |scope| {
        let start = |work| thread::Builder::new().spawn_scoped(scope, work).map_err(refused);
        let threads = workers.into_iter().map(start).collect::<Result<Vec<_>, _>>()?;
        lead()?;
        Ok(threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
            .collect())
    })
}

/// Does `work` for each job from 0. Each worker takes whole jobs, in a pool with its share of the threads.
pub(crate) fn share_jobs(
    jobs: usize,
    workers: usize,
    threads: usize,
    work: impl Fn(usize) + Sync,
) -> Result<(), Diagnostic> {
    let pools = (0..workers).map(|_| Pool::new(threads / workers)).collect::<Result<Vec<_>, _>>()?;
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&job| job < jobs);
    let take_all = || std::iter::from_fn(take).for_each(&work);
    run_beside(pools.iter().map(|pool| move || pool.run(take_all)), || Ok(())).map(drop)
}
