//! The estimate of the species' error in an inner step.

use super::Tracker;
use crate::engine::transport::{AirStep, SHARE_FOR_A_STEP};

/// A room with less than this share of the species' highest value so far is judged as if it had that much.
const FLOOR: f64 = 0.02;

impl Tracker<'_> {
    /// Keeps the latest trial as the step's forecast.
    pub fn keep_forecast(&mut self) {
        self.forecasts.resize(self.groups.len(), Vec::new());
        self.forecasts
            .iter_mut()
            .zip(&self.groups)
            .for_each(|(kept, group)| kept.clone_from(&group.state.trial));
    }

    /// The largest error of the latest trial in any room, as a multiple of what `accuracy` allows, and its species.
    ///
    /// It is the scheme's own correction, plus half of the difference from the forecast, which is what holding the air
    /// and the sources still through the step costs at first order. Junctions store nothing, and are left out.
    pub fn error(&self, air: &AirStep, accuracy: f64) -> (f64, usize) {
        let (rows, masses, mut worst) = (&self.airflow.rows, &self.airflow.masses.now, (0.0, 0));
        let rooms = &rows[..self.network.room_count];
        for (species, &(index, lane)) in self.places.iter().enumerate() {
            let (group, forecast) = (&self.groups[index], &self.forecasts[index]);
            let (place, ends) = (|row: usize| row * group.width + lane, &group.state.trial);
            // At its first release a species has no peak yet, so where it would be by the reported step's end counts too.
            let reached = |&row: &usize| {
                let (start, end) = (group.within.start[place(row)], ends[place(row)]);
                start.max(start + (end - start) / air.sample.share().max(FLOOR))
            };
            let peak = rooms.iter().map(reached).fold(self.state.records[index].peak(lane), f64::max);
            let error = |row: usize| {
                group.within.correction[place(row)].abs()
                    + 0.5 * (ends[place(row)] - forecast[place(row)]).abs()
            };
            let mut judge = |row: usize, error: f64| {
                let allowed = SHARE_FOR_A_STEP * accuracy * (ends[place(row)] + FLOOR * peak);
                if error > worst.0 * allowed && allowed > 0.0 {
                    worst = (error / allowed, species);
                }
            };
            rooms.iter().filter(|&&row| masses[row] > 0.0).for_each(|&row| judge(row, error(row)));
            for (zone, cells) in self.mesh.divided() {
                let sum = |value: &dyn Fn(usize) -> f64| {
                    rows[cells.clone()].iter().map(|&row| masses[row] * value(row)).sum::<f64>()
                };
                judge(rows[zone], sum(&error) / sum(&|_| 1.0));
            }
        }
        worst
    }
}
