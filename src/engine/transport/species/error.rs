//! The estimate of the species' error in an inner step.

use super::Tracker;
use crate::engine::transport::SHARE_FOR_A_STEP;

/// A room with less than this share of the species' highest value so far is judged as if it had that much.
const FLOOR: f64 = 0.02;

impl Tracker<'_> {
    /// Notes how high the latest trial got. At its first release a species has no peak yet to judge errors by, but a trial
    /// that was too long shows where it is going.
    pub(super) fn note_peaks(&mut self) {
        for (peak, &(index, lane)) in self.state.tried_peaks.iter_mut().zip(&self.places) {
            let (group, rooms) = (&self.groups[index], &self.airflow.rows[..self.network.room_count]);
            *peak = rooms.iter().map(|row| group.state.trial[row * group.width + lane]).fold(*peak, f64::max);
        }
    }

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
    /// and the sources still through the step costs at first order. Junctions store nothing, and are left out
    /// with the rooms whose value is held.
    pub fn error(&self, accuracy: f64) -> (f64, usize) {
        let (rows, masses, mut worst) = (&self.airflow.rows, &self.airflow.masses.now, (0.0, 0));
        let rooms = &rows[..self.network.room_count];
        for (species, &(index, lane)) in self.places.iter().enumerate() {
            let (group, forecast) = (&self.groups[index], &self.forecasts[index]);
            let (place, ends) = (|row: usize| row * group.width + lane, &group.state.trial);
            let peak = self.state.records[index].peak(lane).max(self.state.tried_peaks[species]);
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
            rooms.iter().filter(|&&row| !group.losses.is_fixed[row]).for_each(|&row| judge(row, error(row)));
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
