//! The output that each rule makes of its input.

use super::{ControlState, Feedback, Imposed, Working};
use crate::base::numerics::relaxation::mean_remaining;
use crate::base::outdoor::{Point, Sample};
use crate::physics::control::rule::{Controls, Rule};

impl ControlState {
    /// Returns the output before its limits, and completes `working`.
    pub(super) fn respond(
        &mut self,
        controls: &Controls,
        index: usize,
        imposed: &Imposed,
        working: &mut Working,
        sample: &Sample,
    ) -> f64 {
        let (control, solved) = (&controls.list[index], self.solved_outputs[index]);
        if let Some(output) = self.imposed_output(index, imposed) {
            // So that the control goes on from there when it is given back.
            let is_switch = matches!(control.rule, Rule::Switch { .. });
            working.memory = if is_switch { f64::from(output > control.limits.0) } else { output };
            return output;
        }
        if !working.active {
            return control.limits.0;
        }
        if self.is_held(controls, index, imposed) {
            working.memory = solved;
            return solved;
        }
        working.demand = self.demand(controls, index, working, sample);
        if self.is_gradual(controls, index, sample) && sample.point() != Point::Middle {
            return working.demand;
        }
        // Other controls see an output uncut by the bounds of what it drives.
        if !self.is_fed_back(controls, index, imposed)
            || control.signal(working.demand.clamp(control.limits.0, control.limits.1)) == solved
        {
            return working.demand;
        }
        // With a high gain the demand is far less precise than the output that was solved for, so that is what is kept.
        match control.rule {
            Rule::Pi { gain, .. } => {
                working.memory = (solved - gain * (working.target - working.input))
                    .clamp(control.range().0, control.range().1);
            }
            Rule::Lag { .. } => working.memory = solved,
            _ => {}
        }
        solved
    }

    fn demand(&mut self, controls: &Controls, index: usize, working: &mut Working, sample: &Sample) -> f64 {
        let is_gradual = self.is_gradual(controls, index, sample);
        let is_solved_for = self.feedback != Feedback::Lagging && controls.closes_loop(index);
        let (control, memory) = (&controls.list[index], &mut self.memories[index]);
        let (Working { input, target, .. }, (least, most)) = (*working, control.limits);
        // Sensors read the step's end, so whatever follows them is taken there too.
        let passed = match sample.point() {
            _ if !self.started => 0.0,
            Point::Start => 0.0,
            Point::Middle if !controls.natures.outputs[index].senses => 0.5 * sample.seconds,
            _ => sample.seconds,
        };
        let is_resolved = self.started && sample.is_resolved();
        let (now, first) =
            (self.time + passed, if is_resolved && passed > 0.0 { memory.first_input } else { input });
        match control.rule {
            Rule::Follow | Rule::Hold { .. } => input,
            Rule::Switch { .. } => [least, most][usize::from(working.memory > 0.0)],
            Rule::Proportional { from, to } => {
                // Unclamped, it tells the search for feedback how far off it is.
                (least + (most - least) * ((input - from) / (to - from))).clamp(f64::MIN, f64::MAX)
            }
            Rule::Pi { gain, integral_time, .. } => {
                let push = gain * (target - input);
                let (first_push, (least, most)) =
                    (if is_gradual { gain * (target - first) } else { push }, control.range());
                // Where the error changes sign within the step, the limits may cut off what came before.
                let turn = if first_push * push < 0.0 { first_push / (first_push - push) } else { 0.0 };
                let after = |seconds: f64| {
                    let until_turn = match turn > 0.0 {
                        true => (memory.value + 0.5 * first_push * turn * seconds / integral_time)
                            .clamp(least, most),
                        false => memory.value,
                    };
                    let mean_push = push.midpoint(if turn > 0.0 { 0.0 } else { first_push });
                    until_turn + mean_push * (1.0 - turn) * seconds / integral_time
                };
                let integral = if sample.point() == Point::End { memory.integral } else { after(passed) };
                if sample.point() == Point::Middle {
                    memory.integral = after(sample.seconds);
                }
                // An integral that stays within the output's range cannot wind up.
                working.memory = integral.clamp(least, most);
                push + if is_solved_for { integral } else { working.memory }
            }
            Rule::Lag { rising, falling } => {
                let time_constant = if first.midpoint(input) > memory.value { rising } else { falling };
                let decay = passed / time_constant;
                working.memory = match self.started {
                    false => control.initial.unwrap_or(input),
                    true if time_constant <= 0.0 => input,
                    // Exact for an input that changes evenly.
                    true => {
                        input + (memory.value - first) * (-decay).exp()
                            - (input - first) * mean_remaining(decay)
                    }
                };
                working.memory
            }
            Rule::Delay { time } if is_resolved => {
                let side = if sample.point() == Point::End { -1.0 } else { 1.0 };
                // One that breaks a loop of controls does not yet know its input.
                let values = if control.initial.is_some() { [memory.first_input; 2] } else { [first, input] };
                let delayed = memory.history.within(now - time, side * sample.instant(), now, values);
                delayed.or(control.initial).or(memory.history.at(0.0)).unwrap_or(input)
            }
            Rule::Delay { time } => {
                memory.history.at(now - time).or(control.initial).or(memory.history.at(0.0)).unwrap_or(input)
            }
            Rule::Average { time } => memory.history.mean(now, [first, input], time),
        }
    }
}
