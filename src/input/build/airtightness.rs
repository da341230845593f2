//! A measured airtightness, spread over the envelope as leaks in proportion to its area.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Context;
use super::links::{AddedLink, Links};
use super::rooms::CfdRooms;
use super::signals::Signals;
use super::zones::Zones;
use crate::base::air::Air;
use crate::base::spec::{area, bounds, flow_exponent};
use crate::base::text::number::figure;
use crate::base::text::time::HOUR;
use crate::base::varying::Varying;
use crate::input::document::faults::quoted_name;
use crate::input::document::names::{Kind, section};
use crate::model::network::Link;
use crate::physics::elements::law::{Law, PowerLaw};

const KEY: &str = "airtightness";

/// Give one of `n50`, `permeability` and `leakage_area`.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct AirtightnessSpec {
    /// Air changes per hour at 50 Pa.
    #[schemars(transform = bounds(1e-3, 200.0, "1/h"))]
    n50: Option<f64>,
    /// The flow at 50 Pa through each m² of envelope, m³/(h m²).
    #[schemars(transform = bounds(1e-3, 200.0, "m³/(h m²)"))]
    permeability: Option<f64>,
    /// The effective leakage area at 4 Pa of each m² of envelope, m²/m².
    #[schemars(transform = bounds(1e-8, 0.02, "m²/m²"))]
    leakage_area: Option<f64>,
    /// The flow exponent. The default is 0.65.
    #[schemars(transform = flow_exponent())]
    n: Option<f64>,
}

/// Areas by the name of their facade, or "outdoors".
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct EnvelopeSpec {
    /// The areas of outer wall. Each leaks at a quarter and at three quarters of the zone's height.
    walls: Option<IndexMap<String, Area>>,
    /// The areas of roof. Each leaks at the zone's height.
    roof: Option<IndexMap<String, Area>>,
    /// The areas of exposed floor. Each leaks at the zone's level.
    floor: Option<IndexMap<String, Area>>,
}

/// m²
#[derive(Deserialize, JsonSchema)]
#[schemars(transform = area())]
struct Area(f64);

/// A part of the envelope that becomes one leak.
struct Patch {
    name: String,
    nodes: [usize; 2],
    elevation: f64,
    area: f64,
}

pub(super) struct Envelope {
    /// Each zone's area to outdoors, m², or 0 if it gives none.
    pub areas: Vec<f64>,
    /// The leaks that make up what the file's own links lack of the measured airtightness.
    pub leaks: Vec<AddedLink>,
}

pub(super) fn build(
    context: &mut Context,
    signals: &Signals,
    zones: &Zones,
    links: &Links,
    rooms: &CfdRooms,
) -> Envelope {
    let (patches, areas) = patches(context, zones);
    let spec = context.typed::<Option<AirtightnessSpec>>(&[KEY], &context.root[KEY]).flatten();
    let law = spec.and_then(|spec| {
        let volume = rooms.volumes[..zones.room_count].iter().sum();
        let own_leakage = |drop| own_leakage(signals, zones, links, drop);
        let law = leakage_law(&spec, &patches, volume, own_leakage, context.errors.is_empty());
        law.map_err(|message| context.errors.add(&[KEY], message)).ok()
    });
    let leaks = law.map(|law| patches.into_iter().map(|patch| leak(context, patch, law.clone())).collect());
    Envelope { areas, leaks: leaks.unwrap_or_default() }
}

/// What the file's links between rooms and outdoors pass at `drop` Pa when they are least open, m³/s.
fn own_leakage(signals: &Signals, zones: &Zones, links: &Links, drop: f64) -> f64 {
    let leaks = links.followed_by(&[]).filter(|&([from, to], link)| {
        !link.is_fan() && from.min(to) < zones.room_count && from.max(to) >= zones.outdoors()
    });
    leaks.map(|(_, link)| link.least_flow(drop, |value| signals.range(value))).sum()
}

