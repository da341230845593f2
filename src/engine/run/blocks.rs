//! Cuts a run into blocks of steps, and shares them among lanes and threads.
//!
//! Air forgets its state within seconds, so long steps can be solved in any order, provided that each block is
//! led in by the step before it. The cuts depend on the model and the steps alone, never on the threads.

use std::ops::Range;
use std::sync::mpsc::sync_channel;

use super::batch::Batch;
use super::follow::Followers;
use super::march::Marcher;
use super::tally::Tally;
use super::timetable::Scheme;
use super::{Observer, Run, quantities};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::numerics::lanes::{Lanes, WIDTH, WideTask, run_wide};
use crate::base::threads::run_beside;
use crate::base::varying::Varying;
use crate::engine::coupling::{AirLog, Context, Role, Submodels};
use crate::engine::results::step::Series;
use crate::engine::results::summary::Summary;
use crate::model::network::Steps;
use crate::physics::control::Schedule;

/// How many times the air's memory a step must last for blocks to be independent.
const FORGETTING: f64 = 20.0;

pub(super) fn run(run: &Run, observe: &mut Observer) -> Result<Summary, Error> {
    match steps_are_independent(run).then(|| pieces_per_step(run)).flatten() {
        Some(pieces) => run_wide(Task { run, pieces, observe }),
        None => run_in_lanes::<f64>(run, Steps::Sequential, 1, observe),
    }
}

struct Task<'a, 'b> {
    run: &'a Run<'a>,
    pieces: usize,
    observe: &'a mut Observer<'b>,
}

impl WideTask for Task<'_, '_> {
    type Output = Result<Summary, Error>;

    fn run<L: Lanes>(self) -> Self::Output {
        run_in_lanes::<L>(self.run, Steps::Independent, self.pieces, self.observe)
    }
}

fn steps_are_independent(run: &Run) -> bool {
    let Run { context: Context { network, system, airflow_only, .. }, clock, .. } = *run;
    let forgets = || {
        FORGETTING * system.memory(|signal| network.range(Varying::Signal(signal)).0) <= clock.at(0).seconds
    };
    let controlled = network.controls.link_steps(network.schedules.len())
        || Submodels::role(network, airflow_only) == Role::Acts
        // Only steps in order can end at a threshold, or be judged by what a ramp does within them.
        || (run.timetable.scheme == Scheme::Resolved
            && (network.controls.act_within_steps() || network.schedules.iter().any(Schedule::slopes)));
    clock.len() >= 2 * WIDTH && !controlled && !clock.starts_at_rest() && (clock.steady || forgets())
}

/// Into about how many pieces a reported step is cut, if submodels follow behind, since they need the air of each. `None`
/// if some day has so many that they would not fit in memory.
fn pieces_per_step(run: &Run) -> Option<usize> {
    const MOST: usize = 32;
    const WINDOW: usize = 24;
    if run.context.mesh.is_none() || run.timetable.scheme == Scheme::Fixed {
        return Some(1);
    }
    let (steps, mut all) = (run.clock.len(), 0);
    for first in (0..steps).step_by(WINDOW) {
        let count =
            run.timetable.pieces(run.clock, first..steps.min(first + WINDOW)).take(MOST * WINDOW).count();
        all += Some(count).filter(|&count| count < MOST * WINDOW)?;
    }
    Some(all.div_ceil(steps))
}

/// Batches of equal length, each with one block for every lane.
#[derive(Clone, Copy)]
struct Plan {
    steps: usize,
    batch: usize,
    /// See [`pieces_per_step`].
    pieces: usize,
}

impl Plan {
    fn new(run: &Run, lanes: usize, pieces: usize) -> Self {
        // Long blocks spread the cost of their lead-in, and short ones hold less of the series in memory.
        let longest_block =
            (1_000_000 / quantities::count(run.context.network)).clamp(24, 146).div_ceil(pieces);
        let steps = run.clock.len();
        let batches = steps.div_ceil(lanes * longest_block);
        Self { steps, batch: steps.div_ceil(batches).next_multiple_of(lanes), pieces }
    }

