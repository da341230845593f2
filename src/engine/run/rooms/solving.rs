//! Which steps of a room are solved by CFD, and the course of such a solution.

use super::library::Situation;
use super::{RANGE, Room, Rooms};
use crate::physics::cfd::coupled::{Residuals, Response};

/// For the residuals of a step that is shown, and of one that only serves the interpolation.
const FINE_TOLERANCE: f64 = 1e-4;
const TOLERANCE: f64 = 3e-3;
/// On the coarse grid, which only gives a start.
const COARSE_TOLERANCE: f64 = 2e-3;
const COARSE_ITERATIONS: usize = 400;
/// A start from another step's fields that takes longer than this is dropped for a start from rest.
const WARM_ITERATIONS: usize = 500;
/// The share by which the network and the room may differ on the flow through an opening.
const AGREEMENT: f64 = 1e-3;
/// A trial this close to the latest solution has the same response.
const SAME_SITUATION: f64 = 2e-3;
/// How many interpolated steps of a run are checked, if it has two steps for each.
const CHECKS: usize = 12;
/// After so many failures in a row a room is no longer solved at every attempt, or a year would take hours.
const PATIENCE: usize = 5;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Mixed,
    /// The response is that of the latest solution.
    Solved,
    Interpolated,
    /// A solution was called for, and not found.
    Failed,
    Due,
    Coarse,
    Fine,
}

/// How a room's latest trial came by its response.
#[derive(Default)]
pub(super) struct Work {
    phase: Phase,
    situation: Option<Situation>,
    latest: Option<(Situation, Response)>,
    /// The interpolated exchanges of a step that is being checked.
    checking: Option<Vec<f64>>,
    /// Of the present attempt.
    iterations: usize,
    from_rest: bool,
    residuals: Option<Residuals>,
    /// The solutions that were called for since one last converged.
    failures: usize,
}

impl Work {
    pub fn is_mixed(&self) -> bool {
        self.phase == Phase::Mixed
    }

    pub fn has_failed(&self) -> bool {
        self.phase == Phase::Failed
    }

    pub fn is_interpolated(&self) -> bool {
        self.phase == Phase::Interpolated
    }
}

/// What the network must do next.
#[derive(PartialEq)]
pub(in crate::engine::run) enum Verdict {
    /// Solve again with the new responses, and come back.
    Again,
    Done,
}

impl Rooms<'_> {
    /// Makes every room well mixed.
    pub fn mix(&mut self) {
        for room in &mut self.list {
            room.response.clear();
            room.work.phase = Phase::Mixed;
        }
    }

    /// From the trial with well-mixed rooms, gives each its best known response, and decides which to solve.
    pub fn interpolate(&mut self) {
        let (steps, step) = (self.steps, self.done);
        let checks = CHECKS.min(steps / 2);
        // Checks fall due evenly through the run, each a little later in its share, to meet all hours of the day.
        let due = |check: usize| {
            (check as f64 + (0.5 + 0.618 * check as f64).fract()) * steps as f64 / checks as f64
        };
        for room in &mut self.list {
            let checked = room.record.checks();
            room.interpolate(step + 1 == steps, checked < checks && step as f64 >= due(checked));
        }
    }

    /// Takes one more iteration in each room that is being solved, on the flows of the latest trial.
    pub fn iterate(&mut self) -> Verdict {
        let shown = self.done + 1 == self.steps;
        let tolerance =
            |room: &Room| if shown || room.model.tolerance == 0.0 { FINE_TOLERANCE } else { TOLERANCE };
        let solving = |room: &&mut Room| matches!(room.work.phase, Phase::Due | Phase::Coarse | Phase::Fine);
        // Rooms act on each other, so none stops before all can.
        if self.list.iter_mut().filter(solving).all(|room| room.has_converged(tolerance(room))) {
            self.list.iter_mut().filter(solving).for_each(Room::conclude);
            return Verdict::Done;
        }
        for room in self.list.iter_mut().filter(solving) {
            let settled = room.has_converged(tolerance(room));
            room.iterate(settled);
        }
        Verdict::Again
    }

    pub fn are_due(&self) -> bool {
        self.list.iter().any(|room| room.work.phase == Phase::Due)
    }

    /// The zone of a room whose latest trial failed.
    pub fn unconverged(&self) -> Option<usize> {
        let out_of_range = |room: &Room| room.temperature <= RANGE.0 || room.temperature >= RANGE.1;
        self.list.iter().find(|room| room.work.has_failed() || out_of_range(room)).map(|room| room.place.zone)
    }
}

