use approx::assert_relative_eq;
use serde_json::{Value, json};

use super::{Section, SurfaceKind, WallOrHeater};
use crate::input::read_json;

fn section(building: &str) -> Option<Section> {
    let (network, _) = read_json(building).ok()?;
    network.cfd_rooms().next().map(|(_, room)| room.section.clone())
}

fn room(model: Value) -> Option<Section> {
    section(&json!({"format": 1, "zones": {"room": {"model": model}}}).to_string())
}

fn sizes(lines: &[f64]) -> Vec<f64> {
    lines.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn the_example_has_each_wall_and_opening_in_its_place() {
    let section = section(include_str!("../../../../networks/stairwell.json")).unwrap();
    let kind = |surface: usize| section.surfaces[surface].kind;
    let behind = |u_value| SurfaceKind::Behind { u_value };
    for (point, expected) in [
        ([0.0, 0.4], behind(1.2)),
        ([6.72, 4.0], behind(0.5)),
        ([5.0, 5.15], behind(0.25)),
        ([1.0, 0.0], SurfaceKind::Flux),
    ] {
        assert!(
            matches!(section.wall_or_heater_at(point), WallOrHeater::Surface(surface) if kind(surface) == expected)
        );
    }
    assert_eq!(section.wall_or_heater_at([0.05, 0.4]), WallOrHeater::Heater(0));
    assert_eq!([0.02, 0.08, 0.2, 6.0].map(|x| section.holds_air([x, 0.4])), [true, false, true, false]);
    assert_eq!(section.sides[1].map(kind), [behind(1.8), behind(0.5)]);
    assert_ne!(section.sides[0][0], section.sides[1][0]);
    let inward: Vec<[f64; 2]> = section.openings.iter().map(|opening| opening.inward).collect();
    assert_eq!(inward, [[1.0, 0.0], [0.0; 2], [0.0, -1.0], [0.0; 2], [0.0; 2]]);
    let bedroom_door = section.openings[4];
    assert_eq!((bedroom_door.height, bedroom_door.corners), (2.7, [[6.0, 2.7], [6.0, 4.7]]));
}

#[test]
fn random_stairs_get_smooth_grids_that_keep_their_heaters_whole() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
    for _ in 0..30 {
        let (height, thickness) = (between(0.3, 1.2), between(0.02, 0.2));
        let heater = json!({
            "x": between(0.02, 0.3), "bottom": between(0.01, 0.3), "height": height, "thickness": thickness, "power": 0
        });
        let model = json!({
            "type": "stairwell", "storey_height": between(2.4, 4.0), "width": 1, "tread": between(0.2, 0.35),
            "lower_landing": between(0.8, 4.0), "heaters": {"panel": heater}
        });
        let section = room(model.clone()).unwrap();
        let survey = section.survey();
        assert!((2000..=4000).contains(&survey.cells) && survey.cut_off.is_empty(), "{model}");
        assert_relative_eq!(survey.heaters[0], 2.0 * (height + thickness), max_relative = 1e-9);
        for coarsening in [0.5, 1.0, 2.5] {
            let grid = section.grid(coarsening);
            // A corner that shares a line with another may fall to either side of a cell's middle.
            assert_relative_eq!(
                grid.volume.iter().sum::<f64>(),
                survey.volumes.iter().sum(),
                max_relative = if coarsening == 1.0 { 1e-9 } else { 0.02 }
            );
            for sizes in grid.lines.iter().map(|lines| sizes(lines)) {
                assert!(
                    sizes.iter().all(|&size| size > 2e-3 && size < 1.3 * coarsening * section.cell),
                    "{model}"
                );
                assert!(
                    sizes.windows(2).all(|pair| (1.0 / 2.1..2.1).contains(&(pair[0] / pair[1]))),
                    "{model}"
                );
            }
        }
    }
}

#[test]
fn corners_that_nearly_agree_share_a_line() {
    let outline = json!([[0, 0], [6, 0], [6, 3], [4, 3], [4, 4], [2, 4], [2, 3.004], [0, 3.004]]);
    let section = room(json!({"type": "section", "width": 2, "cell": 0.1, "outline": outline})).unwrap();
    assert_eq!(section.grid_size(), [60, 40]);
    assert_eq!(section.grid(0.5).shape.cells, [120, 80]);
}

#[test]
fn random_polygons_are_refused_or_have_their_area() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for _ in 0..300 {
        let corner =
            |index| [f64::from(random.u8(..8)), if index == 0 { 0.0 } else { f64::from(random.u8(..8)) }];
        let outline: Vec<[f64; 2]> = (0..5).map(corner).collect();
        let Some(section) = room(json!({"type": "section", "width": 1, "outline": outline})) else {
            continue;
        };
        let area = section.survey().volumes[0];
        assert_relative_eq!(area, super::polygon::area(&outline), max_relative = 0.03);
        accepted += 1;
    }
    assert!(accepted > 30, "{accepted}");
}
