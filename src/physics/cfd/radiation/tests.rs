use std::f64::consts::PI;

use approx::assert_relative_eq;

use super::*;
use crate::physics::cfd::section::{Section, SurfaceKind};
use crate::physics::cfd::setup::tests::*;
use crate::physics::cfd::setup::{self};

/// Between the section's parts, m².
fn exchange(section: &Section) -> DMatrix<f64> {
    let room = setup::room(section, 1.0, 20.0);
    let lining = room.lining.as_ref().unwrap();
    let patches = Patches::new(&room.problem, &lining.facets);
    let members = DMatrix::from_fn(patches.areas.len(), lining.backings.len(), |patch, part| {
        f64::from(lining.facets[patches.members[patch][0]].backing == part)
    });
    members.transpose()
        * exchange_areas(&room.problem, &lining.facets, &patches, section.width)
        * members
        * section.width
}

/// The view factor between two equal rectangles that face each other (Hamilton and Morgan 1952).
fn opposed(sides: [f64; 2], gap: f64) -> f64 {
    let [x, y] = sides.map(|side| side / gap);
    let term = |x: f64, y: f64| x * y.hypot(1.0) * (x / y.hypot(1.0)).atan() - x * x.atan();
    let logarithm = (x.hypot(1.0) * y.hypot(1.0) / x.hypot(y).hypot(1.0)).ln();
    2.0 / (PI * x * y) * (logarithm + term(x, y) + term(y, x))
}

#[test]
fn a_box_has_the_view_factors_of_the_formula() {
    for [length, height, width] in [[2.0, 2.0, 2.0], [4.0, 2.5, 1.0], [3.0, 1.0, 6.0]] {
        let areas = exchange(&plain([length, height, width], [SurfaceKind::Flux; 6]));
        for (one, other, sides, gap) in [
            (FLOOR, CEILING, [length, width], height),
            (LEFT, RIGHT, [height, width], length),
            (NEAR, FAR, [length, height], width),
        ] {
            let area = sides[0] * sides[1];
            assert!((areas[(one, other)] / area - opposed(sides, gap)).abs() < 0.005, "{sides:?} {gap}");
            assert_relative_eq!(areas.row(one).sum(), area, max_relative = 1e-12);
        }
        assert!((areas.transpose() - areas).amax() < 1e-12);
    }
}

#[test]
fn a_screen_casts_the_shadow_of_hottel_s_strings() {
    // In a long square duct a thin screen rises from the floor to half the height, midway between two walls.
    let mut section = plain([2.0, 2.0, 1e4], [SurfaceKind::Flux; 6]);
    section.heaters.push(heater([[0.995, 0.0], [1.005, 1.0]]));
    let (over, straight) = (2.0 * 2f64.sqrt(), 2.0);
    let expected = (2.0 * over - over - straight) / (2.0 * 2.0);
    let view = exchange(&section)[(LEFT, RIGHT)] / (2.0 * 1e4);
    assert!((view - expected).abs() < 0.005, "{view} {expected}");
}

#[test]
fn grey_parallel_plates_exchange_what_the_formula_gives() {
    let mut section = plain([400.0, 1.0, 1e5], [SurfaceKind::Temperature; 6]);
    (section.surfaces[FLOOR].emissivity, section.surfaces[CEILING].emissivity) = (0.8, 0.3);
    section.cell = 1.0;
    let room = setup::room(&section, 1.0, 20.0);
    let facets = &room.lining.as_ref().unwrap().facets;
    let temperatures: Vec<_> =
        facets.iter().map(|facet| if facet.backing == CEILING { 60.0 } else { 10.0 }).collect();
    let mut radiation = Radiation::new(&room.problem, facets, section.width);
    radiation.refresh(facets, &temperatures);
    let mut net = [0.0; 6];
    for (index, facet) in facets.iter().enumerate() {
        net[facet.backing] +=
            facet.area * facet.emissivity * (emission(temperatures[index])[0] - radiation.falling_on(index));
    }
    let expected = 5.670e-8 * (333.15f64.powi(4) - 283.15f64.powi(4)) / (1.0 / 0.8 + 1.0 / 0.3 - 1.0);
    assert_relative_eq!(net[CEILING] / 400.0, expected, max_relative = 0.002);
    assert!(net.iter().sum::<f64>().abs() < 1e-10 * net[CEILING]);
}
