//! Cuts a run into blocks of steps, and shares them among lanes and threads.
//!
//! Air forgets its state within seconds, so long steps can be solved in any order, provided that each block is
//! led in by the step before it. The cuts depend on the model and the steps alone, never on the threads.

use std::ops::Range;
use std::sync::mpsc::sync_channel;

use super::air_log::AirLog;
use super::carrier::{self, Carrier};
use super::march::{Batch, Marcher};
use super::tally::Tally;
use super::{Observer, Run, quantities};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::numerics::lanes::{Lanes, WIDTH, WideTask, run_wide};
use crate::base::threads::run_beside;
use crate::base::varying::Varying;
use crate::engine::results::step::Series;
use crate::engine::results::summary::Summary;

/// How many times the air's memory a step must last for blocks to be independent.
const FORGETTING: f64 = 20.0;

pub(super) fn run(run: &Run, observe: &mut Observer) -> Result<Summary, Error> {
    let task = Task { run, observe };
    if steps_are_independent(run) { run_wide(task) } else { task.run::<f64>() }
}

struct Task<'a, 'b> {
    run: &'a Run<'a>,
    observe: &'a mut Observer<'b>,
}

impl WideTask for Task<'_, '_> {
    type Output = Result<Summary, Error>;

    fn run<L: Lanes>(self) -> Self::Output {
        run_in_lanes::<L>(self.run, self.observe)
    }
}

fn steps_are_independent(run: &Run) -> bool {
    let Run { network, system, clock, .. } = *run;
    let forgets = || {
        FORGETTING * system.memory(|signal| network.range(Varying::Signal(signal)).0) <= clock.at(0).seconds
    };
    let controlled = network.controls.link_steps(network.schedules.len()) || carrier::acts_on_air(run);
    clock.len() >= 2 * WIDTH && !controlled && !clock.starts_at_rest() && (clock.steady || forgets())
}

/// Batches of equal length, each with one block for every lane.
#[derive(Clone, Copy)]
struct Plan {
    steps: usize,
    batch: usize,
}

impl Plan {
    fn new(run: &Run, lanes: usize) -> Self {
        // Long blocks spread the cost of their lead-in, and short ones hold less of the series in memory.
        let longest_block = (1_000_000 / quantities::count(run.network)).clamp(24, 146);
        let steps = run.clock.len();
        let batches = steps.div_ceil(lanes * longest_block);
        Self { steps, batch: steps.div_ceil(batches).next_multiple_of(lanes) }
    }

    fn batches(self) -> impl ExactSizeIterator<Item = Range<usize>> {
        (0..self.steps).step_by(self.batch).map(move |start| start..(start + self.batch).min(self.steps))
    }

    /// As many threads as have work, and as fit in memory: a many-core machine must not need more of it.
    fn workers(self, run: &Run, lanes: usize) -> usize {
        const NUMBERS_IN_MEMORY: usize = 11_000_000;
        const ALWAYS_AFFORDABLE: usize = 4;
        let quantities = quantities::count(run.network);
        let row = match run.series {
            Series::None => 0,
            Series::Zones => {
                (3 + run.network.species.len()) * run.network.zones.len() + run.network.controls.list.len()
            }
            Series::All => quantities,
        };
        let row = row + run.mesh.map_or(0, |_| AirLog::width(run.network));
        let each = lanes * (run.system.size() + 4 * quantities) + self.batch * row;
        let affordable =
            (NUMBERS_IN_MEMORY / each).max(if run.series == Series::All { 2 } else { ALWAYS_AFFORDABLE });
        if lanes == 1 { 1 } else { run.threads.min(self.batches().len()).min(affordable) }
    }
}

fn run_in_lanes<L: Lanes>(run: &Run, observe: &mut Observer) -> Result<Summary, Error> {
    let plan = Plan::new(run, L::COUNT);
    let mut total = Tally::new();
    let mut follower = if L::COUNT > 1 { Carrier::new(*run) } else { None };
    let mut gather = |mut batch: Batch| {
        follower.iter_mut().for_each(|carrier| batch.follow(run, carrier));
        let shown = batch.show(run, observe);
        total.absorb(batch.tally);
        if shown.is_break() { Err(stopped()) } else { Ok(()) }
    };
    let carrier = if run.threads == 1 || plan.batches().len() == 1 {
        let mut marcher = Marcher::<L>::new(*run);
        plan.batches().try_for_each(|steps| gather(marcher.march(steps)))?;
        marcher.finish()
    } else {
        run_on_threads::<L>(run, plan, plan.workers(run, L::COUNT), gather)?
    };
    let mut summary = total.into_summary(run);
    carrier.or(follower).iter().for_each(|carrier| carrier.summarise(&mut summary));
    Ok(summary)
}

/// Worker w takes batches w, w + `workers` and so on, and hands each over in its turn.
fn run_on_threads<'a, L: Lanes>(
    run: &Run<'a>,
    plan: Plan,
    workers: usize,
    mut gather: impl FnMut(Batch) -> Result<(), Error>,
) -> Result<Option<Carrier<'a>>, Error> {
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..workers).map(|_| sync_channel(0)).unzip();
    let work = senders.into_iter().enumerate().map(|(worker, sender)| {
        move || {
            let mut marcher = Marcher::<L>::new(*run);
            let mut batches = plan.batches().skip(worker).step_by(workers);
            // Sending fails once the run has been stopped.
            batches.try_for_each(|steps| sender.send(marcher.march(steps)).ok())?;
            marcher.finish()
        }
    });
    let in_order = move || {
        (0..plan.batches().len())
            .try_for_each(|batch| gather(receivers[batch % workers].recv().map_err(|_| stopped())?))
    };
    Ok(run_beside(work, in_order)?.into_iter().flatten().next())
}

fn stopped() -> Error {
    Diagnostic::new("the run was stopped before its end").into()
}
