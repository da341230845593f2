//! The `cp_profiles` and `facades` sections.

use std::path::Path;

use serde_json::Value;

use super::Context;
use super::site::{self, SiteSpec};
use crate::input::document::names::section;
use crate::model::network::Facade;
use crate::physics::wind::{ComputedWind, CpProfileSpec, CpProfiles, FacadeSpec, Terrain, WindPressure};

pub(super) struct Facades {
    /// A facade with a mistake keeps its place, so that its links can be checked.
    pub list: Vec<Facade>,
    pub computed_wind: Option<ComputedWind>,
}

/// A GeoJSON file of the site's buildings is relative to `folder`.
pub(super) fn build(context: &mut Context, site: &SiteSpec, folder: &Path) -> Facades {
    let mut list = given_facades(context, site.terrain.unwrap_or_default());
    let computed_wind = site::computed_wind(context, site, &mut list, folder);
    Facades { list, computed_wind }
}

fn given_facades(context: &mut Context, terrain: Terrain) -> Vec<Facade> {
    let mut profiles = CpProfiles::new();
    for (name, value) in section(context.root, "cp_profiles") {
        let path = ["cp_profiles", name];
        let profile = context.typed(&path, value).and_then(|spec: CpProfileSpec| {
            spec.idle_angles().into_iter().for_each(|idle| context.warnings.add_mistake(&path, idle));
            spec.compile().map_err(|mistake| context.errors.add_mistake(&path, mistake)).ok()
        });
        profiles.insert(name, profile.map(Into::into));
    }
    section(context.root, "facades")
        .map(|(name, value)| facade(context, name, value, terrain, &profiles))
        .collect()
}

fn facade<'a>(
    context: &mut Context<'a>,
    name: &str,
    value: &'a Value,
    terrain: Terrain,
    profiles: &CpProfiles,
) -> Facade {
    let path = ["facades", name];
    let wind = context.typed(&path, value).and_then(|spec: FacadeSpec| {
        spec.idle_keys(profiles).for_each(|idle| context.warnings.add_mistake(&path, idle));
        spec.compile(terrain, profiles).map_err(|mistake| context.errors.add_mistake(&path, mistake)).ok()
    });
    Facade { name: name.to_owned(), wind: wind.unwrap_or(WindPressure::Fixed(0.0)) }
}