/// The law of one m² of envelope. Unless the model `is_complete`, its areas and links prove nothing.
fn leakage_law(
    spec: &AirtightnessSpec,
    patches: &[Patch],
    volume: f64,
    own_leakage: impl Fn(f64) -> f64,
    is_complete: bool,
) -> Result<Law, String> {
    let (area, exponent) = (patches.iter().map(|patch| patch.area).sum::<f64>(), spec.n.unwrap_or(0.65));
    let density = Air::STANDARD.density;
    // Each measure is a flow (m³/s) at its own reference pressure (Pa).
    let (drop, flow) = match (spec.n50, spec.permeability, spec.leakage_area) {
        (Some(changes), None, None) => (50.0, changes * volume / HOUR),
        (None, Some(permeability), None) => (50.0, permeability * area / HOUR),
        (None, None, Some(share)) => (4.0, share * area * (2.0 * 4.0 / density).sqrt()),
        _ => return Err("give one of \"n50\", \"permeability\" and \"leakage_area\"".into()),
    };
    if patches.is_empty() && is_complete {
        let message = "there is no envelope to spread it over; give zones a \"height\" and an \"envelope\", \
                       such as {\"walls\": {\"south\": 12}, \"roof\": {\"outdoors\": 20}}";
        return Err(message.into());
    }
    let own = own_leakage(drop);
    if own >= flow && is_complete {
        let message = format!(
            "the building's own links to outdoors already pass {} m³/h at {drop} Pa, and the measure is {} m³/h; \
             if they were shut for the test, give them an \"opening\" that is 0 at times",
            figure(own * HOUR),
            figure(flow * HOUR)
        );
        return Err(message);
    }
    let coefficient = (flow - own).max(0.0) / area * density.sqrt() / f64::powf(drop, exponent);
    Ok(Law::Power(PowerLaw::new(coefficient, exponent, 0.5)))
}

fn leak(context: &mut Context, Patch { name, nodes, elevation, area }: Patch, law: Law) -> AddedLink {
    if context.root["links"].get(&name).is_some() {
        context
            .errors
            .add(&["links", &name], "a leak of the \"airtightness\" has this name; rename the link");
    }
    let link = Link {
        name,
        from_elevation: elevation,
        to_elevation: elevation,
        count: area,
        opening: Varying::Constant(1.0),
        inertance: 0.0,
        law,
        setting: Varying::Constant(1.0),
        leaf: None,
        filters: Vec::new(),
    };
    (nodes, link)
}

/// Also returns [`Envelope::areas`].
fn patches(context: &mut Context, zones: &Zones) -> (Vec<Patch>, Vec<f64>) {
    let (mut patches, mut zone_areas) = (Vec::new(), vec![0.0; zones.list.len()]);
    for (room, (name, value)) in
        section(context.root, "zones").enumerate().filter(|(_, (_, value))| !value["envelope"].is_null())
    {
        let (path, zone) = (["zones", name, "envelope"], &zones.list[room]);
        let Some(EnvelopeSpec { walls, roof, floor }) = context.typed(&path, &value["envelope"]) else {
            continue;
        };
        if !context.root[KEY].is_null() && !value["model"].is_null() {
            context.errors.add(&path, "a shaft or a CFD room needs its leaks as links, with their places");
        } else if value["height"].is_null() {
            context.errors.add(&path, "an \"envelope\" needs the zone's \"height\"; add it");
        }
        let places: [(_, &[(&str, f64)]); 3] =
            [(walls, &[("low", 0.25), ("high", 0.75)]), (roof, &[("roof", 1.0)]), (floor, &[("floor", 0.0)])];
        for (areas, heights) in places {
            for (facade, Area(area)) in areas.into_iter().flatten() {
                let Some(outside) =
                    context.names.index(Kind::Node, &facade).filter(|&node| node >= zones.outdoors())
                else {
                    context.errors.add(
                        &path,
                        format!(
                            "{} is not a facade; use one of \"facades\", or \"outdoors\"",
                            quoted_name(&facade)
                        ),
                    );
                    continue;
                };
                zone_areas[room] += area;
                patches.extend(heights.iter().map(|(label, share)| Patch {
                    name: format!("{name}/{facade}/{label}"),
                    nodes: [outside, room],
                    elevation: zone.level + share * zone.height.unwrap_or(0.0),
                    area: area / heights.len() as f64,
                }));
            }
        }
    }
    (patches, zone_areas)
}
