//! Finds the wall or the roof on which a facade lies.

use crate::base::text::number::figure;
use crate::input::build::Context;
use crate::input::document::faults::quoted_name;
use crate::physics::wind::Placement;
use crate::physics::wind::field::building::Building;
use crate::physics::wind::field::surface::{Spot, spots};

/// A position may be off its surface by this share of the building's size, which is about a wall's thickness.
const SLACK: f64 = 0.05;
/// Surfaces whose normals have a cosine below this face different ways.
const ALIKE: f64 = 0.7;

fn surface(spot: &Spot, buildings: &[Building]) -> String {
    let ([east, north, _], name) = (spot.normal(buildings), quoted_name(&buildings[spot.building].name));
    match spot.wall {
        Some(_) => format!(
            "the wall of building {name} that faces {:.0}°",
            east.atan2(north).to_degrees().round().rem_euclid(360.0) + 0.0
        ),
        None => format!("the roof of building {name}"),
    }
}

pub(super) fn spot(
    context: &mut Context,
    facade: &str,
    placement: &Placement,
    buildings: &[Building],
) -> Option<Spot> {
    let path = ["facades", facade, "position"];
    let nearer = |a: &Spot, b: &Spot| a.distance.total_cmp(&b.distance);
    let Some(nearest) = spots(buildings, placement.position).min_by(nearer) else {
        context
            .errors
            .add(&path, "a computed \"cp\" needs the building's shape; add it to \"site.buildings\"");
        return None;
    };
    let slack = |spot: &Spot| SLACK * buildings[spot.building].size();
    let mut near: Vec<Spot> =
        spots(buildings, placement.position).filter(|spot| spot.distance <= slack(spot)).collect();
    near.retain(|spot| spot.covered_by(buildings).is_none());
    let Some(best) = near.iter().copied().min_by(nearer) else {
        let [x, y, z] = nearest.point.map(|part| figure((part * 1e3).round() / 1e3));
        let (own, distance) = (surface(&nearest, buildings), figure((nearest.distance * 1e3).round() / 1e3));
        context.errors.add(
            &path,
            match nearest.covered_by(buildings).filter(|_| nearest.distance <= slack(&nearest)) {
                Some(other) => format!(
                    "the \"position\" lies on {own}, where building {} stands against it; move it into the open",
                    quoted_name(&buildings[other].name)
                ),
                None => format!("the \"position\" lies on no wall or roof; the nearest is {own}, {distance} m away at [{x}, {y}, {z}]"),
            },
        );
        return None;
    };
    let cosine = |spot: &Spot, other: [f64; 3]| {
        spot.normal(buildings).iter().zip(other).map(|(a, b)| a * b).sum::<f64>()
    };
    if let Some((east, north)) = placement.azimuth.map(|degrees| degrees.to_radians().sin_cos()) {
        let facing = near.into_iter().filter(|spot| cosine(spot, [east, north, 0.0]) > ALIKE).min_by(nearer);
        if facing.is_none() && best.wall.is_some() {
            let message = format!(
                "the \"position\" lies on {}, which the \"azimuth\" contradicts; check both",
                surface(&best, buildings)
            );
            context.warnings.add(&path, message);
        }
        return facing.or(Some(best));
    }
    let is_rival = |spot: &Spot| {
        spot.distance < best.distance + 0.02 * slack(&best) && cosine(spot, best.normal(buildings)) < ALIKE
    };
    if near.iter().any(is_rival) {
        let message = format!(
            "the \"position\" lies on an edge, and is taken to be on {}; move it, or give the wall's \"azimuth\"",
            surface(&best, buildings)
        );
        context.warnings.add(&path, message);
    }
    Some(best)
}
