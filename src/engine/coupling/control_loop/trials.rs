//! Repeats a step until its holds are met, and its feedback agrees with its result.

use super::hold::{Goal, Hold, Process, Trust};
use super::{ControlLoop, Lane, bracket, newton};
use crate::base::numerics::lanes::Lanes;
use crate::base::numerics::relaxation::end_weight;
use crate::engine::coupling::Timing;
use crate::engine::coupling::driver::Phase;
use crate::engine::coupling::verdict::{Failure, Subject, Verdict};
use crate::model::network::Steps;
use crate::physics::control::Rule;

/// What is known of how a control's input answers its output.
#[derive(Clone, Copy, Default)]
pub(super) struct Response {
    /// For a step of unlimited length.
    slope: Option<f64>,
    pub trust: Trust,
}

impl<L: Lanes> ControlLoop<'_, L> {
    /// Solves the step as often as its holds need, and returns those too. A run with holds has one lane.
    pub(super) fn regulate(&mut self, phase: Phase) -> (Verdict<L>, Vec<Hold>) {
        let verdict = self.try_once(phase);
        let mut holds = self.active_holds(phase);
        let mut trials = Trials { control_loop: self, phase, verdict: Some(verdict) };
        let met = match holds.is_empty() || newton::meet(&mut holds, &mut trials) {
            true => Ok(()),
            false => bracket::meet(&mut holds, &mut trials),
        };
        let verdict = trials.verdict.unwrap_or(verdict).and(met.map_err(|hold| Failure {
            subject: Subject::Control(hold.control),
            advice: match hold.goal {
                Goal::Feedback => "no output was found that agrees with its own effect",
                _ => "no output was found that meets its set point",
            },
        }));
        for hold in &holds {
            let (slope, growth) =
                (hold.slope.map(|slope| slope - own_slope(hold.goal)), self.growth(hold.control, phase));
            let slope = slope
                .map(|slope| slope / (growth * hold.end_weight.unwrap_or(1.0)))
                .filter(|slope| slope.is_finite());
            self.state.responses[hold.control] = Response { slope, trust: hold.trust };
        }
        if !self.context.is_fixed && phase == Phase::Step && self.context.timing != Timing::Instant {
            self.report_results();
        }
        self.note_missed_holds(&holds);
        (verdict, holds)
    }

    /// Moves the outputs by what the latest readings call for, as a first guess.
    pub(super) fn anticipate(&mut self) {
        let mut holds = self.active_holds(Phase::Step);
        newton::anticipate(&mut holds, &mut Trials { control_loop: self, phase: Phase::Step, verdict: None });
    }

    /// About the share of its final answer that a control's sensor gives within this step. It only steers a first guess.
    fn growth(&self, control: usize, phase: Phase) -> f64 {
        /// Of a ventilated room, s.
        const TIME_CONSTANT: f64 = 1200.0;
        let seconds = self.state.samples[0].seconds;
        let is_prompt = self.context.network.controls.natures.outputs[control].reads_air;
        if is_prompt || phase == Phase::Start || self.context.is_steady() {
            1.0
        } else {
            seconds / (seconds + TIME_CONSTANT)
        }
    }

    fn active_holds(&self, phase: Phase) -> Vec<Hold> {
        let (controls, imposed) = (&self.context.network.controls, &self.state.imposed);
        let Some(Lane { memory, resulting, acting, .. }) = self.state.lanes.first() else {
            return Vec::new();
        };
        let hold = |control: usize| {
            let goal = match controls.list[control].rule {
                _ if memory.is_fed_back(controls, control, imposed) => Goal::Feedback,
                _ if !memory.is_held(controls, control, imposed) => return None,
                Rule::Hold { bound: Some(action), .. } => Goal::Bound(action),
                Rule::Pi { gain, .. } => Goal::SetPoint(Some(gain.signum())),
                _ => Goal::SetPoint(None),
            };
            let (output, Response { slope, trust }) =
                (memory.solved_outputs[control], self.state.responses[control]);
            let slope = slope.map(|slope| slope * self.growth(control, phase));
            // As for a room's own time constant, this weight is exact for a linear loop, and does not ring at any gain.
            let is_gradual =
                goal == Goal::Feedback && memory.is_gradual(controls, control, &self.state.samples[0]);
            let end_weight = is_gradual.then(|| end_weight(slope.map_or(0.0, |slope| (-slope).max(0.0))));
            acting.controls[control].active.then(|| Hold {
                control,
                goal,
                range: controls.list[control].range(),
                span: memory.span(
                    controls,
                    control,
                    output.abs().max(resulting.controls[control].demand.abs()),
                ),
                output,
                slope: slope.map(|slope| slope * end_weight.unwrap_or(1.0) + own_slope(goal)),
                end_weight,
                trust,
                trouble: None,
            })
        };
        (0..controls.list.len()).filter_map(hold).collect()
    }

    pub(super) fn note_missed_holds(&mut self, holds: &[Hold]) {
        for hold in holds.iter().filter(|hold| hold.goal != Goal::Feedback) {
            let trouble = &mut self.state.lanes[0].acting.controls[hold.control].trouble;
            *trouble = trouble.or(hold.trouble);
        }
    }
}

