//! A control whose output is solved for within the step: a hold, or one that feeds a result back.

use crate::physics::control::Trouble;

/// A step that can be solved again with other outputs.
pub(super) trait Process {
    fn set(&mut self, control: usize, output: f64);
    fn solve(&mut self);
    /// By how much a hold's input is above its set point, or a feedback's demand above its output, and by how much it may be.
    fn error(&self, hold: &Hold) -> (f64, f64);
    /// Whether its error is within the jumps that the building's own solution has.
    fn is_within_noise(&self, hold: &Hold) -> bool;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// With the sign of the input's response to the output, if the user has stated it.
    SetPoint(Option<f64>),
    /// A floor (1) or a ceiling (−1), met with the least output.
    Bound(f64),
    /// To be what the control's own rule makes of the result.
    Feedback,
}

/// How far the sign of a slope can be relied on. Holds that are nudged together can hide each other's.
#[derive(Clone, Copy, Default)]
pub(super) struct Trust {
    /// Whether it has been measured in this reported step.
    pub is_recent: bool,
    /// Whether it has been measured alone, and whether it has been contradicted since.
    pub is_confirmed: bool,
    pub is_doubted: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub control: usize,
    pub goal: Goal,
    pub range: (f64, f64),
    /// The size of the output, which is finite even if its range is not.
    pub span: f64,
    pub output: f64,
    /// Of the error with the output, if it is known.
    pub slope: Option<f64>,
    pub trust: Trust,
    /// For gradual feedback, the weight that the step's end has in the output.
    pub end_weight: Option<f64>,
    pub trouble: Option<Trouble>,
}

impl Hold {
    pub fn is_met(&self, process: &impl Process) -> bool {
        let (error, allowed) = process.error(self);
        error.abs() <= allowed
    }

    /// Whether it is at a limit where it belongs: a bound that needs no more than the least output, or a saturated feedback.
    pub fn may_rest(&self, process: &impl Process) -> bool {
        let error = process.error(self).0;
        match self.goal {
            Goal::SetPoint(_) => false,
            Goal::Bound(action) => self.output == self.range.0 && action * error > 0.0,
            Goal::Feedback => self.output == if error > 0.0 { self.range.1 } else { self.range.0 },
        }
    }

    pub fn is_done(&self, process: &impl Process) -> bool {
        self.is_met(process) || self.may_rest(process)
    }

    pub fn place(&mut self, process: &mut impl Process, output: f64) {
        self.output = output.clamp(self.range.0, self.range.1);
        process.set(self.control, self.output);
    }
}
