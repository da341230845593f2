//! Moves all holds at once by a quasi-Newton method, so that the number of solutions does not grow with theirs.
//!
//! The Jacobian's diagonal is measured on the solved network by nudging a few sets of holds, is updated from each move,
//! and is kept for the next step. How holds act on each other is fitted to the last moves, as in Anderson's method.

use nalgebra::{DMatrix, DVector};

use super::hold::{Goal, Hold, Process, Trust};
use crate::physics::control::Trouble;

/// And one more for each hold, which is still far cheaper than the search that would follow.
const MOST_ROUNDS: usize = 40;
/// The moves that are fitted.
const DEPTH: usize = 10;
/// Holds are nudged in this many sets, so that neighbours in the file are not in the same one.
const SETS: usize = 3;
/// The share of its span by which an output is nudged.
const NUDGE: f64 = 0.01;
/// The most by which one move may change a slope.
const MOST_RESCALING: f64 = 1.5;
/// The moves after which slopes may be measured again, if the errors have stopped falling.
const PATIENT_MOVES: usize = 10;

/// What a hold should do next.
#[derive(Clone, Copy, PartialEq)]
enum Advice {
    /// It is at a limit, and belongs there.
    Stay(Option<Trouble>),
    /// To go along this slope.
    Follow(f64),
    /// To go to a limit.
    Leap(f64),
    /// To have its slope measured: with others, or alone.
    Measure,
    MeasureAlone,
    /// Its slope says nothing, so its whole range has to be searched.
    GiveUp,
}

/// By hold, how far the output and the error moved.
struct Move(Vec<[f64; 2]>);

impl Hold {
    fn is_flat(&self, slope: f64, process: &impl Process) -> bool {
        (slope * self.span).abs() <= process.error(self).1
    }

    /// The sign that its slope should have, if anything says.
    fn expected_sign(&self, process: &impl Process) -> Option<f64> {
        match self.goal {
            Goal::Bound(action) => Some(action),
            Goal::Feedback => Some(-1.0),
            Goal::SetPoint(action) => {
                self.slope.filter(|&slope| !self.is_flat(slope, process)).or(action).map(f64::signum)
            }
        }
    }

    fn advice(&self, process: &impl Process) -> Advice {
        if self.may_rest(process) {
            return Advice::Stay(None);
        }
        let ((error, allowed), (least, most)) = (process.error(self), self.range);
        let is_met = error.abs() <= allowed;
        let slope = match (self.goal, self.slope) {
            // Until more is known, a feedback takes its demand. One that feeds itself can do no better.
            (Goal::Feedback, slope) => return Advice::Follow(slope.unwrap_or(-1.0).min(-0.2)),
            (_, None) => return if is_met { Advice::Stay(None) } else { Advice::Measure },
            (_, Some(slope)) => slope,
        };
        let is_flat = self.is_flat(slope, process);
        let measure = if self.trust.is_doubted { Advice::MeasureAlone } else { Advice::Measure };
        let advice = match self.goal {
            _ if is_met => return if is_flat { Advice::Stay(None) } else { Advice::Follow(slope) },
            Goal::Bound(action) if !is_flat && slope * action > 0.0 => Advice::Follow(slope),
            _ if !is_flat && !matches!(self.goal, Goal::Bound(_)) => Advice::Follow(slope),
            _ if !self.trust.is_recent => return measure,
            Goal::Bound(action) if action * error > 0.0 => Advice::Leap(least),
            // Where the output has no effect yet, more is taken to help.
            Goal::Bound(_) if is_flat => Advice::Leap(most),
            _ => return Advice::GiveUp,
        };
        let rises = if let Advice::Leap(limit) = advice { limit == most } else { error * slope < 0.0 };
        match self.output == if rises { most } else { least } {
            false => advice,
            true if !self.trust.is_recent => measure,
            true if !self.trust.is_confirmed && matches!(self.goal, Goal::SetPoint(None)) => {
                Advice::MeasureAlone
            }
            true => Advice::Stay(Some(if rises { Trouble::AtMost } else { Trouble::AtLeast })),
        }
    }
}

