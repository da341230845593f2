//! A facade as the building file writes it, and its checks.

use std::sync::Arc;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::terrain::STATION_HEIGHT;
use super::{CpProfile, Terrain, WindPressure};
use crate::base::diagnostic::closest;
use crate::base::spec::{Bounds, Mistake, bounds, direction};
use crate::base::text::quoted;

/// The file's `cp_profiles` by name; `None` for one that has a mistake.
pub(crate) type CpProfiles<'a> = IndexMap<&'a str, Option<Arc<CpProfile>>>;

const SWAMI_CHANDRA: &str = "swami_chandra";
const AKINS: &str = "akins";
const COMPUTED: &str = "computed";

pub(super) fn cp() -> Bounds<'static> {
    bounds(-20.0, 20.0, "")
}

/// Outdoor air with a wind pressure: either `wind_pressure` or `cp`.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct FacadeSpec {
    /// A pressure that does not follow the weather, Pa.
    #[schemars(transform = bounds(-2e4, 2e4, "Pa"))]
    wind_pressure: Option<f64>,
    /// The wind pressure coefficient: a number, a list, the name of a profile or a correlation, or "computed".
    cp: Option<CpSpec>,
    /// The direction that the facade faces, in degrees clockwise from north. The default is 0.
    #[schemars(transform = direction())]
    azimuth: Option<f64>,
    /// The height of the wind that `cp` refers to, usually the roof's, m. The default is 10.
    #[schemars(transform = bounds(0.01, 2000.0, "m"))]
    reference_height: Option<f64>,
    /// The dynamic pressure that `cp` refers to over that at the station, in place of the terrain's profile.
    #[schemars(transform = bounds(0.0, 100.0, ""))]
    pressure_factor: Option<f64>,
    /// For a correlation: this wall's width over the adjacent wall's. The default is 1.
    #[schemars(transform = bounds(0.1, 10.0, ""))]
    side_ratio: Option<f64>,
    /// For a computed "cp": a point [x east, y north, z up] on a wall or a roof of "site.buildings", m.
    #[schemars(transform = bounds(-1e8, 1e8, "m"))]
    position: Option<[f64; 3]>,
    /// For a computed "cp": the side of the square over which it is averaged, m. The default is a third of the
    /// building's height, or of its width if that is less.
    #[schemars(transform = bounds(1e-4, 1e4, "m"))]
    patch: Option<f64>,
}

/// Where a facade with a computed Cp lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub position: [f64; 3],
    pub patch: Option<f64>,
    pub azimuth: Option<f64>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
