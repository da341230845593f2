//! Groups of zones with no path to a given pressure, whose steady pressure equations are singular.

use super::state::Solver;
use crate::base::numerics::lanes::Lanes;

/// Work space for [`Solver::keep_sealed_mass`].
pub(super) struct SealedGroups {
    /// For each row of a sealed group, the row that the factorisation pinned at δp = 0.
    pinned: Vec<Option<u32>>,
    /// For each pinned row, the group's missing mass and its mass per pascal, both times the barometric pressure.
    masses: Vec<(f64, f64)>,
}

impl SealedGroups {
    pub fn new(zones: usize) -> Self {
        Self { pinned: vec![None; zones], masses: vec![(0.0, 0.0); zones] }
    }
}

impl<L: Lanes> Solver<'_, L> {
    /// The equations leave the level of a sealed group's pressures open. This shifts their corrections so
    /// that the group keeps the air that it had at its initial pressures.
    pub(super) fn keep_sealed_mass(&mut self, lane: usize) {
        let (pinned, masses) = (&mut self.scratch.sealed.pinned, &mut self.scratch.sealed.masses);
        self.scratch.matrix.floating_groups(lane, pinned);
        masses.fill((0.0, 0.0));
        let members = || pinned.iter().enumerate().filter_map(|(row, group)| Some((row, (*group)? as usize)));
        for (row, group) in members() {
            let zone = &self.system.zones[row];
            let per_pascal = zone.volume * self.state.air[row].base.lane(lane);
            let pressure = self.state.nodes[row].pressure.lane(lane) + self.state.correction[row].lane(lane);
            masses[group].0 += per_pascal * (zone.initial_pressure - pressure);
            masses[group].1 += per_pascal;
        }
        for (row, group) in members() {
            let shifted = self.state.correction[row].lane(lane) + masses[group].0 / masses[group].1;
            self.state.correction[row].set_lane(lane, shifted);
        }
    }
}
