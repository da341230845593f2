//! Builds the rooms and junctions, and the settings of their air.

use serde_json::Value;

use super::build::{Builder, DEFAULT_TEMPERATURE};
use super::names::section;
use super::spec::{AirSpec, JunctionSpec, ZoneSpec};
use super::zone_model::is_shaft;
use crate::base::air::ZERO_CELSIUS;
use crate::base::diagnostic::closest;
use crate::base::spec::Mistake;
use crate::base::text::number::figure;
use crate::base::varying::Varying;
use crate::model::network::{AirSettings, DensityBasis, HeldPressure, Network, Zone};

/// m³
const JUNCTION_VOLUME: f64 = 0.01;

impl<'a> Builder<'a, '_> {
    pub(super) fn air(&mut self) -> AirSettings {
        let spec: AirSpec = self.settings("air");
        let density = spec.density.unwrap_or_default();
        let compressible = density != DensityBasis::Barometric;
        if spec.storage == Some(true) && !compressible {
            let message = "air of \"barometric\" density cannot be stored; use \"gauge\", or leave this out";
            self.errors.add(&["air", "storage"], message);
        }
        AirSettings {
            density,
            storage: spec.storage.unwrap_or(compressible),
            column: spec.column.unwrap_or_default(),
            viscosity: spec.viscosity.unwrap_or_default(),
        }
    }

    /// A zone with a mistake keeps its place, so that its links can be checked.
    pub(super) fn zones(&mut self) -> Vec<Zone> {
        let mut zones: Vec<Zone> =
            section(self.root, "zones").map(|(name, value)| self.room(name, value)).collect();
        zones.extend(section(self.root, "junctions").map(|(name, value)| self.junction(name, value)));
        zones
    }

    /// A room may be as hot as a fire, so a temperature in kelvin is within its bounds.
    pub(super) fn suspect_kelvin(&mut self, network: &Network) {
        for room in network.rooms() {
            let hottest = match room.temperature {
                Varying::Signal(signal) if signal >= network.schedules.len() => continue,
                given => network.range(given).1,
            };
            if (250.0..=330.0).contains(&hottest) {
                let message = format!(
                    "\"temperature\" reaches {} °C; unless this is a fire it is probably in kelvin, so write {}",
                    figure(hottest),
                    figure(hottest - ZERO_CELSIUS)
                );
                self.warnings.add(&["zones", &room.name, "temperature"], message);
            }
        }
    }

    fn room(&mut self, name: &str, value: &'a Value) -> Zone {
        let spec: ZoneSpec = self.typed(&["zones", name], value).unwrap_or_default();
        if spec.pressure.is_some() && spec.datum_pressure.is_some() {
            self.errors.add_mistake(&["zones", name], Mistake::one_of(["pressure", "datum_pressure"], true));
        }
        if lacks_volume(value) {
            self.errors.add(&["zones", name], "\"volume\" is missing; add it (The volume of air, m³)");
        }
        self.zone(name, &spec)
    }

    fn junction(&mut self, name: &str, value: &'a Value) -> Zone {
        let JunctionSpec { volume, level, temperature, .. } =
            self.typed(&["junctions", name], value).unwrap_or_default();
        self.zone(
            name,
            &ZoneSpec { volume: volume.or(Some(JUNCTION_VOLUME)), level, temperature, ..ZoneSpec::default() },
        )
    }

    fn zone(&self, name: &str, spec: &ZoneSpec) -> Zone {
        let temperature = self.varying(spec.temperature.as_ref(), DEFAULT_TEMPERATURE);
        Zone {
            name: name.to_owned(),
            volume: spec.volume.unwrap_or(0.0),
            level: spec.level.unwrap_or(0.0),
            temperature: temperature.unwrap_or(Varying::Constant(DEFAULT_TEMPERATURE)),
            initial_pressure: spec.initial_pressure.unwrap_or(0.0),
            height: spec.height,
            required_outdoor_air: spec.required_outdoor_air,
            envelope_area: 0.0,
            heat: None,
            shaft: None,
            cfd: None,
            held: spec.pressure.map(HeldPressure::Gauge).or(spec.datum_pressure.map(HeldPressure::Datum)),
        }
    }
}

/// A CFD room's volume follows from its shape, and a misspelt key or model has an error of its own.
fn lacks_volume(zone: &Value) -> bool {
    let Some(keys) = zone.as_object() else { return false };
    let misspelt = keys.keys().any(|key| key != "volume" && closest(key, ["volume"]).is_some());
    zone["volume"].is_null() && !misspelt && (zone["model"].is_null() || is_shaft(zone))
}