enum CpSpec {
    /// The same for every wind direction.
    Constant(#[schemars(transform = cp())] f64),
    /// Around the whole compass, at equal steps of (wind direction − azimuth) from 0°. Do not repeat 0° as 360°.
    Table(#[schemars(transform = cp(), length(min = 1, max = 3600))] Vec<f64>),
    /// One of `cp_profiles`; or the average over a wall of a rectangular building, "swami_chandra" for a low one
    /// and "akins" for a tall one; or "computed" from the shapes of "site.buildings".
    Named(#[schemars(extend("examples" = [SWAMI_CHANDRA, AKINS, COMPUTED]))] String),
}

impl FacadeSpec {
    pub fn compile(&self, terrain: Terrain, profiles: &CpProfiles) -> Result<WindPressure, Mistake> {
        let cp = match (self.wind_pressure, &self.cp) {
            (Some(pressure), None) => return Ok(WindPressure::Fixed(pressure)),
            (None, Some(cp)) => cp,
            _ => return Err(Mistake::one_of(["wind_pressure", "cp"], self.cp.is_some())),
        };
        if self.is_computed(profiles) {
            let missing = || {
                Mistake::at(
                    "cp",
                    "a computed \"cp\" needs a \"position\": [x east, y north, z up] on a wall or a roof",
                )
            };
            let placement = Placement {
                position: self.position.ok_or_else(missing)?,
                patch: self.patch,
                azimuth: self.azimuth,
            };
            return Ok(WindPressure::Computed { placement, factor: 0.0 });
        }
        let profile = match cp {
            CpSpec::Constant(cp) => Arc::new(CpProfile::Table(vec![*cp])),
            CpSpec::Table(values) => Arc::new(CpProfile::Table(values.clone())),
            CpSpec::Named(name) => match profiles.get(name.as_str()) {
                Some(Some(profile)) => profile.clone(),
                // The profile's own mistake has been reported.
                Some(None) => return Ok(WindPressure::Fixed(0.0)),
                None => Arc::new(self.correlation(name).ok_or_else(|| unknown_name(name, profiles))?),
            },
        };
        let factor = match (self.pressure_factor, self.reference_height) {
            (Some(_), Some(_)) => return Err(Mistake::one_of(["reference_height", "pressure_factor"], true)),
            (Some(factor), None) => factor,
            (None, height) => terrain.speed_ratio(height.unwrap_or(STATION_HEIGHT)).powi(2),
        };
        Ok(WindPressure::Coefficient { profile, azimuth: self.azimuth.unwrap_or(0.0), factor })
    }

    fn is_computed(&self, profiles: &CpProfiles) -> bool {
        matches!(&self.cp, Some(CpSpec::Named(name)) if name == COMPUTED && !profiles.contains_key(COMPUTED))
    }

    fn correlation(&self, name: &str) -> Option<CpProfile> {
        let side_ratio = self.side_ratio.unwrap_or(1.0);
        match name {
            SWAMI_CHANDRA => Some(CpProfile::SwamiChandra { log_side_ratio: side_ratio.ln() }),
            AKINS => Some(CpProfile::akins(side_ratio)),
            _ => None,
        }
    }

    /// The keys that are given but change nothing.
    pub fn idle_keys(&self, profiles: &CpProfiles) -> impl Iterator<Item = Mistake> {
        const OWN_CP: &str = "a \"cp\" of your own, since a computed one refers to its building's roof";
        let computed = self.is_computed(profiles);
        let correlated =
            matches!(&self.cp, Some(CpSpec::Named(name)) if name == SWAMI_CHANDRA || name == AKINS);
        [
            ("azimuth", self.azimuth.is_some() && self.cp.is_none(), "\"cp\""),
            ("reference_height", self.reference_height.is_some() && self.cp.is_none(), "\"cp\""),
            ("pressure_factor", self.pressure_factor.is_some() && self.cp.is_none(), "\"cp\""),
            ("reference_height", self.reference_height.is_some() && computed, OWN_CP),
            ("pressure_factor", self.pressure_factor.is_some() && computed, OWN_CP),
            ("position", self.position.is_some() && !computed, "\"computed\" as \"cp\""),
            ("patch", self.patch.is_some() && !computed, "\"computed\" as \"cp\""),
            ("side_ratio", self.side_ratio.is_some() && !correlated, "a correlation as \"cp\""),
        ]
        .into_iter()
        .filter(|(_, idle, _)| *idle)
        .map(|(key, _, needed)| Mistake::at(key, format!("\"{key}\" has no effect without {needed}")))
    }
}

fn unknown_name(name: &str, profiles: &CpProfiles) -> Mistake {
    const MOST_COMPARED: usize = 100;
    let known =
        [SWAMI_CHANDRA, AKINS, COMPUTED].into_iter().chain(profiles.keys().copied().take(MOST_COMPARED));
    let advice = match closest(name, known) {
        _ if name.trim().parse::<f64>().is_ok() => "remove the quotes".into(),
        Some(likely) => format!("did you mean \"{likely}\"?"),
        None => {
            format!("use \"{SWAMI_CHANDRA}\", \"{AKINS}\" or \"{COMPUTED}\", or add it to \"cp_profiles\"")
        }
    };
    Mistake::at("cp", format!("\"cp\" cannot be {}; {advice}", quoted(name)))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use super::*;
    use crate::base::outdoor::Outdoor;
    use crate::physics::wind::Exposure;

    #[test]
    fn pressure_follows_azimuth_terrain_and_height() {
        let cp = [0.7, -0.5, -0.2, -0.4];
        let winds = [
            json!({"cp": cp, "azimuth": 270, "reference_height": 30}),
            json!({"wind_pressure": 3}),
            json!({"cp": cp, "azimuth": 180, "pressure_factor": 0.5}),
            json!({"cp": cp, "azimuth": 270, "pressure_factor": 0.25}),
        ]
        .map(|spec| {
            FacadeSpec::deserialize(spec).unwrap().compile(Terrain::City, &CpProfiles::new()).unwrap()
        });
        let outdoor = Outdoor {
            temperature: 20.0,
            pressure: 101_325.0,
            wind_speed: 5.0,
            wind_direction: 270.0,
            humidity_ratio: None,
        };
        let mut pressures = [0.0; 4];
        Exposure::new(&winds).fill(&mut pressures, 1.0, |_| outdoor);
        let dynamic = 0.5 * 1.2041 * 25.0;
        let expected = [0.7 * dynamic * 0.6444 * 0.6444, 3.0, -0.5 * dynamic * 0.5, 0.7 * dynamic * 0.25];
        assert_relative_eq!(pressures[..], expected[..], max_relative = 2e-4);
    }
}