impl Room<'_> {
    /// The last step is solved in any case, since its fields are shown.
    fn interpolate(&mut self, is_last: bool, check_is_due: bool) {
        let (situation, work) = (self.situation(), &mut self.work);
        let is_same = |latest: &&(Situation, Response)| {
            work.failures == 0 && latest.0.distance(&situation) < SAME_SITUATION
        };
        if let Some((_, response)) = work.latest.as_ref().filter(is_same) {
            self.response.clone_from(response);
            work.phase = Phase::Solved;
            return;
        }
        let is_good = self.library.interpolate(&situation, &mut self.response)
            <= self.library.allowance(self.model.tolerance);
        work.checking = (is_good && check_is_due).then(Vec::new);
        work.situation = Some(situation);
        work.phase = if is_good && !is_last && !check_is_due {
            Phase::Interpolated
        } else if is_last || work.failures < PATIENCE || work.failures.is_power_of_two() {
            Phase::Due
        } else {
            work.failures += usize::from(!is_good);
            if is_good { Phase::Interpolated } else { Phase::Failed }
        };
    }

    fn has_converged(&self, tolerance: f64) -> bool {
        self.work.phase == Phase::Fine
            && self.work.residuals.as_ref().is_some_and(|residuals| residuals.within(tolerance))
            && self.cfd.mismatch(&self.forcing.passages) <= AGREEMENT
    }

    fn iterate(&mut self, settled: bool) {
        if self.work.phase == Phase::Due {
            self.begin();
        }
        let mismatch = self.cfd.mismatch(&self.forcing.passages);
        let residuals = self.cfd.iterate(&self.forcing, &mut self.response);
        self.work.iterations += 1;
        self.record.iterations += 1;
        let (work, is_lost) = (&mut self.work, !residuals.is_finite());
        let coarse_is_done = residuals.within(COARSE_TOLERANCE) || work.iterations >= COARSE_ITERATIONS;
        let is_slow = work.iterations >= WARM_ITERATIONS && !settled;
        work.residuals = Some(residuals);
        match work.phase {
            Phase::Coarse if is_lost => self.fail(mismatch),
            Phase::Coarse if coarse_is_done => {
                self.cfd.refine();
                (work.phase, work.iterations, work.residuals) = (Phase::Fine, 0, None);
            }
            Phase::Fine if !work.from_rest && (is_lost || is_slow) => self.begin_at_rest(),
            Phase::Fine if is_lost || (work.iterations >= self.model.iterations && !settled) => {
                self.fail(mismatch)
            }
            _ => {}
        }
    }

    fn begin(&mut self) {
        if self.work.checking.is_some() {
            self.work.checking = Some(self.exchanges());
        }
        match self.work.situation.as_ref().and_then(|situation| self.library.start_for(situation)) {
            Some(snapshot) => {
                self.cfd.start_from(snapshot, self.temperature);
                (self.work.phase, self.work.iterations, self.work.from_rest) = (Phase::Fine, 0, false);
            }
            None => self.begin_at_rest(),
        }
    }

    fn begin_at_rest(&mut self) {
        self.guess();
        self.cfd.start_at_rest(self.temperature);
        (self.work.phase, self.work.iterations, self.work.from_rest) = (Phase::Coarse, 0, true);
    }

    /// Falls back on the interpolated response.
    fn guess(&mut self) {
        if let Some(situation) = &self.work.situation {
            self.library.interpolate(situation, &mut self.response);
        }
        self.balance_heat();
    }

    /// Keeps the last iteration's response if it is finite, so that the marked results show what went on.
    fn fail(&mut self, mismatch: f64) {
        let residuals = self.work.residuals.take();
        if self.work.phase == Phase::Fine && residuals.as_ref().is_some_and(Residuals::is_finite) {
            self.cfd.complete(&mut self.response);
        } else {
            self.guess();
            self.cfd.start_at_rest(self.temperature);
            self.cfd.refine();
        }
        self.record.add_failure(self.work.iterations, residuals, mismatch);
        (self.work.phase, self.work.failures) = (Phase::Failed, self.work.failures + 1);
    }

    fn conclude(&mut self) {
        self.cfd.complete(&mut self.response);
        self.record.add_solution(self.cfd.mismatch(&self.forcing.passages));
        if let Some(interpolated) = self.work.checking.take() {
            self.record.add_check(&interpolated, &self.exchanges());
        }
        if let Some(situation) = self.work.situation.take() {
            if self.model.tolerance == 0.0 {
                self.library.keep_latest();
            }
            self.library.add(situation.clone(), self.response.clone(), self.cfd.snapshot());
            self.work.latest = Some((situation, self.response.clone()));
        }
        (self.work.phase, self.work.failures, self.work.residuals) = (Phase::Solved, 0, None);
    }

    /// What a check compares, kg/s: the mean of the rising and the sinking air at each floor, or in a room of one
    /// storey all the flows between its regions together.
    fn exchanges(&self) -> Vec<f64> {
        if self.response.floors.is_empty() {
            return vec![self.response.borders.iter().map(|[net, exchange]| net.abs() + exchange).sum()];
        }
        self.floor_flows().map(|[up, down]| up.midpoint(down)).collect()
    }
}
