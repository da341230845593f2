//! People, who move by a timetable and emit where they are.

use crate::base::calendar::Moment;
use crate::base::varying::Varying;
use crate::physics::control::Schedule;

/// One person, or several who move together.
#[derive(Clone, Debug)]
pub(crate) struct Occupant {
    pub name: String,
    pub location: Location,
    pub count: Varying,
    /// Of one person, m³/s.
    pub breathing_rate: Option<Varying>,
    pub emissions: Vec<Emission>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    Zone(usize),
    Outdoors,
    /// Outside the model.
    Away,
}

#[derive(Clone, Debug)]
pub(crate) enum Location {
    Fixed(Place),
    /// The schedule's values are indices into the places.
    Scheduled(Schedule, Vec<Place>),
}

impl Location {
    pub fn at(&self, moment: &Moment) -> Place {
        match self {
            Self::Fixed(place) => *place,
            Self::Scheduled(schedule, places) => places[schedule.value(moment) as usize],
        }
    }
}

/// What one person gives off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Emission {
    pub species: usize,
    /// kg/s
    pub rate: f64,
    pub factor: Varying,
}
