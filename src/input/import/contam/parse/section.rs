//! The sections of a project file, in their order.

#[derive(Clone, Copy)]
pub(super) enum Section {
    RunControl,
    Species,
    Levels,
    DaySchedules,
    WeekSchedules,
    WindProfiles,
    Reactions,
    FilterElements,
    Filters,
    SourceElements,
    FlowElements,
    DuctElements,
    SuperElements,
    Controls,
    AirHandlers,
    Zones,
    ZoneConcentrations,
    Paths,
    Junctions,
    JunctionConcentrations,
    Ducts,
    Sources,
    OccupancySchedules,
    Occupants,
    Annotations,
}

impl Section {
    pub const COUNT: usize = Self::Annotations as usize + 1;

    pub fn title(self) -> &'static str {
        self.words().0
    }

    /// What one of its records is called.
    pub fn noun(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::RunControl => ("run control", "setting"),
            Self::Species => ("species", "species"),
            Self::Levels => ("levels", "level"),
            Self::DaySchedules => ("day schedules", "day schedule"),
            Self::WeekSchedules => ("week schedules", "week schedule"),
            Self::WindProfiles => ("wind profiles", "wind profile"),
            Self::Reactions => ("kinetic reactions", "reaction"),
            Self::FilterElements => ("filter elements", "filter element"),
            Self::Filters => ("filters", "filter"),
            Self::SourceElements => ("source elements", "source element"),
            Self::FlowElements => ("airflow elements", "airflow element"),
            Self::DuctElements => ("duct elements", "duct element"),
            Self::SuperElements => ("control super elements", "super element"),
            Self::Controls => ("controls", "control"),
            Self::AirHandlers => ("simple air handlers", "air handler"),
            Self::Zones => ("zones", "zone"),
            Self::ZoneConcentrations => ("initial zone concentrations", "zone"),
            Self::Paths => ("flow paths", "path"),
            Self::Junctions => ("duct junctions", "junction"),
            Self::JunctionConcentrations => ("initial junction concentrations", "junction"),
            Self::Ducts => ("duct segments", "duct"),
            Self::Sources => ("sources and sinks", "source"),
            Self::OccupancySchedules => ("occupancy schedules", "occupancy schedule"),
            Self::Occupants => ("occupants", "occupant"),
            Self::Annotations => ("annotations", "annotation"),
        }
    }
}