/// Moves the outputs by what their slopes make of the errors that the process shows, and solves nothing.
pub(super) fn anticipate(holds: &mut [Hold], process: &mut impl Process) {
    for hold in holds {
        if let (Advice::Follow(slope), false) = (hold.advice(process), hold.is_met(process)) {
            hold.place(process, hold.output - process.error(hold).0 / slope);
        }
    }
}

/// Starts from a solved process and leaves it solved. Says whether every hold is met, or is at the limit where it belongs.
#[must_use]
pub(super) fn meet(holds: &mut [Hold], process: &mut impl Process) -> bool {
    let (mut moves, mut before, mut patience) = (Vec::new(), f64::INFINITY, 0_usize);
    for _ in 0..MOST_ROUNDS + holds.len() {
        let advice: Vec<Advice> = holds.iter().map(|hold| hold.advice(process)).collect();
        let unmet = holds
            .iter()
            .zip(&advice)
            .filter(|(hold, advice)| !matches!(advice, Advice::Stay(_)) && !hold.is_met(process));
        let misfit = unmet
            .map(|(hold, _)| process.error(hold))
            .map(|(error, allowed)| (error / allowed).powi(2))
            .sum::<f64>();
        if misfit == 0.0 {
            for (hold, advice) in holds.iter_mut().zip(advice) {
                hold.trouble = if let Advice::Stay(trouble) = advice { trouble } else { None };
            }
            return true;
        }
        if advice.contains(&Advice::GiveUp) || !misfit.is_finite() {
            return false;
        }
        let is_stalled = misfit > 0.5 * before && patience == 0 && holds.len() > 1;
        let those = |is_due: &dyn Fn(Advice) -> bool| {
            (0..advice.len()).filter(|&place| is_due(advice[place])).collect::<Vec<_>>()
        };
        let together =
            those(&|advice| advice == Advice::Measure || (is_stalled && matches!(advice, Advice::Follow(_))));
        let alone = those(&|advice| advice == Advice::MeasureAlone);
        if together.len() + alone.len() > 0 {
            // The earlier moves have stopped helping.
            moves.retain(|_| !is_stalled);
            let sets = (0..SETS.min(together.len()))
                .map(|set| together[set..].iter().copied().step_by(SETS).collect());
            let sets = sets.chain(alone.into_iter().map(|place| vec![place]));
            moves.extend(sets.map(|set: Vec<usize>| nudge(holds, &set, process)));
            (before, patience) = (f64::INFINITY, if is_stalled { PATIENT_MOVES } else { patience });
            continue;
        }
        let outputs = next_outputs(holds, &advice, &moves, process);
        let latest = make_move(holds, &outputs, process);
        // A leap shows the slope over the whole range.
        for ((hold, advice), [moved, changed]) in holds.iter_mut().zip(&advice).zip(&latest.0) {
            hold.slope = if matches!(advice, Advice::Leap(_)) && *moved != 0.0 {
                Some(changed / moved)
            } else {
                hold.slope
            };
        }
        rescale(holds, &latest);
        moves.push(latest);
        (before, patience) = (misfit, patience.saturating_sub(1));
    }
    false
}

fn make_move(holds: &mut [Hold], outputs: &[f64], process: &mut impl Process) -> Move {
    let before: Vec<[f64; 2]> = holds.iter().map(|hold| [hold.output, process.error(hold).0]).collect();
    holds.iter_mut().zip(outputs).for_each(|(hold, &output)| hold.place(process, output));
    process.solve();
    Move(
        holds
            .iter()
            .zip(before)
            .map(|(hold, [output, error])| [hold.output - output, process.error(hold).0 - error])
            .collect(),
    )
}

