//! The `reactions` and `filters` sections.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::{indoor_node, species_key, substance};
use crate::base::spec::bounds;
use crate::input::build::Context;
use crate::input::document::names::section;
use crate::model::network::{Filter, Reaction, Species, Zone};

/// A first-order reaction.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct ReactionSpec {
    /// The species that reacts.
    #[schemars(extend("x-refers-to" = "species"))]
    from: String,
    /// The species that it makes, if that is of interest.
    #[schemars(extend("x-refers-to" = "species"))]
    to: Option<String>,
    /// The share of `from` that reacts in a second, 1/s.
    #[schemars(transform = bounds(0.0, 1e6, "1/s"))]
    rate: f64,
    /// The kilograms of `to` that one of `from` makes. The default is 1.
    #[serde(rename = "yield")]
    #[schemars(transform = bounds(0.0, 1e6, ""))]
    mass_yield: Option<f64>,
    /// Whether `from` is used up. The default is true.
    consumes: Option<bool>,
    /// The zones and junctions where it happens. The default is all of them.
    zones: Option<Vec<ZoneName>>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(extend("x-refers-to" = "node"))]
struct ZoneName(String);

/// A filter for links and air handlers to name.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct FilterSpec<'a> {
    /// The share that is caught, by the species' name. Other species pass.
    #[serde(borrow)]
    efficiency: IndexMap<&'a str, Efficiency>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(transform = bounds(0.0, 1.0, ""))]
struct Efficiency(f64);

pub(crate) fn reactions(context: &mut Context, zones: &[Zone], species: &[Species]) -> Vec<Reaction> {
    section(context.root, "reactions")
        .filter_map(|(name, value)| reaction(context, name, value, zones, species))
        .collect()
}

/// A filter with a mistake keeps its place, because links refer to filters by their place.
pub(crate) fn filters(context: &mut Context, species: &[Species]) -> Vec<Filter> {
    section(context.root, "filters").map(|(name, value)| filter(context, name, value, species)).collect()
}

fn reaction<'a>(
    context: &mut Context<'a>,
    name: &str,
    value: &'a Value,
    zones: &[Zone],
    species: &[Species],
) -> Option<Reaction> {
    let spec: ReactionSpec = context.typed(&["reactions", name], value)?;
    let at = |key| ["reactions", name, key];
    let consumes = spec.consumes.unwrap_or(true);
    if spec.to.as_ref() == Some(&spec.from) {
        context.errors.add(&at("to"), "\"from\" and \"to\" are the same; for a plain loss, leave \"to\" out");
    } else if spec.to.is_none() && (!consumes || spec.mass_yield.is_some()) {
        context.errors.add(&at("to"), "\"to\" is missing; add the species that the reaction makes");
    }
    let zones = spec.zones.map(|names| {
        let mut nodes: Vec<usize> =
            names.iter().filter_map(|zone| indoor_node(context, &at("zones"), &zone.0, zones)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    });
    let to = spec.to.and_then(|to| substance(context, &at("to"), &to, species));
    let from = substance(context, &at("from"), &spec.from, species)?;
    Some(Reaction { from, to, rate: spec.rate, mass_yield: spec.mass_yield.unwrap_or(1.0), consumes, zones })
}

fn filter<'a>(context: &mut Context<'a>, name: &str, value: &'a Value, species: &[Species]) -> Filter {
    let mut efficiency = vec![0.0; species.len()];
    let spec: Option<FilterSpec> = context.typed(&["filters", name], value);
    for (key, Efficiency(share)) in spec.into_iter().flat_map(|spec| spec.efficiency) {
        let path = ["filters", name, "efficiency", key];
        if let Some(index) =
            species_key(context, &path, key).and_then(|_| substance(context, &path, key, species))
        {
            efficiency[index] = share;
        }
    }
    Filter { efficiency }
}
