//! Solves the groups of one stage, with what reactions make of the groups before them and of each other.

use std::ops::Range;

use super::Tracker;
use super::group::Group;

impl Tracker<'_> {
    /// Gives a cycle of reactions its first guess.
    pub(super) fn begin_stage(&mut self, peers: Range<usize>) {
        for Group { state, within, .. } in self.groups[peers].iter_mut().filter(|group| group.stage.cyclic) {
            let means = if within.is_used { &mut within.mean } else { &mut state.trial };
            means.copy_from_slice(&state.accepted);
        }
    }

    /// Finds the means over the step. The error is a species whose cycle of reactions did not settle.
    pub(super) fn solve_stage(&mut self, peers: Range<usize>) -> Result<(), usize> {
        if !self.groups[peers.start].stage.cyclic {
            peers.for_each(|group| self.solve_group(group));
            return Ok(());
        }
        if self.solve_cycle(peers.clone()) { Ok(()) } else { Err(self.groups[peers.start].members[0]) }
    }

    /// Adds what reactions make for the group at `index` to `made`, kg/s, if each group has the mass fractions that
    /// `fractions` gives.
    pub(super) fn react(
        &self,
        index: usize,
        made: &mut [f64],
        fractions: impl for<'a> Fn(&'a Group) -> &'a [f64],
    ) {
        /// kg/kg. It keeps a cycle that runs away finite.
        const MOST_REACTING: f64 = 1e30;
        for reaction in &self.network.reactions {
            let place = reaction.to.map(|to| self.places[to]);
            let Some((_, lane)) = place.filter(|&(group, _)| group == index) else { continue };
            let (parent, parent_lane) = self.places[reaction.from];
            let (reacting, parent_width) = (fractions(&self.groups[parent]), self.groups[parent].width);
            let react = |cell: usize| {
                let row = self.airflow.rows[cell];
                let mass = self.airflow.masses.now[row]
                    * reacting[row * parent_width + parent_lane].min(MOST_REACTING);
                made[row * self.groups[index].width + lane] += reaction.rate * reaction.mass_yield * mass;
            };
            match &reaction.zones {
                Some(zones) => zones.iter().flat_map(|&zone| self.mesh.cells_of(zone)).for_each(react),
                None => (0..self.airflow.rows.len()).for_each(react),
            }
        }
    }

    pub(super) fn produce(&mut self, index: usize) {
        let mut produced = std::mem::take(&mut self.groups[index].produced);
        produced.fill(0.0);
        self.react(index, &mut produced, |group| group.means());
        self.groups[index].produced = produced;
    }

    fn solve_group(&mut self, index: usize) {
        self.produce(index);
        self.groups[index].solve();
    }

    /// Solves groups that make each other in turn, and says whether they settled.
    #[must_use]
    fn solve_cycle(&mut self, peers: Range<usize>) -> bool {
        const TOLERANCE: f64 = 1e-12;
        // A run that has gone wrong is not worth hours.
        let most_passes = if self.state.unsettled_steps < 10 { 100_000 } else { 100 };
        (0..most_passes).any(|_| {
            let mut settled = true;
            for group in peers.clone() {
                self.groups[group].means().clone_into(&mut self.before_pass);
                self.solve_group(group);
                let mut pairs = self.groups[group].means().iter().zip(&self.before_pass);
                settled &= pairs.all(|(&now, before)| {
                    now < 1e20 && (now - before).abs() <= TOLERANCE * now.abs() + 1e-60
                });
            }
            settled
        })
    }
}
