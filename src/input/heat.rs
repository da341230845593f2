//! The `heat` of a zone whose temperature is solved.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::build::Builder;
use super::faults::quoted_name;
use super::names::{Kind, section};
use super::zone_model::is_cfd_room;
use crate::base::spec::{VaryingSpec, bounds};
use crate::model::network::{Network, Thermostat, ZoneHeat};

/// Solves the zone's temperature from a heat balance. Its `temperature` is then where it starts.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct HeatSpec<'a> {
    /// From people, equipment and the sun, W, or the name of a schedule or control. The default is 0.
    #[schemars(transform = bounds(-1e9, 1e9, "W"))]
    gains: Option<VaryingSpec>,
    /// A factor on `gains`, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1e6, ""))]
    gains_factor: Option<VaryingSpec>,
    /// To outdoors, the sum of U × area, W/K. The default is 0.
    #[schemars(transform = bounds(0.0, 1e9, "W/K"))]
    conductance: Option<f64>,
    /// To other zones, by their names. Give each wall on one of its sides only.
    #[serde(borrow)]
    neighbours: Option<IndexMap<&'a str, Conductance>>,
    /// Of the fabric and contents that follow the air's temperature, J/K. The default is 0.
    #[schemars(transform = bounds(0.0, 1e15, "J/K"))]
    capacity: Option<f64>,
    /// Keeps the zone from falling below a set point.
    heating: Option<ThermostatSpec>,
    /// Keeps the zone from rising above a set point.
    cooling: Option<ThermostatSpec>,
}

/// W/K
#[derive(Deserialize, JsonSchema)]
#[schemars(transform = bounds(0.0, 1e9, "W/K"))]
struct Conductance(f64);

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct ThermostatSpec {
    /// °C, or the name of a schedule or control.
    #[schemars(transform = bounds(-100.0, 200.0, "°C"))]
    set_point: VaryingSpec,
    /// The most that it can add or remove, W. The default is no limit.
    #[schemars(transform = bounds(0.0, 1e12, "W"))]
    limit: Option<f64>,
}

impl<'a> Builder<'a, '_> {
    /// Gives zones their heat balances. If any has one, so has each junction with no temperature of its own.
    pub(super) fn heat(&mut self, network: &mut Network) {
        let root = self.root;
        let zones = || {
            ["zones", "junctions"].into_iter().flat_map(|key| section(root, key).map(move |zone| (key, zone)))
        };
        let any = zones().any(|(_, (_, value))| !value["heat"].is_null());
        for (index, (key, (name, value))) in zones().enumerate().filter(|_| any) {
            let path = [key, name, "heat"];
            network.zones[index].heat = match self.typed::<Option<HeatSpec>>(&path, &value["heat"]).flatten()
            {
                Some(spec) => self.zone_heat(path, index, &spec, network),
                None => (key == "junctions" && value["temperature"].is_null()).then_some(ZoneHeat::MIXING),
            }
            .map(Box::new);
        }
    }

    fn zone_heat(
        &mut self,
        path: [&str; 3],
        zone: usize,
        spec: &HeatSpec<'a>,
        network: &Network,
    ) -> Option<ZoneHeat> {
        let mut neighbours = Vec::new();
        for (&name, &Conductance(conductance)) in spec.neighbours.iter().flatten() {
            let counted = |other: usize| {
                let walls = network.zones[other].heat.iter().flat_map(|heat| &heat.neighbours);
                walls.into_iter().any(|wall| wall.0 == zone)
            };
            let complaint = match self.names.index(Kind::Node, name) {
                None => self.names.complaint(Kind::Node, name),
                Some(other) if other == zone => {
                    Some("a zone is not its own neighbour; name another".to_owned())
                }
                Some(other) if other >= network.zones.len() => {
                    Some(format!("{} is outdoors; add this to \"conductance\"", quoted_name(name)))
                }
                Some(_) if is_cfd_room(&self.root["zones"][name]) => Some(format!(
                    "{} is a CFD room; give this wall in its \"walls\", with a \"u_value\" and this zone \"behind\" it",
                    quoted_name(name)
                )),
                Some(other) if counted(other) => Some(format!(
                    "{} gives this wall too, which would count it twice; remove one",
                    quoted_name(name)
                )),
                Some(other) => {
                    neighbours.push((other, conductance));
                    None
                }
            };
            if let Some(complaint) = complaint {
                self.errors.add(&[&path[..], &["neighbours", name]].concat(), complaint);
            }
        }
        let thermostat = |spec: &Option<ThermostatSpec>| {
            let ThermostatSpec { set_point, limit } = spec.as_ref()?;
            Some(Thermostat {
                set_point: self.varying(Some(set_point), 0.0)?,
                limit: limit.unwrap_or(f64::INFINITY),
            })
        };
        let (heating, cooling) = (thermostat(&spec.heating), thermostat(&spec.cooling));
        if let Some((heating, cooling)) = heating.zip(cooling)
            && network.range(heating.set_point).0 > network.range(cooling.set_point).1
        {
            let message = "the cooling's set point is below the heating's; raise it";
            self.errors.add(&[&path[..], &["cooling"]].concat(), message);
        }
        Some(ZoneHeat {
            gains: [self.varying(spec.gains.as_ref(), 0.0)?, self.varying(spec.gains_factor.as_ref(), 1.0)?],
            conductance: spec.conductance.unwrap_or(0.0),
            neighbours,
            capacity: spec.capacity.unwrap_or(0.0),
            heating,
            cooling,
        })
    }
}