    fn batches(self) -> impl ExactSizeIterator<Item = Range<usize>> {
        (0..self.steps).step_by(self.batch).map(move |start| start..(start + self.batch).min(self.steps))
    }

    /// As many threads as have work, and as fit in memory: a many-core machine must not need more of it.
    fn workers(self, run: &Run, lanes: usize) -> usize {
        const NUMBERS_IN_MEMORY: usize = 11_000_000;
        const ALWAYS_AFFORDABLE: usize = 4;
        let quantities = quantities::count(run.context.network);
        let row = match run.series {
            Series::None => 0,
            Series::Zones => {
                (3 + run.context.network.species.len()) * run.context.network.zones.len()
                    + run.context.network.controls.list.len()
            }
            Series::All => quantities,
        };
        let row = row + run.context.mesh.map_or(0, |_| self.pieces * AirLog::width(run.context.network));
        let each = lanes * (run.context.system.size() + 4 * quantities) + self.batch * row;
        let affordable =
            (NUMBERS_IN_MEMORY / each).max(if run.series == Series::All { 2 } else { ALWAYS_AFFORDABLE });
        run.context.threads.min(self.batches().len()).min(affordable)
    }
}

fn run_in_lanes<L: Lanes>(
    run: &Run,
    order: Steps,
    pieces: usize,
    observe: &mut Observer,
) -> Result<Summary, Error> {
    let plan = Plan::new(run, L::COUNT, pieces);
    let mut total = Tally::default();
    let mut followers = (order == Steps::Independent).then(|| Followers::new(run));
    let mut gather = |mut batch: Batch| {
        followers.iter_mut().for_each(|followers| followers.follow(run, &mut batch));
        let shown = batch.show(run, observe);
        total.absorb(batch.tally);
        if shown.is_break() { Err(stopped()) } else { Ok(()) }
    };
    let marchers = if run.context.threads == 1 || plan.batches().len() == 1 {
        let mut marcher = Marcher::<L>::new(*run, order);
        plan.batches().try_for_each(|steps| gather(marcher.march(steps)))?;
        vec![marcher]
    } else {
        // Even one worker helps: it solves the next batch while this thread writes the last.
        let workers = if order == Steps::Sequential { 1 } else { plan.workers(run, L::COUNT) };
        run_on_threads::<L>(run, order, plan, workers, gather)?
    };
    let mut summary = total.into_summary(run);
    marchers.iter().for_each(|marcher| marcher.building.summarise(&mut summary));
    followers.iter().for_each(|followers| followers.submodels.summarise(&mut summary));
    Ok(summary)
}

/// Worker w takes batches w, w + `workers` and so on, and hands each over in its turn. It returns the marcher of
/// sequential steps, whose submodels have results.
fn run_on_threads<'a, L: Lanes>(
    run: &Run<'a>,
    order: Steps,
    plan: Plan,
    workers: usize,
    mut gather: impl FnMut(Batch) -> Result<(), Error>,
) -> Result<Vec<Marcher<'a, L>>, Error> {
    let (senders, receivers): (Vec<_>, Vec<_>) = (0..workers).map(|_| sync_channel(0)).unzip();
    let work = senders.into_iter().enumerate().map(|(worker, sender)| {
        move || {
            let mut marcher = Marcher::<L>::new(*run, order);
            let mut batches = plan.batches().skip(worker).step_by(workers);
            // Sending fails once the run has been stopped.
            batches.try_for_each(|steps| sender.send(marcher.march(steps)).ok())?;
            (order == Steps::Sequential).then_some(marcher)
        }
    });
    let in_order = move || {
        (0..plan.batches().len())
            .try_for_each(|batch| gather(receivers[batch % workers].recv().map_err(|_| stopped())?))
    };
    Ok(run_beside(work, in_order)?.into_iter().flatten().collect())
}

fn stopped() -> Error {
    Diagnostic::new("the run was stopped before its end").into()
}
