//! The sure but slow search for the holds' outputs, for when [`newton`](super::newton) does not find them.
//!
//! Each output in turn is bracketed and then found by regula falsi, which needs no slope and no direction of
//! action. Where there are several, Newton's method with the whole Jacobian takes up their coupling. The number of
//! solutions grows with that of the holds.

use nalgebra::{DMatrix, DVector};

use super::hold::{Goal, Hold, Process};
use crate::physics::control::Trouble;

const MOST_ROUNDS: usize = 30;
const MOST_TRIALS: usize = 60;
/// Regula falsi needs no more than these where the input is smooth.
const SMOOTH_TRIALS: usize = 6;
/// Outputs closer than this share of their range are the same.
const RESOLUTION: f64 = 1e-9;
/// The share of an output's range over which slopes are taken.
const NUDGE: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Trial {
    output: f64,
    error: f64,
}

impl Hold {
    fn attempt(&mut self, process: &mut impl Process, output: f64) -> Trial {
        if output != self.output {
            self.place(process, output);
            process.solve();
        }
        Trial { output: self.output, error: process.error(self).0 }
    }

    /// Finds this output while the others stand still.
    fn seek(&mut self, process: &mut impl Process) -> Option<Trouble> {
        if self.is_done(process) {
            return None;
        }
        // A formula's range may have no end.
        let reach = 1e3 * self.span;
        let (least, most) = (self.range.0.max(self.output - reach), self.range.1.min(self.output + reach));
        let start = self.attempt(process, self.output);
        let mut ends = [start; 2];
        for (end, output) in ends.iter_mut().zip([least, most]).filter(|(_, output)| *output != start.output)
        {
            *end = self.attempt(process, output);
            if self.is_done(process) {
                return None;
            }
            if end.error * start.error < 0.0 {
                return self.close_in(process, start, *end);
            }
        }
        let (gain, allowed) = (ends[0].error.abs() - ends[1].error.abs(), process.error(self).1);
        let more_is_better = match self.goal {
            // Where the output has no effect yet, more is taken to help.
            Goal::Bound(_) => gain >= -allowed,
            Goal::SetPoint(Some(action)) => action * start.error < 0.0,
            Goal::SetPoint(None) => gain > allowed,
            Goal::Feedback => return Some(Trouble::Missed),
        };
        self.attempt(process, if more_is_better { most } else { least });
        Some(if more_is_better { Trouble::AtMost } else { Trouble::AtLeast })
    }

    /// The Anderson–Björck form of regula falsi, with a bisection now and then in case the input jumps.
    fn close_in(&mut self, process: &mut impl Process, mut far: Trial, mut near: Trial) -> Option<Trouble> {
        for count in 1..=MOST_TRIALS {
            let share = if count > SMOOTH_TRIALS && count % 2 == 0 {
                0.5
            } else {
                near.error / (near.error - far.error)
            };
            let next = self.attempt(process, near.output + share * (far.output - near.output));
            if self.is_met(process) || (count > SMOOTH_TRIALS && process.is_within_noise(self)) {
                return None;
            }
            if next.error * near.error < 0.0 {
                far = near;
            } else {
                let shrinkage = 1.0 - next.error / near.error;
                far.error *= if shrinkage > 0.0 { shrinkage } else { 0.5 };
            }
            near = next;
            if (near.output - far.output).abs() <= RESOLUTION * self.span {
                break;
            }
        }
        Some(Trouble::Missed)
    }
}

/// Starts from a solved process, and leaves it solved at the outputs that were found. A set point that is out of
/// reach is a result. The error is a hold for which the search itself failed.
pub(super) fn meet(holds: &mut [Hold], process: &mut impl Process) -> Result<(), Hold> {
    let mut moving = None;
    for _ in 0..MOST_ROUNDS {
        moving = None;
        for (place, hold) in holds.iter_mut().enumerate() {
            let before = hold.output;
            hold.trouble = hold.seek(process);
            moving =
                moving.or(((hold.output - before).abs() > 10.0 * RESOLUTION * hold.span).then_some(place));
        }
        moving = moving.filter(|_| holds.len() > 1);
        if moving.is_none() {
            break;
        }
        // The next round judges where these steps end.
        for _ in 0..MOST_ROUNDS {
            if !improve_together(holds, process) {
                break;
            }
        }
    }
    if let Some(moving) =
        moving.filter(|_| !holds.iter().all(|hold| hold.is_done(process) || process.is_within_noise(hold)))
    {
        holds[moving].trouble = Some(Trouble::Missed);
        for hold in holds.iter_mut().filter(|hold| !hold.is_done(process)) {
            hold.trouble = hold.trouble.or(Some(Trouble::Missed));
        }
    }
    holds.iter().find(|hold| hold.trouble == Some(Trouble::Missed)).map_or(Ok(()), |hold| Err(*hold))
}

/// Takes one damped Newton step with the holds that are not at a limit, and says whether that helped.
fn improve_together(holds: &mut [Hold], process: &mut impl Process) -> bool {
    let is_free =
        |hold: &&mut Hold| hold.trouble.is_none() && hold.range.0 < hold.output && hold.output < hold.range.1;
    let mut free: Vec<&mut Hold> = holds.iter_mut().filter(is_free).collect();
    if free.len() < 2 || free.iter().all(|hold| hold.is_met(process)) {
        return false;
    }
    let outputs: Vec<f64> = free.iter().map(|hold| hold.output).collect();
    let (errors, before) = (errors_of(&free, process), misfit(&free, process));
    let mut slopes = DMatrix::zeros(free.len(), free.len());
    for (column, &output) in outputs.iter().enumerate() {
        let hold = &mut free[column];
        // Towards the middle of its range.
        let nudge = (NUDGE * hold.span).copysign(hold.range.0 + hold.range.1 - 2.0 * output);
        hold.attempt(process, output + nudge);
        hold.place(process, output);
        slopes.set_column(column, &((errors_of(&free, process) - &errors) / nudge));
    }
    let step = slopes.lu().solve(&errors).filter(|step| step.iter().all(|each| each.is_finite()));
    let helped = step.is_some_and(|step| {
        [1.0, 0.5, 0.1].into_iter().any(|share| {
            for ((hold, output), step) in free.iter_mut().zip(&outputs).zip(&step) {
                hold.place(process, output - share * step);
            }
            process.solve();
            misfit(&free, process) < before
        })
    });
    if !helped {
        free.iter_mut().zip(outputs).for_each(|(hold, output)| hold.place(process, output));
        process.solve();
    }
    helped
}

fn errors_of(holds: &[&mut Hold], process: &impl Process) -> DVector<f64> {
    DVector::from_iterator(holds.len(), holds.iter().map(|hold| process.error(hold).0))
}

/// The sum of the squared errors, each as a multiple of what it may be.
fn misfit(holds: &[&mut Hold], process: &impl Process) -> f64 {
    holds.iter().map(|hold| process.error(hold)).map(|(error, allowed)| (error / allowed).powi(2)).sum()
}
