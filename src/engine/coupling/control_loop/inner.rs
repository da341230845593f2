//! The stages of an inner step, for the time loop to choose its length with. They need one lane.
//!
//! [`ControlLoop::open`] lets all that is due switch. Any number of forecasts and attempts follow, of any length, and
//! [`ControlLoop::close`] accepts the last attempt.

use super::{ControlLoop, Lane, State};
use crate::base::numerics::lanes::Lanes;
use crate::base::outdoor::{Sample, Span};
use crate::engine::coupling::driver::Phase;
use crate::engine::coupling::forcing::{force, read_schedules};
use crate::engine::coupling::submodel::InnerSteps;
use crate::engine::coupling::verdict::{Estimate, Subject, Verdict};
use crate::physics::control::{Sensor, Threshold, Trouble, has_jumped};

/// The most times that the air is solved at one instant, as one switch sets off another.
const MOST_CASCADES: usize = 4;

impl<L: Lanes> ControlLoop<'_, L> {
    /// Begins an inner step. Where anything has jumped, or `is_changed` says so, the air of that instant is solved.
    pub fn open(&mut self, start: &Sample, is_changed: bool) {
        self.begin(std::slice::from_ref(start));
        let controls = &self.context.network.controls;
        // A hold would have answered at once, so the air that is solved without it is nothing to switch on.
        let is_answered =
            |index: usize| controls.natures.outputs[index].reads_air && controls.list[index].drives.is_some();
        let may_sense = controls.sensors.iter().any(|sensor| !sensor.is_stored())
            && !(0..controls.list.len()).any(is_answered);
        self.driver.keep_assumed();
        self.state.is_opened_afresh = false;
        for cascade in 0..=MOST_CASCADES {
            let has_jumped = self.switch(start, cascade == 0);
            if !(has_jumped || (is_changed && cascade == 0)) || cascade == MOST_CASCADES {
                break;
            }
            self.solve_opening(start);
            if !may_sense {
                break;
            }
            self.read_sensors(|sensor| !sensor.is_stored());
            self.pass_on_readings();
        }
        if !self.state.is_opened_afresh {
            self.driver.show_temperatures();
            self.driver.keep_opening();
        }
    }

    /// Evaluates the controls at the step's start, and says whether anything jumped.
    fn switch(&mut self, start: &Sample, is_first: bool) -> bool {
        let controls = &self.context.network.controls;
        self.force(Phase::Step);
        let Lane { memory, acting, opening, ending, .. } = &mut self.state.lanes[0];
        let before = if is_first { &*ending } else { &*opening };
        let mut is_new = memory.open(controls, start, acting);
        is_new |= is_first && before.signals.iter().zip(&acting.signals).any(|(&a, &b)| has_jumped(a, b));
        let mut is_moved = false;
        for index in (0..controls.list.len()).filter(|&index| is_first && controls.closes_loop(index)) {
            let (old, new) = (before.controls[index], acting.controls[index]);
            if new.active
                && (!old.active || has_jumped(old.input, new.input) || has_jumped(old.target, new.target))
            {
                memory.solved_outputs[index] =
                    new.demand.clamp(controls.list[index].range().0, controls.list[index].range().1);
                is_moved = true;
            }
        }
        if is_moved {
            self.force(Phase::Step);
        }
        let Lane { memory, acting, opening, opening_outputs, .. } = &mut self.state.lanes[0];
        opening.clone_from(acting);
        opening_outputs.clone_from(&memory.solved_outputs);
        is_new || is_moved
    }

    /// Solves the air at the step's start, unless that is done, and says whether it did. Until then the forecasts are on
    /// the air of the step before.
    pub fn refresh(&mut self, start: &Sample) -> bool {
        let is_stale = !self.state.is_opened_afresh && !self.driver.submodels.is_empty();
        if is_stale {
            self.go_back(start);
            self.force(Phase::Step);
            self.solve_opening(start);
        }
        is_stale
    }

    fn solve_opening(&mut self, start: &Sample) {
        // It only serves the forecast. The attempts are judged by their own solutions.
        let _ = self.driver.solve_opening(start);
        self.driver.keep_opening();
        self.state.is_opened_afresh = true;
        let (controls, Lane { opening, opening_outputs, .. }) =
            (&self.context.network.controls, &mut self.state.lanes[0]);
        for (index, control) in
            controls.list.iter().enumerate().filter(|&(index, _)| controls.closes_loop(index))
        {
            opening_outputs[index] = control.signal(opening.outputs()[index]);
        }
    }

    /// Takes back the outputs and the readings of any attempt.
    fn go_back(&mut self, sample: &Sample) {
        let Lane { memory, acting, resulting, opening, opening_outputs, .. } = &mut self.state.lanes[0];
        memory.solved_outputs.copy_from_slice(opening_outputs);
        acting.readings.copy_from_slice(&opening.readings);
        resulting.readings.copy_from_slice(&opening.readings);
        self.state.samples[0] = *sample;
    }

    /// Evaluates the controls at the step's end with the readings of its start.
    pub fn look_ahead(&mut self, span: &Span) {
        self.go_back(&span.middle);
        self.evaluate_through(span);
    }

    /// Takes the submodels through the step on the air of its start, and evaluates the controls on that. `divides` lets a
    /// submodel divide the step anew.
    pub fn foresee(&mut self, span: &Span, divides: bool) -> Option<Estimate> {
        self.go_back(&span.middle);
        self.driver.foresee(&span.start, if divides { InnerSteps::Choose } else { InnerSteps::Keep });
        if !self.context.is_steady() || self.context.stores_species() {
            self.read_sensors(Sensor::is_stored);
        }
        self.evaluate_through(span);
        self.error(&span.start)
    }

    /// Solves the step that was last foreseen.
    pub fn attempt(&mut self, span: &Span) -> (Verdict<L>, Option<Estimate>) {
        self.anticipate();
        self.pass_on_readings();
        let (verdict, _) = self.regulate(Phase::Step);
        (verdict, self.error(&span.middle))
    }

    /// Of the latest forecast or attempt.
    fn error(&mut self, sample: &Sample) -> Option<Estimate> {
        let Lane { memory, opening, resulting, ending, .. } = &self.state.lanes[0];
        let of_control = |(error, control): (f64, usize)| Estimate {
            error: error / self.context.accuracy,
            subject: Subject::Control(control),
        };
        let of_controls = memory
            .error(&self.context.network.controls, sample, [opening, resulting, ending])
            .map(of_control);
        Estimate::largest(self.driver.error(sample).into_iter().chain(of_controls))
    }

    /// The thresholds at the step's start, and at the end of the latest look, forecast or attempt.
    pub fn thresholds(&self) -> [&[Threshold]; 2] {
        [&self.state.lanes[0].opening.thresholds, &self.state.lanes[0].ending.thresholds]
    }

    /// See [`ControlState::next_event`](crate::physics::control::ControlState::next_event).
    pub fn next_event(&self, start: &Sample) -> Option<(f64, usize)> {
        self.state.lanes[0].memory.next_event(&self.context.network.controls, start, self.context.accuracy)
    }

    /// Accepts the latest attempt. The switches in `early` are so near their thresholds that they act now.
    pub fn close(&mut self, span: &Span, early: &[usize]) {
        let (controls, Lane { memory, acting, opening, ending, .. }) =
            (&self.context.network.controls, &mut self.state.lanes[0]);
        memory
            .forgetting(controls, &opening.signals)
            .for_each(|control| acting.controls[control].trouble = Some(Trouble::Forgets));
        memory.commit(controls, &span.end, ending);
        early.iter().for_each(|&control| memory.switch_early(control));
        memory
            .chattering(controls)
            .for_each(|control| acting.controls[control].trouble = Some(Trouble::Chatters));
        self.end_step(&span.middle);
    }

    /// Puts the schedules, the controls and the given temperatures at the step's end in place of those that acted through
    /// it, for the results.
    pub fn show_end(&mut self) {
        let (network, State { lanes, ends, imposed, .. }) = (self.context.network, &self.state);
        force(self.driver.conditions(), network, ends, imposed, true, |signals| {
            for (lane, Lane { ending, .. }) in lanes.iter().enumerate() {
                super::give_outputs(network, ending, lane, signals);
            }
        });
        self.driver.show_temperatures();
    }

    fn evaluate_through(&mut self, span: &Span) {
        self.state.ends.clear();
        self.state.ends.push(span.end);
        let (network, Lane { memory, acting, resulting, .. }) =
            (self.context.network, &mut self.state.lanes[0]);
        if !network.controls.list.is_empty() {
            read_schedules(network, &span.middle, &self.state.imposed, &mut resulting.signals);
            memory.evaluate(&network.controls, &span.middle, &self.state.imposed, resulting);
            acting.controls.copy_from_slice(&resulting.controls);
            self.evaluate_ends();
        }
    }

    pub(super) fn evaluate_ends(&mut self) {
        let (network, State { lanes, ends, imposed, .. }) = (self.context.network, &mut self.state);
        for (Lane { memory, resulting, ending, .. }, end) in lanes.iter_mut().zip(&*ends) {
            ending.readings.copy_from_slice(&resulting.readings);
            ending.signals.copy_from_slice(&resulting.signals);
            read_schedules(network, end, imposed, &mut ending.signals);
            memory.evaluate(&network.controls, end, imposed, ending);
        }
    }
}