/// Measures the slopes of a set of holds. They go up and down in turn, so that what they do to each other cancels. That may
/// turn a slope's sign, so those whose sign is not known all go the same way.
fn nudge(holds: &mut [Hold], set: &[usize], process: &mut impl Process) -> Move {
    let mut outputs: Vec<f64> = holds.iter().map(|hold| hold.output).collect();
    let signs: Vec<Option<f64>> = set.iter().map(|&place| holds[place].expected_sign(process)).collect();
    let turn = if signs.contains(&None) { 1.0 } else { -1.0 };
    for (&place, sign) in set.iter().zip([1.0, turn].into_iter().cycle()) {
        let Hold { output, range, span, .. } = holds[place];
        let has_room = (range.0..=range.1).contains(&(output + sign * NUDGE * span));
        outputs[place] += if has_room { sign } else { -sign } * NUDGE * span;
    }
    let made = make_move(holds, &outputs, process);
    for (&place, sign) in set.iter().zip(signs) {
        let ([moved, changed], hold, is_alone) = (made.0[place], &mut holds[place], set.len() == 1);
        let slope = if moved == 0.0 { 0.0 } else { changed / moved };
        let is_doubted =
            !is_alone && sign.is_some_and(|sign| sign * slope < 0.0) && !hold.is_flat(slope, process);
        hold.trust =
            Trust { is_recent: !is_doubted, is_confirmed: hold.trust.is_confirmed || is_alone, is_doubted };
        hold.slope = if is_doubted { hold.slope.or(Some(-slope)) } else { Some(slope) };
    }
    made
}

/// Gives the secant's slope to the holds that moved enough for their change to be mostly their own.
fn rescale(holds: &mut [Hold], made: &Move) {
    let size = |hold: &Hold, [moved, _]: &[f64; 2]| moved.abs() / hold.span;
    let largest = holds.iter().zip(&made.0).map(|(hold, each)| size(hold, each)).fold(0.0, f64::max);
    let is_alone = holds.len() == 1;
    for (hold, each) in holds.iter_mut().zip(&made.0).filter(|(hold, each)| size(hold, each) > 0.1 * largest)
    {
        let secant = each[1] / each[0];
        match hold.slope.filter(|_| !is_alone).map(|slope| (slope, secant / slope)) {
            None => {
                hold.trust.is_recent &= hold.slope.is_some_and(|slope| slope * secant > 0.0);
                hold.slope = Some(secant);
            }
            Some((slope, ratio)) if ratio > 0.0 => {
                hold.slope = Some(slope * ratio.clamp(1.0 / MOST_RESCALING, MOST_RESCALING))
            }
            Some(_) => {}
        }
    }
}

/// The Newton step on the diagonal, from the mix of the earlier moves that leaves the least to do.
fn next_outputs(holds: &[Hold], advice: &[Advice], moves: &[Move], process: &impl Process) -> Vec<f64> {
    let follows = |(place, advice): (usize, &Advice)| {
        if let Advice::Follow(slope) = advice { Some((place, *slope)) } else { None }
    };
    let free: Vec<(usize, f64)> = advice.iter().enumerate().filter_map(follows).collect();
    // A lone hold has its secant already.
    let moves = &moves[moves.len().saturating_sub(if free.len() > 1 { free.len().min(DEPTH) } else { 0 })..];
    let allowed: Vec<f64> = free.iter().map(|&(place, _)| process.error(&holds[place]).1).collect();
    let scaled = |row: usize, error: f64| error / allowed[row];
    let errors = DVector::from_fn(free.len(), |row, _| scaled(row, process.error(&holds[free[row].0]).0));
    let changes =
        DMatrix::from_fn(free.len(), moves.len(), |row, column| scaled(row, moves[column].0[free[row].0][1]));
    let mut gram = changes.tr_mul(&changes);
    // Where moves say the same thing, the later ones count.
    for (age, column) in (0..moves.len()).rev().enumerate() {
        gram[(column, column)] = gram[(column, column)] * (1.0 + 1e-4 * 1.5_f64.powi(age as i32)) + 1e-200;
    }
    let mix =
        gram.cholesky().map_or(DVector::zeros(moves.len()), |gram| gram.solve(&changes.tr_mul(&errors)));
    let left = errors - changes * &mix;
    let stays = |(hold, advice): (&Hold, &Advice)| {
        if let Advice::Leap(limit) = advice { *limit } else { hold.output }
    };
    let mut outputs: Vec<f64> = holds.iter().zip(advice).map(stays).collect();
    for ((&(place, slope), left), allowed) in free.iter().zip(&left).zip(&allowed) {
        let step = left * allowed / slope
            + moves.iter().zip(&mix).map(|(each, share)| share * each.0[place][0]).sum::<f64>();
        outputs[place] -= if step.is_finite() { step } else { 0.0 };
    }
    outputs
}
