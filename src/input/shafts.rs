//! The `model` that makes a zone a shaft, and the checks on the links that meet it.

use schemars::JsonSchema;
use serde::Deserialize;

use super::build::Builder;
use super::faults::quoted_name;
use super::names::section;
use super::zone_model::ModelSpec;
use crate::base::spec::{VaryingSpec, bounds};
use crate::base::text::number::figure;
use crate::base::varying::Varying;
use crate::model::network::{Mouth, Network, ShaftVent, ShaftZone, Zone};
use crate::physics::shaft::{Shaft, Wall};

/// Cooper's fit to measurements.
const MIXING_COEFFICIENT: f64 = 0.44;
/// The least height over span at which eddies are small beside the shaft.
const LEAST_SLENDERNESS: f64 = 5.0;
/// How far from a shaft's end a link may be, and still lie at it, m.
pub(super) const SLACK: f64 = 1e-3;

/// A tall shaft with a profile over its height, mixed by buoyant turbulence. Its section is its volume over its height.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct ShaftSpec {
    /// Above the zone's level, m.
    #[schemars(transform = bounds(0.01, 5e3, "m"))]
    height: f64,
    /// The width that limits the eddies, m. The default is the square root of the section.
    #[schemars(transform = bounds(1e-3, 500.0, "m"))]
    span: Option<f64>,
    /// Cooper's K. The default is 0.44.
    #[schemars(transform = bounds(0.0, 5.0, ""))]
    mixing_coefficient: Option<f64>,
    /// "adiabatic", or how the walls are built. The default is 0.2 m of concrete.
    wall: Option<WallChoice>,
    /// Heat that is released in the shaft.
    heat_sources: Option<Vec<HeatSourceSpec>>,
    /// How many cells to use. The default is three for each span, from 60 to 300.
    #[schemars(transform = bounds(2.0, 2000.0, ""))]
    cells: Option<usize>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
enum WallChoice {
    Named(WallKind),
    Built(WallSpec),
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum WallKind {
    /// No heat passes.
    Adiabatic,
    /// The default.
    Concrete,
}

#[derive(Clone, Default, Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct WallSpec {
    /// m. The default is 0.2.
    #[schemars(transform = bounds(1e-4, 10.0, "m"))]
    thickness: Option<f64>,
    /// W/(m K). The default is 1.4.
    #[schemars(transform = bounds(1e-3, 500.0, "W/(m K)"))]
    conductivity: Option<f64>,
    /// Density times specific heat, J/(m³ K). The default is 2e6.
    #[schemars(transform = bounds(1e3, 1e7, "J/(m³ K)"))]
    heat_capacity: Option<f64>,
    /// On the inside, W/(m² K). By default it follows the air's speed and its difference in temperature.
    #[schemars(transform = bounds(0.0, 1e4, "W/(m² K)"))]
    film_coefficient: Option<f64>,
    /// Of the section, m. The default is that of a rectangle with the span as one side.
    #[schemars(transform = bounds(1e-3, 1e4, "m"))]
    perimeter: Option<f64>,
    /// The air behind the walls, °C, or the name of a schedule or control. The default is the zone's `temperature`.
    #[schemars(transform = bounds(-100.0, 200.0, "°C"))]
    surroundings: Option<VaryingSpec>,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
struct HeatSourceSpec {
    /// Above the shaft's bottom, m.
    #[schemars(transform = bounds(0.0, 5e3, "m"))]
    height: f64,
    /// W, or the name of a schedule or control.
    #[schemars(transform = bounds(0.0, 1e9, "W"))]
    power: VaryingSpec,
    /// A factor on `power`, or the name of a schedule or control. The default is 1.
    #[schemars(transform = bounds(0.0, 1e6, ""))]
    factor: Option<VaryingSpec>,
}

impl Builder<'_, '_> {
    /// Call it before the links are built.
    pub(super) fn shafts(&mut self, network: &mut Network) {
        for (zone, (name, value)) in network.zones.iter_mut().zip(section(self.root, "zones")) {
            let path = ["zones", name, "model"];
            let Some(Some(ModelSpec::Shaft(spec))) = self.typed(&path, &value["model"]) else { continue };
            if !value["heat"].is_null() {
                let message = "a shaft has its own heat balance; use its \"wall\" and \"heat_sources\"";
                self.errors.add(&["zones", name, "heat"], message);
            }
            zone.shaft = self.shaft(path, &spec, zone).map(Box::new);
        }
    }

