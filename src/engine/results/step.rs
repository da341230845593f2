//! One step's results, as an observer sees them.

use chrono::NaiveDateTime;

use crate::base::outdoor::Sample;
use crate::engine::results::shaft::Station;

/// Which results each [`Step`] holds. The summary always covers everything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Series {
    /// Only the time, the weather, and whether the step converged.
    None,
    /// Those, the zones with their concentrations, the controls, the storeys of CFD rooms, and up to 24 cells of each shaft.
    #[default]
    Zones,
    /// Those, the links, and every cell of each shaft.
    All,
}

/// The results of one step.
#[derive(Debug)]
pub struct Step<'a> {
    pub(crate) index: usize,
    pub(crate) count: usize,
    pub(crate) converged: bool,
    pub(crate) sample: Sample,
    pub(crate) zones: &'a [ZoneState],
    pub(crate) links: &'a [LinkState],
    pub(crate) controls: &'a [f64],
    /// By zone, then by species.
    pub(crate) concentrations: &'a [f64],
    pub(crate) stations: &'a [Station],
    /// By station: the temperature, the pressure, and each species.
    pub(crate) profiles: &'a [f64],
    /// By CFD room: its storeys' temperatures, then what rises and sinks through each floor.
    pub(crate) storeys: &'a [f64],
    /// Each CFD room's zone, and how many floors it has.
    pub(crate) rooms: &'a [(usize, usize)],
}

/// One cell of a shaft at one step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProfilePoint<'a> {
    /// Of the cell's centre above the ground, m.
    pub elevation: f64,
    /// °C.
    pub temperature: f64,
    /// Against still outdoor air at that elevation, Pa.
    pub pressure: f64,
    /// In the order and the units of the file's `species`.
    pub concentrations: &'a [f64],
}

/// A zone at one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ZoneState {
    /// Against still outdoor air at the zone's level, Pa.
    pub pressure: f64,
    /// °C.
    pub temperature: f64,
    /// Outdoor air that has been in no other zone, in zone volumes per hour.
    pub outdoor_air_changes: f64,
}

/// A link at one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LinkState {
    /// Net flow in the direction from → to, kg/s.
    pub mass_flow: f64,
    /// Flow in the direction from → to, kg/s, never negative.
    pub forward: f64,
    /// Flow in the direction to → from, kg/s, never negative.
    pub reverse: f64,
    /// Pressure difference across the element, Pa.
    pub pressure_drop: f64,
}

impl Step<'_> {
    /// Which step this is, counted from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// How many steps the run has.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Seconds since the run's start.
    pub fn elapsed(&self) -> f64 {
        self.sample.moment.elapsed
    }

    /// The time on the weather file's clock.
    pub(crate) fn time(&self) -> Option<NaiveDateTime> {
        self.sample.moment.dated.then_some(self.sample.moment.time)
    }

    /// Whether the step converged.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// °C.
    pub fn outdoor_temperature(&self) -> f64 {
        self.sample.outdoor.temperature
    }

    /// Barometric pressure at ground level, Pa.
    pub fn outdoor_pressure(&self) -> f64 {
        self.sample.outdoor.pressure
    }

    /// At the station, m/s.
    pub fn wind_speed(&self) -> f64 {
        self.sample.outdoor.wind_speed
    }

    /// Where the wind comes from, in degrees clockwise from north.
    pub fn wind_direction(&self) -> f64 {
        self.sample.outdoor.wind_direction
    }

    /// The zone at this place in [`Model::zone_names`](crate::Model::zone_names), if the series has zones.
    pub fn zone(&self, index: usize) -> Option<ZoneState> {
        self.zones.get(index).copied()
    }

    /// The link at this place in [`Model::link_names`](crate::Model::link_names), if the series has links.
    pub fn link(&self, index: usize) -> Option<LinkState> {
        self.links.get(index).copied()
    }

    /// A zone's concentrations, in the order and the units of the file's `species`. Empty unless the series
    /// has zones.
    pub fn concentrations(&self, zone: usize) -> &[f64] {
        let species = self.concentrations.len().checked_div(self.zones.len()).unwrap_or(0);
        self.concentrations.chunks(species.max(1)).nth(zone).unwrap_or_default()
    }

    /// A shaft's cells from the bottom up, as many as the series has. Empty for any other zone.
    pub fn profile(&self, zone: usize) -> impl Iterator<Item = ProfilePoint<'_>> {
        let width = self.profiles.len().checked_div(self.stations.len()).unwrap_or(1);
        let all = self.stations.iter().zip(self.profiles.chunks(width));
        all.filter(move |(station, _)| station.zone == zone).map(|(station, values)| ProfilePoint {
            elevation: station.elevation,
            temperature: values[0],
            pressure: values[1],
            concentrations: &values[2..],
        })
    }

    /// A CFD room's mean temperature in each storey from the bottom up, °C. Empty for any other zone.
    pub fn storey_temperatures(&self, zone: usize) -> &[f64] {
        self.room(zone).0
    }

    /// What rises and what sinks through each floor of a CFD room, kg/s. Empty for any other zone.
    pub fn floor_flows(&self, zone: usize) -> impl Iterator<Item = [f64; 2]> {
        self.room(zone).1.as_chunks().0.iter().copied()
    }

    fn room(&self, zone: usize) -> (&[f64], &[f64]) {
        let mut rest = self.storeys;
        for &(own, floors) in self.rooms {
            let Some((values, later)) = rest.split_at_checked(3 * floors + 1) else { break };
            if own == zone {
                return values.split_at(floors + 1);
            }
            rest = later;
        }
        (&[], &[])
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.sample.seconds
    }

    /// Whether its time is that of its end. The instant that opens a run is not.
    pub(crate) fn ends_interval(&self) -> bool {
        self.sample.moment.ends_interval && self.elapsed() > 0.0
    }

    pub(crate) fn profile_values(&self) -> &[f64] {
        self.profiles
    }

    /// The control at this place in [`Model::control_names`](crate::Model::control_names), if the series has zones.
    pub fn control(&self, index: usize) -> Option<f64> {
        self.controls.get(index).copied()
    }
}
