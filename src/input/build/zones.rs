//! The `zones` and `junctions` sections, without the keys that later stages read.

use serde_json::Value;

use super::signals::Signals;
use super::spec::{JunctionSpec, ZoneSpec};
use super::zone_model::is_shaft;
use super::{Context, DEFAULT_TEMPERATURE};
use crate::base::air::ZERO_CELSIUS;
use crate::base::diagnostic::closest;
use crate::base::spec::Mistake;
use crate::base::text::number::figure;
use crate::base::varying::Varying;
use crate::input::document::names::section;
use crate::model::network::FixedPressure;

/// The default for a junction, m³.
const JUNCTION_VOLUME: f64 = 0.01;

/// The rooms, then the junctions. A zone with a mistake keeps its place, so that its links can be checked.
pub(super) struct Zones<'a> {
    pub list: Vec<BasicZone<'a>>,
    pub room_count: usize,
}

/// What a zone's own keys say of it. The fields mean the same as in [`Zone`](crate::model::network::Zone).
pub(super) struct BasicZone<'a> {
    pub name: &'a str,
    /// It is 0 for a CFD room that leaves it to its shape.
    pub volume: f64,
    pub level: f64,
    pub height: Option<f64>,
    pub required_outdoor_air: Option<f64>,
    pub temperature: Varying,
    pub initial_pressure: f64,
    pub fixed_pressure: Option<FixedPressure>,
}

impl Zones<'_> {
    /// The node of the built-in outdoor air. Zones come before it, and facades after it.
    pub fn outdoors(&self) -> usize {
        self.list.len()
    }

    /// A node's height above the ground, m. Outdoor nodes are at the ground.
    pub fn level(&self, node: usize) -> f64 {
        self.list.get(node).map_or(0.0, |zone| zone.level)
    }
}

pub(super) fn build<'a>(context: &mut Context<'a>, signals: &Signals) -> Zones<'a> {
    let root = context.root;
    let mut list: Vec<BasicZone> =
        section(root, "zones").map(|(name, value)| room(context, signals, name, value)).collect();
    let room_count = list.len();
    list.extend(section(root, "junctions").map(|(name, value)| junction(context, signals, name, value)));
    warn_of_kelvin(context, signals, &list[..room_count]);
    Zones { list, room_count }
}

/// A room may be as hot as a fire, so its bounds do not catch a temperature in kelvin.
fn warn_of_kelvin(context: &mut Context, signals: &Signals, rooms: &[BasicZone]) {
    for room in rooms.iter().filter(|room| signals.control(room.temperature).is_none()) {
        let hottest = signals.range(room.temperature).1;
        if (250.0..=330.0).contains(&hottest) {
            let message = format!(
                "\"temperature\" reaches {} °C; unless this is a fire it is probably in kelvin, so write {}",
                figure(hottest),
                figure(hottest - ZERO_CELSIUS)
            );
            context.warnings.add(&["zones", room.name, "temperature"], message);
        }
    }
}

fn room<'a>(context: &mut Context<'a>, signals: &Signals, name: &'a str, value: &'a Value) -> BasicZone<'a> {
    let spec: ZoneSpec = context.typed(&["zones", name], value).unwrap_or_default();
    if spec.pressure.is_some() && spec.datum_pressure.is_some() {
        context.errors.add_mistake(&["zones", name], Mistake::one_of(["pressure", "datum_pressure"], true));
    }
    if lacks_volume(value) {
        context.errors.add(&["zones", name], "\"volume\" is missing; add it (The volume of air, m³)");
    }
    zone(signals, name, &spec)
}

fn junction<'a>(
    context: &mut Context<'a>,
    signals: &Signals,
    name: &'a str,
    value: &'a Value,
) -> BasicZone<'a> {
    let JunctionSpec { volume, level, temperature, .. } =
        context.typed(&["junctions", name], value).unwrap_or_default();
    zone(
        signals,
        name,
        &ZoneSpec { volume: volume.or(Some(JUNCTION_VOLUME)), level, temperature, ..ZoneSpec::default() },
    )
}

fn zone<'a>(signals: &Signals, name: &'a str, spec: &ZoneSpec) -> BasicZone<'a> {
    let temperature = signals.varying(spec.temperature.as_ref(), DEFAULT_TEMPERATURE);
    BasicZone {
        name,
        volume: spec.volume.unwrap_or(0.0),
        level: spec.level.unwrap_or(0.0),
        temperature: temperature.unwrap_or(Varying::Constant(DEFAULT_TEMPERATURE)),
        initial_pressure: spec.initial_pressure.unwrap_or(0.0),
        height: spec.height,
        required_outdoor_air: spec.required_outdoor_air,

        fixed_pressure: spec
            .pressure
            .map(FixedPressure::Gauge)
            .or(spec.datum_pressure.map(FixedPressure::Datum)),
    }
}

/// A CFD room's volume follows from its shape, and a misspelt key or model has an error of its own.
fn lacks_volume(zone: &Value) -> bool {
    let Some(keys) = zone.as_object() else { return false };
    let misspelt = keys.keys().any(|key| key != "volume" && closest(key, ["volume"]).is_some());
    zone["volume"].is_null() && !misspelt && (zone["model"].is_null() || is_shaft(zone))
}