    fn shaft(&mut self, path: [&str; 3], spec: &ShaftSpec, zone: &Zone) -> Option<ShaftZone> {
        let (height, section) =
            (spec.height, Some(zone.volume / spec.height).filter(|&section| section > 0.0)?);
        let span = spec.span.unwrap_or(section.sqrt());
        if height < LEAST_SLENDERNESS * span {
            let message = format!(
                "the shaft is only {} spans tall, and the model is for {LEAST_SLENDERNESS} or more; \
                 one this squat mixes as a room does, so consider a plain zone",
                figure(height / span)
            );
            self.warnings.add(&path, message);
        } else if span > 2.0 * section.sqrt() {
            let message = format!(
                "a span of {} m is much for a section of {} m² (volume over height); give the shaft's narrower width",
                figure(span),
                figure(section)
            );
            self.warnings.add(&path, message);
        }
        let built = match &spec.wall {
            Some(WallChoice::Named(WallKind::Adiabatic)) => None,
            Some(WallChoice::Built(wall)) => Some(wall.clone()),
            _ => Some(WallSpec::default()),
        };
        let wall = built.as_ref().map(|wall| Wall {
            perimeter: wall.perimeter.unwrap_or(2.0 * (span + section / span)),
            thickness: wall.thickness.unwrap_or(0.2),
            conductivity: wall.conductivity.unwrap_or(1.4),
            heat_capacity: wall.heat_capacity.unwrap_or(2e6),
            film_coefficient: wall.film_coefficient,
        });
        let cells = spec.cells.unwrap_or(Shaft::default_cells(height, span));
        let shaft = Shaft {
            height,
            span,
            section,
            mixing: spec.mixing_coefficient.unwrap_or(MIXING_COEFFICIENT),
            cells,
            wall,
        };
        let mut heaters = Vec::new();
        for (index, source) in spec.heat_sources.iter().flatten().enumerate() {
            if source.height > height + SLACK {
                let message = format!(
                    "the heat source is above the shaft's top; give a height up to {} m",
                    figure(height)
                );
                self.errors.add(&[&path[..], &["heat_sources", &index.to_string()]].concat(), message);
            }
            let power = [self.varying(Some(&source.power), 0.0)?, self.varying(source.factor.as_ref(), 1.0)?];
            heaters.push((shaft.cell_at(source.height), power));
        }
        let surroundings = match built.and_then(|wall| wall.surroundings) {
            Some(given) => self.varying(Some(&given), 0.0)?,
            None => zone.temperature,
        };
        Some(ShaftZone { shaft, heaters, surroundings, mouths: [None; 2] })
    }

    /// Checks the links that meet shafts, and gives each mouth its shaft.
    pub(super) fn shaft_links(&mut self, network: &mut Network) {
        let mouths = std::mem::take(&mut self.mouths);
        let vents: Vec<ShaftVent> = network.shaft_vents().collect();
        for vent in vents.iter().filter(|vent| !mouths.contains(&vent.link)) {
            let (zone, link) = (&network.zones[vent.zone], &network.graph.raw_edges()[vent.link].weight);
            let height = zone.shaft.as_ref().map_or(0.0, |each| each.shaft.height);
            if !(-SLACK..=height + SLACK).contains(&vent.height) {
                let message = format!(
                    "it meets shaft {} at {} m above its bottom, but the shaft is {} m tall; give a height within it",
                    quoted_name(&zone.name),
                    figure(vent.height),
                    figure(height)
                );
                self.errors.add(&["links", &link.name], message);
            }
        }
        for link in mouths {
            let ends: Vec<&ShaftVent> = vents.iter().filter(|vent| vent.link == link).collect();
            let name = network.graph.raw_edges()[link].weight.name.clone();
            let value = &self.root["links"][&name];
            let broken =
                |end: &str| value[end].as_str().is_some_and(|zone| self.errors.touch(&["zones", zone]));
            let placed = !value["from_height"].is_null() || !value["to_height"].is_null();
            let outcome = match ends[..] {
                [vent] => open_mouth(network, vent, placed),
                [] if broken("from") || broken("to") => Ok(()),
                [] => {
                    Err("neither end is a shaft; give one of the zones a \"model\", or use an orifice"
                        .to_owned())
                }
                _ => Err("both ends are shafts; make them one shaft, or put a zone between them".to_owned()),
            };
            if let Err(message) = outcome {
                self.errors.add(&["links", &name, "element"], message);
            }
        }
    }
}

/// A mouth that is given no height opens the end that is nearer to the other node's level.
fn open_mouth(network: &mut Network, vent: &ShaftVent, placed: bool) -> Result<(), String> {
    let mouth = Mouth { link: vent.link, first_signal: network.signal_count() };
    let Zone { name, level, shaft: Some(zone), .. } = &mut network.zones[vent.zone] else { return Ok(()) };
    let link = &mut network.graph[petgraph::graph::EdgeIndex::new(vent.link)];
    let at_top = vent.height > 0.5 * zone.shaft.height;
    let height = if at_top { zone.shaft.height } else { 0.0 };
    if placed && (vent.height - height).abs() > SLACK {
        return Err(format!(
            "a mouth is a whole end of shaft {}, so it lies at 0 or {} m above its bottom, not {} m",
            quoted_name(name),
            figure(zone.shaft.height),
            figure(vent.height)
        ));
    }
    if link.count != 1.0 || link.opening != Varying::Constant(1.0) {
        return Err(
            "a mouth is always wholly open; for a count or an opening, use a hatch or an orifice".to_owned()
        );
    }
    if zone.mouths[usize::from(at_top)].replace(mouth).is_some() {
        return Err(format!("this end of shaft {} has a mouth already; remove one", quoted_name(name)));
    }
    if !placed {
        (link.from_elevation, link.to_elevation) = (*level + height, *level + height);
    }
    link.count = zone.shaft.section;
    network.mouth_count += 1;
    Ok(())
}
