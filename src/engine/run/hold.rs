//! Finds the outputs at which ideal controllers meet their set points.
//!
//! Each output in turn is bracketed and then found by regula falsi, which needs no slope and no direction of
//! action. Where there are several, Newton's method on all of them together takes up their coupling.

use crate::physics::control::Trouble;

const MOST_ROUNDS: usize = 30;
const MOST_TRIALS: usize = 60;
/// Outputs closer than this share of their range are the same.
const RESOLUTION: f64 = 1e-9;
/// The share of an output's range over which slopes are taken.
const NUDGE: f64 = 1e-3;

/// A step that can be solved again with other outputs.
pub(super) trait Process {
    fn set(&mut self, control: usize, output: f64);
    fn solve(&mut self);
    /// By how much a control's input is above its set point, and by how much it may be.
    fn error(&self, control: usize) -> (f64, f64);
}

#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub control: usize,
    pub range: (f64, f64),
    pub output: f64,
    /// The sign of the input's response to the output, if the user has stated it.
    pub action: Option<f64>,
    pub trouble: Option<Trouble>,
}

#[derive(Clone, Copy)]
struct Trial {
    output: f64,
    error: f64,
}

impl Hold {
    fn span(&self) -> f64 {
        self.range.1 - self.range.0
    }

    fn is_met(&self, process: &impl Process) -> bool {
        let (error, allowed) = process.error(self.control);
        error.abs() <= allowed
    }

    fn place(&mut self, process: &mut impl Process, output: f64) {
        self.output = output.clamp(self.range.0, self.range.1);
        process.set(self.control, self.output);
    }

    fn attempt(&mut self, process: &mut impl Process, output: f64) -> Trial {
        if output != self.output {
            self.place(process, output);
            process.solve();
        }
        Trial { output: self.output, error: process.error(self.control).0 }
    }

    /// Finds this output while the others stand still.
    fn seek(&mut self, process: &mut impl Process) -> Option<Trouble> {
        if self.is_met(process) {
            return None;
        }
        let (start, (least, most)) = (self.attempt(process, self.output), self.range);
        let mut ends = [start; 2];
        for (end, output) in ends.iter_mut().zip([least, most]).filter(|(_, output)| *output != start.output)
        {
            *end = self.attempt(process, output);
            if self.is_met(process) {
                return None;
            }
            if end.error * start.error < 0.0 {
                return self.close_in(process, start, *end);
            }
        }
        let more_is_better = match self.action {
            Some(action) => action * start.error < 0.0,
            None => ends[1].error.abs() < ends[0].error.abs() - process.error(self.control).1,
        };
        self.attempt(process, if more_is_better { most } else { least });
        Some(if more_is_better { Trouble::AtMost } else { Trouble::AtLeast })
    }

    /// The Anderson–Björck form of regula falsi, with a bisection now and then in case the input jumps.
    fn close_in(&mut self, process: &mut impl Process, mut far: Trial, mut near: Trial) -> Option<Trouble> {
        for count in 1..=MOST_TRIALS {
            let share = if count > 6 && count % 2 == 0 { 0.5 } else { near.error / (near.error - far.error) };
            let next = self.attempt(process, near.output + share * (far.output - near.output));
            if self.is_met(process) {
                return None;
            }
            if next.error * near.error < 0.0 {
                far = near;
            } else {
                let shrinkage = 1.0 - next.error / near.error;
                far.error *= if shrinkage > 0.0 { shrinkage } else { 0.5 };
            }
            near = next;
            if (near.output - far.output).abs() <= RESOLUTION * self.span() {
                break;
            }
        }
        Some(Trouble::Missed)
    }
}

/// The holds of a step, and room for the work on them.
#[derive(Default)]
pub(super) struct Holds {
    pub list: Vec<Hold>,
    /// The places in the list of those that are not at a limit, with their outputs and errors.
    free: Vec<(usize, Trial)>,
    /// Rows of slopes, each followed by its error.
    equations: Vec<f64>,
}

impl Holds {
    /// Starts from a solved process, and leaves it solved at the outputs that were found.
    pub fn meet(&mut self, process: &mut impl Process) {
        for _ in 0..MOST_ROUNDS {
            let mut moved = false;
            for hold in &mut self.list {
                let before = hold.output;
                hold.trouble = hold.seek(process);
                moved |= (hold.output - before).abs() > 10.0 * RESOLUTION * hold.span();
            }
            if !moved || self.list.len() == 1 {
                return;
            }
            for _ in 0..MOST_ROUNDS {
                if !self.improve_together(process) {
                    break;
                }
            }
        }
        for hold in self.list.iter_mut().filter(|hold| !hold.is_met(process)) {
            hold.trouble = hold.trouble.or(Some(Trouble::Missed));
        }
    }

    /// Takes one damped Newton step, and says whether that helped.
    fn improve_together(&mut self, process: &mut impl Process) -> bool {
        let Self { list, free, equations } = self;
        let inside =
            |hold: &Hold| hold.trouble.is_none() && hold.range.0 < hold.output && hold.output < hold.range.1;
        free.clear();
        free.extend(list.iter().enumerate().filter(|(_, hold)| inside(hold)).map(|(place, hold)| {
            (place, Trial { output: hold.output, error: process.error(hold.control).0 })
        }));
        if free.len() < 2 || free.iter().all(|&(place, _)| list[place].is_met(process)) {
            return false;
        }
        let width = free.len() + 1;
        equations.clear();
        equations.resize(free.len() * width, 0.0);
        let before = misfit(list, free, process);
        for (column, &(place, start)) in free.iter().enumerate() {
            let hold = &mut list[place];
            let nudge = (NUDGE * hold.span()).copysign(hold.range.0 + hold.range.1 - 2.0 * start.output);
            hold.attempt(process, start.output + nudge);
            hold.place(process, start.output);
            for (row, &(other, at)) in equations.chunks_exact_mut(width).zip(&*free) {
                (row[column], row[width - 1]) =
                    ((process.error(list[other].control).0 - at.error) / nudge, at.error);
            }
        }
        let shares: &[f64] = if eliminate(equations, width) { &[1.0, 0.5, 0.1, 0.0] } else { &[0.0] };
        shares.iter().any(|&share| {
            for (row, &(place, start)) in equations.chunks_exact(width).zip(&*free) {
                list[place]
                    .place(process, start.output - if share > 0.0 { share * row[width - 1] } else { 0.0 });
            }
            process.solve();
            share > 0.0 && misfit(list, free, process) < before
        })
    }
}

fn misfit(list: &[Hold], free: &[(usize, Trial)], process: &impl Process) -> f64 {
    let errors = free.iter().map(|&(place, _)| process.error(list[place].control));
    errors.map(|(error, allowed)| (error / allowed).powi(2)).sum()
}

/// Gauss–Jordan elimination with row pivoting, which leaves the solution, if any, in the last column.
fn eliminate(rows: &mut [f64], width: usize) -> bool {
    let count = width - 1;
    for column in 0..count {
        let size = |row: &usize| rows[row * width + column].abs();
        let best = (column..count).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(column);
        let pivot = rows[best * width + column];
        for place in 0..width {
            rows.swap(best * width + place, column * width + place);
            rows[column * width + place] /= pivot;
        }
        for row in (0..count).filter(|&row| row != column) {
            let factor = rows[row * width + column];
            (0..width).for_each(|place| rows[row * width + place] -= factor * rows[column * width + place]);
        }
    }
    rows.iter().all(|value| value.is_finite())
}
