//! Species, their units, and what makes and removes them.

use super::Network;
use crate::base::varying::Varying;
use crate::model::network::SourceLaw;

/// Of dry air, g/mol.
pub(crate) const AIR_MOLAR_MASS: f64 = 28.9645;

/// Something that the air carries.
#[derive(Clone, Debug, Default)]
pub(crate) struct Species {
    pub name: String,
    pub role: Role,
    pub unit: Unit,
    /// g/mol
    pub molar_mass: Option<f64>,
    /// Whether there is too little of it to change the air.
    pub trace: bool,
    /// In its unit. Without it there is none outdoors, or for water vapour what the weather says.
    pub outdoor: Option<Varying>,
    /// In its unit. Without it, the run starts from the outdoor mass fraction.
    pub initial: Option<f64>,
    /// Zones that start from another value, in its unit.
    pub initial_in: Vec<(usize, f64)>,
    /// Zones that are held at a value, in its unit.
    pub held_in: Vec<(usize, Varying)>,
    /// 1/s
    pub decay: f64,
    /// In its unit.
    pub thresholds: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    Contaminant,
    WaterVapour,
    /// Its "mass fraction" is the mean time since the air came in, h.
    AgeOfAir,
}

/// A unit of concentration. One kg/kg is `by_mass + by_volume × density` of it, where one of the two is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub name: &'static str,
    pub by_mass: f64,
    pub by_volume: f64,
}

impl Default for Unit {
    fn default() -> Self {
        Self { name: "kg/kg", by_mass: 1.0, by_volume: 0.0 }
    }
}

impl Unit {
    /// How many of it make one kg/kg, in air of this density.
    #[inline]
    pub fn scale(&self, density: f64) -> f64 {
        self.by_mass + self.by_volume * density
    }
}

impl Species {
    pub fn to_unit(&self, kg_per_kg: f64, density: f64) -> f64 {
        kg_per_kg * self.unit.scale(density)
    }

    pub fn to_mass_fraction(&self, value: f64, density: f64) -> f64 {
        value / self.unit.scale(density)
    }
}

/// A source or a sink of one species in one zone.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub zone: usize,
    /// In a shaft, counted from the bottom. Without it the source is spread over the zone.
    pub cell: Option<usize>,
    pub species: usize,
    pub count: f64,
    pub factor: Varying,
    pub law: SourceLaw,
}

/// A first-order reaction.
#[derive(Clone, Debug)]
pub(crate) struct Reaction {
    pub from: usize,
    pub to: Option<usize>,
    /// 1/s
    pub rate: f64,
    /// Kilograms of `to` from one of `from`.
    pub mass_yield: f64,
    pub consumes: bool,
    /// `None` for everywhere.
    pub zones: Option<Vec<usize>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Filter {
    /// The share that is caught, by species.
    pub efficiency: Vec<f64>,
}

impl Network {
    /// Whether any species is more than a trace, and so changes the air's density and mass.
    pub fn has_bulk_species(&self) -> bool {
        self.species.iter().any(|species| !species.trace)
    }

    /// The share of a species that passes a link's filters.
    pub fn penetration(&self, link: usize, species: usize) -> f64 {
        let filters = &self.graph.raw_edges()[link].weight.filters;
        filters.iter().map(|&filter| 1.0 - self.filters[filter].efficiency[species]).product()
    }

    /// The names of what `Tracker::series` gives: each room's species in turn.
    pub fn species_headings(&self) -> Vec<String> {
        let pairs = self.rooms().iter().flat_map(|room| self.species.iter().map(move |each| (room, each)));
        pairs.map(|(room, each)| format!("{}: {} ({})", room.name, each.name, each.unit.name)).collect()
    }
}
