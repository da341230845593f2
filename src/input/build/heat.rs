//! The `heat` of a zone whose temperature is solved.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Context;
use super::signals::Signals;
use super::zone_model::is_cfd_room;
use super::zones::Zones;
use crate::base::spec::{VaryingSpec, bounds};
use crate::input::document::faults::quoted_name;
use crate::input::document::names::{Kind, section};
use crate::model::network::{Thermostat, ZoneHeat};

/// Solves the zone's temperature from a heat balance. Its `temperature` is then where it starts.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct HeatSpec<'a> {
    /// The heat from people, equipment and the sun, W, or the name of a schedule or control. The default is 0.
    #[schemars(transform = bounds(-1e9, 1e9, "W"))]
    gains: Option<VaryingSpec>,
    /// A factor on `gains`, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1e6, ""))]
    gains_factor: Option<VaryingSpec>,
    /// The conductance to outdoors, which is the sum of U × area, W/K. The default is 0.
    #[schemars(transform = bounds(0.0, 1e9, "W/K"))]
    conductance: Option<f64>,
    /// The conductances to other zones, by their names. Give each wall on one of its sides only.
    #[serde(borrow)]
    neighbours: Option<IndexMap<&'a str, Conductance>>,
    /// The heat capacity of the fabric and contents that follow the air's temperature, J/K. The default is 0.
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

/// Each zone's heat balance, if it has one.
pub(super) type HeatBalances = Vec<Option<Box<ZoneHeat>>>;

/// If any zone's temperature is solved, by whatever model, so is that of each junction which has none of its own.
pub(super) fn build(context: &mut Context, signals: &Signals, zones: &Zones) -> HeatBalances {
    let root = context.root;
    let objects =
        || ["zones", "junctions"].into_iter().flat_map(|key| section(root, key).map(move |zone| (key, zone)));
    let any = objects().any(|(_, (_, value))| !value["heat"].is_null() || !value["model"].is_null());
    let mut balances = vec![None; zones.list.len()];
    for (index, (key, (name, value))) in objects().enumerate().filter(|_| any) {
        let path = [key, name, "heat"];
        balances[index] = match context.typed::<Option<HeatSpec>>(&path, &value["heat"]).flatten() {
            Some(spec) => zone_heat(context, signals, path, index, &spec, &balances),
            None => (key == "junctions" && value["temperature"].is_null()).then_some(ZoneHeat::MIXING),
        }
        .map(Box::new);
    }
    balances
}

/// `balances` has those of the zones before this one, to find a wall that is given twice.
fn zone_heat<'a>(
    context: &mut Context<'a>,
    signals: &Signals,
    path: [&str; 3],
    zone: usize,
    spec: &HeatSpec<'a>,
    balances: &HeatBalances,
) -> Option<ZoneHeat> {
    let mut neighbours = Vec::new();
    for (&name, &Conductance(conductance)) in spec.neighbours.iter().flatten() {
        let counted = |other: usize| {
            let walls = balances[other].iter().flat_map(|heat| &heat.neighbours);
            walls.into_iter().any(|wall| wall.0 == zone)
        };
        let complaint = match context.names.index(Kind::Node, name) {
            None => context.names.complaint(Kind::Node, name),
            Some(other) if other == zone => Some("a zone is not its own neighbour; name another".to_owned()),
            Some(other) if other >= balances.len() => {
                Some(format!("{} is outdoors; add this to \"conductance\"", quoted_name(name)))
            }
            Some(_) if is_cfd_room(&context.root["zones"][name]) => Some(format!(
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
            context.errors.add(&[&path[..], &["neighbours", name]].concat(), complaint);
        }
    }
    let thermostat = |spec: &Option<ThermostatSpec>| {
        let ThermostatSpec { set_point, limit } = spec.as_ref()?;
        Some(Thermostat {
            set_point: signals.varying(Some(set_point), 0.0)?,
            limit: limit.unwrap_or(f64::INFINITY),
        })
    };
    let (heating, cooling) = (thermostat(&spec.heating), thermostat(&spec.cooling));
    if let Some((heating, cooling)) = heating.zip(cooling)
        && signals.range(heating.set_point).0 > signals.range(cooling.set_point).1
    {
        let message = "the cooling's set point is below the heating's; raise it";
        context.errors.add(&[&path[..], &["cooling"]].concat(), message);
    }
    Some(ZoneHeat {
        gains: [
            signals.varying(spec.gains.as_ref(), 0.0)?,
            signals.varying(spec.gains_factor.as_ref(), 1.0)?,
        ],
        conductance: spec.conductance.unwrap_or(0.0),
        neighbours,
        capacity: spec.capacity.unwrap_or(0.0),
        heating,
        cooling,
    })
}
