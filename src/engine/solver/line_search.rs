//! How much of a correction the rescue takes: as much as brings its convex function near the bottom.

use super::state::Solver;
use super::tangent_rule::TangentRule;
use crate::base::numerics::lanes::Lanes;

/// A search that ends at this cap only makes a poorer move. The rescue judges the flows afterwards in any case.
const MOST_TRIALS: usize = 40;
/// The bottom is near enough where the descent has fallen to this share of what it was.
const FLAT: f64 = 0.2;

impl<L: Lanes> Solver<'_, L> {
    /// The rate at which the convex function falls along the correction.
    fn descent(&self) -> L {
        let zones = self.scratch.surplus.iter().zip(&self.state.correction[..self.system.rows()]);
        zones.fold(L::ZERO, |sum, (&surplus, &correction)| sum + surplus * correction)
    }

    /// Takes the whole correction, or in lanes with an `excess` the share of it at which the descent ends.
    pub(super) fn search_line(&mut self, excess: L) {
        let first = self.descent();
        // Each end of the bracket is a share of the correction, with the descent there.
        let (mut low, mut high) = ((L::ZERO, first), (L::splat(1.0), L::ZERO));
        let (mut taken, mut share) = (L::ZERO, L::splat(1.0));
        for trial in 0..MOST_TRIALS {
            self.correct_pressures(share - taken);
            taken = share;
            self.linearise(TangentRule::Secant, 0.0);
            let descent = self.descent();
            let short = L::ZERO.below(descent);
            low = (short.pick(share, low.0), short.pick(descent, low.1));
            high = (short.pick(high.0, share), short.pick(high.1, descent));
            share = L::from_fn(|lane| {
                let [first, descent, taken, a, at_a, b, at_b] =
                    [first, descent, taken, low.0, low.1, high.0, high.1].map(|value| value.lane(lane));
                if excess.lane(lane) == 0.0 || first <= 0.0 || a >= b || descent.abs() <= FLAT * first {
                    taken
                } else if trial % 2 == 0 && at_b.is_finite() {
                    a + (b - a) * at_a / (at_a - at_b)
                } else {
                    // The bottom may lie orders of magnitude nearer than the whole correction.
                    (a * b).sqrt().max(0.01 * b)
                }
            });
            if (share - taken).all(|change| change == 0.0) {
                break;
            }
        }
    }
}
