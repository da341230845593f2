//! The `reactions` and `filters` sections.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use crate::base::spec::bounds;
use crate::input::build::Builder;
use crate::input::names::Kind;
use crate::model::network::{Filter, Network, Reaction};

/// A first-order reaction.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(in crate::input) struct ReactionSpec {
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
pub(in crate::input) struct FilterSpec<'a> {
    /// The share that is caught, by the species' name. Other species pass.
    #[serde(borrow)]
    efficiency: IndexMap<&'a str, Efficiency>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(transform = bounds(0.0, 1.0, ""))]
struct Efficiency(f64);

impl<'a> Builder<'a, '_> {
    pub(super) fn reaction(&mut self, name: &str, value: &'a Value, network: &Network) -> Option<Reaction> {
        let spec: ReactionSpec = self.typed(&["reactions", name], value)?;
        let at = |key| ["reactions", name, key];
        let consumes = spec.consumes.unwrap_or(true);
        if spec.to.as_ref() == Some(&spec.from) {
            self.errors
                .add(&at("to"), "\"from\" and \"to\" are the same; for a plain loss, leave \"to\" out");
        } else if spec.to.is_none() && (!consumes || spec.mass_yield.is_some()) {
            self.errors.add(&at("to"), "\"to\" is missing; add the species that the reaction makes");
        }
        let zones = spec.zones.map(|names| {
            let mut zones: Vec<usize> =
                names.iter().filter_map(|zone| self.indoor_node(&at("zones"), &zone.0, network)).collect();
            zones.sort_unstable();
            zones.dedup();
            zones
        });
        let to = spec.to.and_then(|to| self.substance(&at("to"), &to, network));
        let from = self.substance(&at("from"), &spec.from, network)?;
        Some(Reaction {
            from,
            to,
            rate: spec.rate,
            mass_yield: spec.mass_yield.unwrap_or(1.0),
            consumes,
            zones,
        })
    }

    /// A filter with a mistake keeps its place.
    pub(super) fn filter(&mut self, name: &str, value: &'a Value, network: &Network) -> Filter {
        let mut efficiency = vec![0.0; network.species.len()];
        let spec: Option<FilterSpec> = self.typed(&["filters", name], value);
        for (key, Efficiency(share)) in spec.into_iter().flat_map(|spec| spec.efficiency) {
            let path = ["filters", name, "efficiency", key];
            if let Some(species) =
                self.species_key(&path, key).and_then(|_| self.substance(&path, key, network))
            {
                efficiency[species] = share;
            }
        }
        Filter { efficiency }
    }

    /// The filter that a key names, if it names one.
    pub(in crate::input) fn named_filter(&self, name: Option<&str>) -> Option<usize> {
        self.names.index(Kind::Filter, name?)
    }
}
