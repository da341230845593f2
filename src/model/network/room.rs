//! Zones that are CFD rooms, and where links meet them.

use super::Network;
use crate::base::varying::Varying;
use crate::physics::cfd::section::Section;

/// A zone whose air is solved in a vertical section. Its `temperature` is only where the solution starts.
#[derive(Clone, Debug)]
pub(crate) struct CfdZone {
    pub section: Section,
    /// By surface of the section.
    pub surfaces: Vec<SurfaceValue>,
    /// By heater, two values whose product is its power, W.
    pub heaters: Vec<[Varying; 2]>,
    /// By opening: its link, and 0 if that link's `from` end is here or 1 for `to`. Every link of the zone has one.
    pub openings: Vec<(usize, usize)>,
    /// The share by which an interpolated flow between storeys may be off. Zero solves every step by CFD.
    pub tolerance: f64,
    /// The most that one CFD solution may take.
    pub iterations: usize,
}

/// Where a surface's value comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SurfaceValue {
    Given(Varying),
    Outdoors,
    /// The temperature of this zone, which is a plain one.
    Zone(usize),
}

impl Network {
    /// Each CFD room, with its zone.
    pub fn cfd_rooms(&self) -> impl Iterator<Item = (usize, &CfdZone)> + Clone {
        self.zones.iter().enumerate().filter_map(|(index, zone)| Some((index, zone.cfd.as_deref()?)))
    }
}
