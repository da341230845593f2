//! The species' part of the summary, and their warnings.

use super::Tracker;
use crate::engine::results::species::SpeciesSummary;
use crate::engine::results::summary::Summary;
use crate::model::network::{Role, SourceLaw};

impl Tracker<'_> {
    pub fn summarise(&self, summary: &mut Summary) {
        for (index, species) in self.network.species.iter().enumerate() {
            let (group, lane) = self.places[index];
            for (room, zone) in summary.zones.values_mut().enumerate() {
                self.state.records[group].summarise(species, room, lane, zone);
            }
            if species.role != Role::AgeOfAir {
                let (unit, balance) = (species.unit.name.to_owned(), self.state.ledgers[index].summary());
                summary.species.insert(&species.name, SpeciesSummary { unit, balance });
            }
            summary.warnings.extend(self.stagnation_warning(index));
        }
        summary.occupants = self.state.exposures.summary(self.network);
        let warnings = [self.burst_warning(), self.humidity_warning()];
        let warnings: Vec<String> =
            warnings.into_iter().flatten().chain(condensation_warning(summary)).collect();
        summary.warnings.extend(warnings);
    }

    fn stagnation_warning(&self, index: usize) -> Option<String> {
        let (species, (group, lane)) = (&self.network.species[index], self.places[index]);
        let row = self.groups[group].state.piling_up[lane]?;
        let cell = self.airflow.rows.iter().position(|&each| each == row)?;
        let zone = &self.network.zones[self.mesh.zone_of(cell)];
        let part = if zone.shaft.is_some() || zone.cfd.is_some() { "a part of " } else { "" };
        Some(format!(
            "species {:?} has no steady state in {part}zone {:?}, where it builds up and no air carries it off, so it \
             is left at its earlier value; ventilate the zone, or make a transient run",
            species.name, zone.name
        ))
    }

    fn burst_warning(&self) -> Option<String> {
        let burst =
            self.network.sources.iter().find(|source| matches!(source.law, SourceLaw::Burst { .. }))?;
        (!self.state.ledgers[burst.species].is_transient()).then(|| {
            format!(
                "source {:?} is a burst, which a steady solution leaves out; make a transient run",
                burst.name
            )
        })
    }

    fn humidity_warning(&self) -> Option<String> {
        let taken =
            if self.state.humidity_ratio.is_some() { "has its last known humidity" } else { "is dry" };
        (self.state.steps_without_humidity > 0).then(|| {
            format!(
                "the outdoor humidity is unknown in {} of the steps, so there the outdoor air {taken}; use weather \
                 with humidity, or give \"outdoor\" a \"relative_humidity\", or the water vapour an \"outdoor\" value",
                self.state.steps_without_humidity
            )
        })
    }
}

fn condensation_warning(summary: &Summary) -> Option<String> {
    let peaks = summary.zones.iter().filter_map(|(name, zone)| Some((name, zone.relative_humidity?.max)));
    let (name, peak) = peaks.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (peak >= 100.5).then(|| {
        format!(
            "zone {name:?} reaches a relative humidity of {peak:.0} %; condensation is not modelled, \
             so its humidity is too high from then on"
        )
    })
}
