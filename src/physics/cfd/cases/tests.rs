use std::path::Path;

use super::annex_20::problem as annex_20;
use super::cavities;
use crate::physics::cfd::iteration::{Limits, solve_nested};

/// The rows of a published table, without its heading.
fn reference_table(name: &str) -> Option<Vec<Vec<String>>> {
    let Some(reference) = std::env::var_os("NETSIM_REFERENCE") else {
        println!("skipped: NETSIM_REFERENCE is not set");
        return None;
    };
    let text = std::fs::read_to_string(Path::new(&reference).join("data").join(name)).unwrap();
    Some(text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect())
}

#[test]
fn the_lid_cavity_has_ghia_s_profiles() {
    let Some(rows) = reference_table("ghia_1982.csv") else { return };
    for (column, reynolds, gate) in [(1, 100.0, 0.015), (2, 1000.0, 0.025)] {
        let room = cavities::lid(reynolds).unwrap();
        // The first and last stations are the walls.
        for row in &rows[1..rows.len() - 1] {
            let [y, u, x, v] = [0, column, 3, 3 + column].map(|place| row[place].parse::<f64>().unwrap());
            assert!((room.velocity_at(0, [0.5, y]) - u).abs() < gate, "u at {y}, Re {reynolds}");
            assert!((room.velocity_at(1, [x, 0.5]) - v).abs() < gate, "v at {x}, Re {reynolds}");
        }
    }
}

#[test]
fn the_heated_cavity_converges_at_second_order() {
    let [coarse, medium, fine] = [32, 64, 128].map(|cells| cavities::heated(1e5, cells).unwrap()["Nu"]);
    let order = ((coarse - medium) / (medium - fine)).log2();
    println!("order {order:.2}");
    assert!(order >= 1.8, "{order}");
}

#[test]
fn the_annex_20_room_has_restivo_s_velocities() {
    let Some(rows) = reference_table("annex20_restivo.csv") else { return };
    let room = solve_nested([annex_20(0.2)], annex_20(0.05), Limits::default()).unwrap();
    for (line, gate) in [("x=3", 0.08), ("x=6", 0.08), ("floor", 0.08), ("ceiling", 0.15)] {
        let errors = rows.iter().filter(|row| row[0] == line).map(|row| {
            let [x, y, measured] = [1, 2, 3].map(|place| row[place].parse::<f64>().unwrap());
            ((room.velocity_at(0, [x, y]) - measured) / 0.455).powi(2)
        });
        let error = (errors.clone().sum::<f64>() / errors.count() as f64).sqrt();
        println!("{line}: {error:.3}");
        assert!(error < gate, "{line}: {error}");
    }
}

#[test]
fn a_jet_converges_from_rest_on_coarse_grids() {
    for cell in [0.3, 0.2, 0.15, 0.1] {
        let outcome = solve_nested([], annex_20(cell), Limits { iterations: 1000, ..Limits::default() });
        assert!(outcome.is_ok(), "{cell} m: {:?}", outcome.err());
    }
}

#[test]
fn an_unconverged_solution_gives_its_residuals() {
    let outcome = solve_nested([], annex_20(0.3), Limits { iterations: 3, ..Limits::default() });
    let message = outcome.err().unwrap().to_string();
    assert!(message.contains("in 3 iterations") && message.contains("residual of epsilon"), "{message}");
}
