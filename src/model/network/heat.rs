//! What a zone's heat balance is made of.

use super::Network;
use crate::base::varying::Varying;

/// Of a zone whose temperature is solved.
#[derive(Clone, Debug)]
pub(crate) struct ZoneHeat {
    /// W, as the product of the two.
    pub gains: [Varying; 2],
    /// To outdoors, W/K.
    pub conductance: f64,
    /// Other zones, each with the conductance to it, W/K.
    pub neighbours: Vec<(usize, f64)>,
    /// Besides that of the air, J/K.
    pub capacity: f64,
    pub heating: Option<Thermostat>,
    pub cooling: Option<Thermostat>,
}

/// An ideal heater or cooler.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thermostat {
    /// °C
    pub set_point: Varying,
    /// W
    pub limit: f64,
}

impl ZoneHeat {
    /// Of a junction that only mixes the air that enters it.
    pub const MIXING: Self = Self {
        gains: [Varying::Constant(0.0); 2],
        conductance: 0.0,
        neighbours: Vec::new(),
        capacity: 0.0,
        heating: None,
        cooling: None,
    };

    /// Whether the heater and the cooler have no limit, so that they reach a new set point at once.
    pub fn acts_at_once(&self) -> [bool; 2] {
        [self.heating, self.cooling].map(|each| each.is_some_and(|each| each.limit.is_infinite()))
    }
}

impl Network {
    /// Whether any zone's temperature is solved by its heat balance.
    pub fn has_heat_balance(&self) -> bool {
        self.zones.iter().any(|zone| zone.heat.is_some())
    }

    /// The pairs of zones that conduct heat to each other, with the conductance, W/K.
    pub fn walls(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.zones.iter().enumerate().flat_map(|(zone, each)| {
            let neighbours = each.heat.iter().flat_map(|heat| &heat.neighbours);
            neighbours.map(move |&(other, conductance)| (zone, other, conductance))
        })
    }
}
