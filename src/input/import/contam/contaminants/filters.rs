//! Filters on paths, ducts, terminals and air handlers, each as a fixed efficiency for every species.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use crate::base::text::quoted;
use crate::input::import::contam::draft::{Draft, UniqueNames, duct_name, path_name, rounded, terminal_name};
use crate::input::import::contam::records::{FilterElement, FilterKind, Project, Species};
use crate::physics::elements::straight_ended_value;

pub(super) fn translate(draft: &mut Draft) {
    let project = draft.project;
    let (mut names, mut written) = (UniqueNames::default(), HashMap::new());
    let mut fit = |draft: &mut Draft, section, name: &str, key, filter: Option<usize>| {
        let Some(element) = filter.map(|filter| project.filters[filter].element) else { return };
        let filter: &String = written.entry(element).or_insert_with(|| {
            let name = names.take(project.filter_elements[element].name);
            write(draft, &name, &project.filter_elements[element]);
            name
        });
        draft.extend(&[section], name, key, filter.as_str());
    };
    // An air handler's own paths are not among the links. A filter in its exhaust changes nothing indoors.
    let mut handlers = UniqueNames::default();
    for handler in &project.air_handlers {
        let name = handlers.take(handler.name);
        let paths =
            [("outdoor_filter", handler.outdoor_path), ("recirculation_filter", handler.recirculation_path)];
        for (key, path) in paths {
            fit(draft, "air_handlers", &name, key, project.paths[path].filter);
        }
    }
    for (index, path) in project.paths.iter().enumerate().filter(|(_, path)| path.filter.is_some()) {
        fit(draft, "links", &path_name(index), "filter", path.filter);
    }
    for (index, duct) in project.ducts.iter().enumerate() {
        fit(draft, "links", &duct_name(index), "filter", duct.filter);
    }
    for (index, junction) in project.junctions.iter().enumerate() {
        let filter = junction.terminal.as_ref().and_then(|terminal| terminal.filter);
        fit(draft, "links", &terminal_name(index), "filter", filter);
    }
}

fn write(draft: &mut Draft, name: &str, element: &FilterElement) {
    let efficiency = |species: &Species| {
        Ok((species.name.into(), rounded(efficiency(draft.project, element, species)?).into()))
    };
    let all: Result<Map<String, Value>, &str> =
        draft.simulated.iter().map(|one| efficiency(one.species)).collect();
    match all {
        Ok(mut all) => {
            all.retain(|_, efficiency| *efficiency != 0.0);
            draft.put("filters", name, element.line, json!({"efficiency": all}));
        }
        Err(kind) => {
            let message = format!("{kind} cannot be imported; use a filter of constant efficiency");
            draft.refuse(element.line, format!("filter {}", quoted(element.name)), message);
        }
    }
}

/// The share of a species that is caught, or else the kind of filter that netsim lacks.
fn efficiency(project: &Project, element: &FilterElement, species: &Species) -> Result<f64, &'static str> {
    match &element.kind {
        FilterKind::Constant(listed) => {
            Ok(listed.iter().find(|(name, _)| *name == species.name).map_or(0.0, |entry| entry.1))
        }
        FilterKind::Particle(_) if species.diameter <= 0.0 => Ok(0.0),
        FilterKind::Particle(curve) => by_size(curve, species.diameter),
        FilterKind::Gaseous => Err("a gaseous filter (gf0), whose efficiency follows its load,"),
        FilterKind::Ultraviolet => Err("an ultraviolet filter (uv1)"),
        FilterKind::Series(layers) => {
            let passing = |&layer: &usize| match &project.filter_elements[layer] {
                FilterElement { kind: FilterKind::Series(_), .. } => {
                    Err("a super filter within a super filter")
                }
                layer => Ok(1.0 - efficiency(project, layer, species)?),
            };
            Ok(1.0 - layers.iter().map(passing).product::<Result<f64, _>>()?)
        }
    }
}

/// ContamX's spline in the logarithm of the size, level beyond its ends.
fn by_size(curve: &[(f64, f64)], diameter: f64) -> Result<f64, &'static str> {
    const MOST_POINTS: usize = 1000;
    let points: Vec<[f64; 2]> = curve.iter().map(|&(size, efficiency)| [size.ln(), efficiency]).collect();
    let rising = points.windows(2).all(|pair| pair[0][0].is_finite() && pair[0][0] < pair[1][0]);
    match points[..] {
        [[least, _], .., [most, _]] if rising && points.len() <= MOST_POINTS => {
            Ok(straight_ended_value(&points, diameter.ln().clamp(least, most)).clamp(0.0, 1.0))
        }
        _ => Err("a particle filter (pf0) without 2 to 1000 rising sizes above 0"),
    }
}
