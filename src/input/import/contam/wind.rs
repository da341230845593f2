//! The wind on paths and terminals → facades that they share, and wind profiles → Cp profiles.

use std::collections::HashMap;

use serde_json::json;

use super::draft::{Draft, UniqueNames, described};
use super::records::Wind;
use crate::input::document::names::OUTDOORS;

#[derive(Default)]
pub(super) struct Facades {
    /// The name of each facade written so far, by its profile and the bit patterns of its two numbers.
    facades: HashMap<(Option<usize>, [u64; 2]), String>,
    facade_names: UniqueNames,
    profiles: HashMap<usize, String>,
    profile_names: UniqueNames,
}

impl Facades {
    /// The outdoor node of the path or terminal at `line`.
    pub fn node(&mut self, draft: &mut Draft, wind: Option<Wind>, line: usize) -> String {
        let Some(wind) = wind.filter(|wind| wind.profile.is_some() || wind.pressure != 0.0) else {
            return OUTDOORS.into();
        };
        let azimuth = wind.azimuth.rem_euclid(360.0);
        let numbers = if wind.profile.is_some() { [azimuth, wind.factor] } else { [wind.pressure, 0.0] };
        let key = (wind.profile, numbers.map(f64::to_bits));
        if let Some(name) = self.facades.get(&key) {
            return name.clone();
        }
        let (wish, facade) = match wind.profile.map(|profile| self.profile(draft, profile)) {
            Some(cp) => (
                format!("{cp} {azimuth}"),
                json!({"cp": cp, "azimuth": azimuth, "pressure_factor": wind.factor}),
            ),
            None => (format!("wind {} Pa", wind.pressure), json!({"wind_pressure": wind.pressure})),
        };
        let name = self.facade_names.take(&wish);
        draft.put("facades", &name, line, facade);
        self.facades.entry(key).or_insert(name).clone()
    }

    fn profile(&mut self, draft: &mut Draft, index: usize) -> String {
        let written = self.profiles.entry(index).or_insert_with(|| {
            let profile = &draft.project.wind_profiles[index];
            let (angles, values): (Vec<f64>, Vec<f64>) = profile.points.iter().copied().unzip();
            let interpolation = ["linear", "contam_spline", "trigonometric"][profile.fit - 1];
            let table = json!({"angles": angles, "values": values, "interpolation": interpolation});
            let name = self.profile_names.take(profile.name);
            draft.put("cp_profiles", &name, profile.line, described(table, profile.description));
            name
        });
        written.clone()
    }
}