/// What the output itself adds to the slope of the error.
fn own_slope(goal: Goal) -> f64 {
    if goal == Goal::Feedback { -1.0 } else { 0.0 }
}

/// A step as the holds try it.
struct Trials<'b, 'a, L: Lanes> {
    control_loop: &'b mut ControlLoop<'a, L>,
    phase: Phase,
    /// Of the latest.
    verdict: Option<Verdict<L>>,
}

impl<L: Lanes> Process for Trials<'_, '_, L> {
    fn set(&mut self, control: usize, output: f64) {
        self.control_loop.state.lanes[0].memory.solved_outputs[control] = output;
    }

    fn solve(&mut self) {
        self.verdict = Some(self.control_loop.try_once(self.phase));
    }

    fn is_within_noise(&self, hold: &Hold) -> bool {
        let target = self.control_loop.state.lanes[0].resulting.controls[hold.control].target;
        let size = if hold.goal == Goal::Feedback { hold.span * gain(hold) } else { target.abs() };
        self.error(hold).0.abs() < self.control_loop.driver.submodels.precision() * size
    }

    fn error(&self, hold: &Hold) -> (f64, f64) {
        /// For a set point of zero, in the input's own unit.
        const FLOOR: f64 = 1e-6;
        /// The share of the run's accuracy by which a feedback's output may be off.
        const OF_ACCURACY: f64 = 0.1;
        let ControlLoop { context, state, .. } = &*self.control_loop;
        let lane = &state.lanes[0];
        let working = &lane.resulting.controls[hold.control];
        // A solution's flows are no better than its tolerance. A single steady one has several more digits.
        let factor = if context.timing == Timing::Instant { 0.1 } else { 10.0 };
        let share = context.network.solver.tolerance(Steps::Sequential) * factor;
        match hold.goal {
            Goal::Feedback => {
                let allowed = (OF_ACCURACY * context.accuracy).max(0.1 * share) * hold.span;
                let [first, last] =
                    [&lane.opening, &lane.ending].map(|each| each.controls[hold.control].demand);
                let demand = hold.end_weight.map_or(working.demand, |weight| first + weight * (last - first));
                (demand - hold.output, allowed * gain(hold).sqrt())
            }
            Goal::SetPoint(_) => (working.input - working.target, share * working.target.abs() + FLOOR),
            // It aims just inside, so that a limit at its set point is never passed.
            Goal::Bound(action) => {
                let allowed = 0.5 * (share * working.target.abs() + FLOOR);
                (working.input - working.target - action * allowed, allowed)
            }
        }
    }
}

/// By how much a feedback's demand magnifies an error in its output.
fn gain(hold: &Hold) -> f64 {
    hold.slope.map_or(1.0, |slope| slope.abs().max(1.0))
}
