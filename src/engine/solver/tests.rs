use approx::assert_relative_eq;
use serde_json::{Value, json};

use super::solve::NEWTON_LIMIT;
use super::{Conditions, Solver, System};
use crate::base::numerics::lanes::{Lanes, WideTask, run_wide};
use crate::base::numerics::pattern::Patterns;
use crate::model::network::Steps;

const GAS_CONSTANT: f64 = 287.055;

fn density(celsius: f64) -> f64 {
    101_325.0 / (GAS_CONSTANT * (celsius + 273.15))
}

fn compile(building: &Value) -> System {
    let model = crate::Model::from_json(&building.to_string()).unwrap();
    System::compile(&model.network, &Patterns::default()).unwrap()
}

/// One room of 50 m³ and the facade "wall". Density does not follow pressure, so that closed forms hold exactly.
fn room(links: &[Value]) -> Value {
    let links: Value =
        links.iter().enumerate().map(|(index, link)| (index.to_string(), link.clone())).collect();
    json!({
        "format": 1, "air": {"density": "barometric"}, "zones": {"room": {"volume": 50}},
        "facades": {"wall": {"wind_pressure": 1}}, "links": links
    })
}

fn link(from: &str, to: &str, height: f64, element: Value) -> Value {
    json!({"from": from, "to": to, "from_height": height, "element": element})
}

fn orifice(area: f64) -> Value {
    json!({"type": "orifice", "area": area})
}

/// m = c Δpⁿ
fn crack(c: f64, n: f64) -> Value {
    json!({"type": "power_law", "c": c, "n": n, "flow": "mass"})
}

/// Steady, with every zone at 20 °C and every link open.
fn conditions<L: Lanes>(system: &System, outdoor_temperature: L, wind_pressure: L) -> Conditions<L> {
    let barometric_pressure = L::splat(101_325.0);
    let mut conditions = Conditions { outdoor_temperature, barometric_pressure, ..Conditions::new(system) };
    conditions.temperatures.fill(L::splat(20.0));
    conditions.wind_pressures.fill(wind_pressure);
    conditions.signals.fill(L::splat(1.0));
    conditions
}

fn at_rest<'a, L: Lanes>(system: &'a System, conditions: &Conditions<L>) -> Solver<'a, L> {
    let mut solver = Solver::new(system, Steps::Sequential);
    solver.impose(conditions);
    solver
}

fn solved<'a>(system: &'a System, conditions: &Conditions<f64>) -> Solver<'a, f64> {
    let mut solver = at_rest(system, conditions);
    assert!(solver.solve_finely().0.converged(0));
    solver
}

#[test]
fn orifices_in_series_add_their_losses() {
    let system = compile(&room(&[
        link("wall", "room", 0.0, orifice(0.02)),
        link("room", "outdoors", 0.0, orifice(0.01)),
    ]));
    let solver = solved(&system, &conditions(&system, 20.0, 30.0));
    let area = (0.02_f64.powi(-2) + 0.01_f64.powi(-2)).powf(-0.5);
    assert_relative_eq!(
        solver.link(0).net,
        0.6 * area * (2.0 * density(20.0) * 30.0).sqrt(),
        max_relative = 1e-9
    );
    assert_relative_eq!(solver.pressure(0), 24.0, max_relative = 1e-9);
}

#[test]
fn cracks_in_parallel_add_their_flows() {
    let fan = link("wall", "room", 0.0, json!({"type": "fixed_flow", "mass_flow": 0.1}));
    let [small, large] = [0.002, 0.008].map(|c| link("room", "outdoors", 0.0, crack(c, 0.65)));
    let system = compile(&room(&[fan, small, large]));
    let solver = solved(&system, &conditions(&system, 20.0, 0.0));
    assert_relative_eq!(solver.pressure(0), 10_f64.powf(1.0 / 0.65), max_relative = 1e-9);
    assert_relative_eq!(solver.link(1).net, 0.02, max_relative = 1e-9);
    assert_relative_eq!(solver.totals(0).outdoor_inflow, 0.1, max_relative = 1e-9);
}

#[test]
fn a_warm_room_draws_air_in_low_and_lets_it_out_high() {
    let system = compile(&room(&[
        link("wall", "room", 0.0, orifice(0.1)),
        link("room", "outdoors", 6.0, orifice(0.1)),
    ]));
    let solver = solved(&system, &conditions(&system, -10.0, 0.0));
    let (outside, inside) = (density(-10.0), density(20.0));
    let stack = (outside - inside) * 9.80665 * 6.0;
    let expected = 0.06 * (2.0 * stack / (1.0 / outside + 1.0 / inside)).sqrt();
    assert_relative_eq!(solver.link(1).net, expected, max_relative = 1e-9);
}

#[test]
fn stored_air_leaks_away_by_implicit_euler() {
    let mut building = room(&[link("room", "wall", 0.0, crack(1e-4, 1.0))]);
    (building["air"], building["zones"]["room"]["initial_pressure"]) = (json!({}), json!(100));
    let system = compile(&building);
    let conditions = Conditions { inverse_step: 0.5, ..conditions(&system, 20.0, 0.0) };
    let mut solver = at_rest(&system, &conditions);
    let time_constant = 50.0 / (GAS_CONSTANT * 293.15 * 1e-4);
    for step in 1..=5 {
        solver.begin_step();
        solver.impose(&conditions);
        assert!(solver.solve().converged(0));
        assert_relative_eq!(
            solver.pressure(0),
            100.0 / (1.0 + 2.0 / time_constant).powi(step),
            max_relative = 1e-5
        );
    }
}

/// Two cracks with n = 0.65 in series, each of which takes half of the wind's pressure.
fn cracks_in_series(solver: Value) -> System {
    let mut building = room(&[
        link("wall", "room", 0.0, crack(0.01, 0.65)),
        link("room", "outdoors", 0.0, crack(0.01, 0.65)),
    ]);
    building["solver"] = solver;
    compile(&building)
}

fn momentum_residuals(linearisation: &str) -> Vec<f64> {
    let system = cracks_in_series(json!({"linearisation": linearisation, "tolerance": 1e-9}));
    let (outcome, residuals) = at_rest(&system, &conditions(&system, 20.0, 8.0)).solve_finely();
    assert!(outcome.converged(0));
    residuals
}

/// Newton's method on Δp ∝ m^(1/n) turns a small residual r into (1 − n) r² / (2 Δp).
#[test]
fn the_exact_slope_converges_quadratically() {
    let residuals = momentum_residuals("exact");
    let pair = residuals.windows(2).find(|pair| pair[0] < 0.1).unwrap();
    assert_relative_eq!(pair[1], 0.35 * pair[0] * pair[0] / 8.0, max_relative = 0.05);
}

/// The paper's slope is that of n = ½, so each correction leaves 1 − ½/n of the residual.
#[test]
fn the_papers_slope_converges_linearly() {
    let residuals = momentum_residuals("paper");
    let pair = residuals.windows(2).find(|pair| pair[0] < 1e-3).unwrap();
    assert_relative_eq!(pair[1] / pair[0], 1.0 - 0.5 / 0.65, max_relative = 1e-2);
}

#[test]
fn an_approach_takes_the_slope_that_the_model_asks_for() {
    for (linearisation, exponent) in [("exact", 0.65), ("paper", 0.5)] {
        let system = cracks_in_series(json!({"linearisation": linearisation}));
        let mut solver = solved(&system, &conditions(&system, 20.0, 2.0));
        solver.impose(&conditions(&system, 20.0, 3.0));
        assert!(solver.approach(1));
        assert_relative_eq!(solver.link(0).net, 0.01 * (1.0 + exponent * 0.5), max_relative = 1e-5);
    }
}

#[test]
fn the_cap_on_corrections_reaches_the_outcome() {
    let system = cracks_in_series(json!({"max_iterations": 2}));
    let mut solver = at_rest(&system, &conditions(&system, 20.0, 80.0));
    let outcome = solver.solve();
    assert!(!outcome.converged(0));
    assert_eq!(outcome.iterations, 2.0);
    assert_eq!(solver.worst(0).0, Some(0));
}

/// The system's curve nearly touches the fan's where that climbs, and Newton's method only creeps there.
#[test]
fn a_fan_in_stall_is_rescued() {
    let fan = link("wall", "room", 0.0, json!({"type": "fan", "coefficients": [100, 100, -50]}));
    let system = compile(&room(&[fan, link("room", "outdoors", 0.0, orifice(0.15))]));
    let conditions = conditions(&system, 20.0, -120.0);
    let mut solver = at_rest(&system, &conditions);
    assert!(!solver.iterate(solver.tolerance, NEWTON_LIMIT));
    assert!(solver.rescue(solver.tolerance, 1000));
    // The stable root of 100 + 100 Q − 50 Q² − 120 = ½ ρ (Q / 0.09)².
    let square = 50.0 + 0.5 * density(20.0) / (0.09 * 0.09);
    let expected = density(20.0) * (100.0 + (1e4 - 80.0 * square).sqrt()) / (2.0 * square);
    assert_relative_eq!(solver.link(0).net, expected, max_relative = 1e-3);
    assert_relative_eq!(solved(&system, &conditions).link(0).net, expected, max_relative = 1e-3);
}

/// A flue of 5 m from the room to outdoors.
fn flue() -> Value {
    json!({"from": "room", "to": "outdoors", "from_height": 0, "to_height": 5, "element": orifice(0.1)})
}

#[test]
fn a_branch_that_keeps_turning_fails_the_step() {
    let system = compile(&room(&[link("wall", "room", 0.0, orifice(0.1)), flue()]));
    let mut solver = solved(&system, &conditions(&system, 0.0, 0.0));
    // Filling the flue with the room's air was its first reversal.
    for reversal in 2..=5 {
        for branch in &mut solver.state.branches {
            (branch.flow, branch.tangent.flow) = (-branch.flow, -branch.tangent.flow);
        }
        assert_eq!(solver.fill_with_upwind_air(), reversal <= 4);
        assert_eq!(solver.conclude().converged(0), reversal <= 4);
    }
    assert_eq!(solver.worst(0), (Some(0), Some(1)));
}

/// Has a branch of each kind, a window that shuts, inertia, stored air and a junction.
fn house() -> System {
    let mut window = link("wall", "room", 1.0, json!({"type": "door", "width": 0.3, "height": 1}));
    window["opening"] = json!("day");
    let mut building = room(&[
        link("wall", "room", 0.0, crack(0.01, 0.65)),
        flue(),
        window,
        link("outdoors", "plenum", 0.0, json!({"type": "fan", "coefficients": [60, 0, -5000]})),
        link(
            "plenum",
            "room",
            0.0,
            json!({"type": "duct", "length": 8, "diameter": 0.15, "roughness": 1e-4}),
        ),
        link("room", "outdoors", 0.0, json!({"type": "fixed_flow", "volume_flow": 0.02})),
    ]);
    (building["air"], building["junctions"]) = (json!({}), json!({"plenum": {}}));
    building["schedules"] = json!({"day": {"day": {"00:00": 0, "08:00": 1}}});
    compile(&building)
}

fn results<L: Lanes>(solver: &Solver<L>, lane: usize) -> Vec<f64> {
    let links = (0..solver.system.links.len()).map(|link| solver.link(link));
    let zone = [solver.pressure(0), solver.density(0), solver.totals(0).outdoor_inflow];
    let all = links.flat_map(|link| [link.net, link.exchange, link.drop]).chain(zone);
    all.chain([solver.outdoor_density(), solver.envelope_flows().0]).map(|value| value.lane(lane)).collect()
}

#[test]
fn each_lane_finds_what_a_single_solver_does() {
    struct Compare(Steps);
    impl WideTask for Compare {
        type Output = ();
        fn run<L: Lanes>(self) {
            let mut system = house();
            system.settings.tolerance = Some(1e-9);
            let (temperatures, winds) =
                (L::from_fn(|lane| 5.0 * lane as f64 - 12.0), L::from_fn(|lane| lane as f64));
            let mut wide = conditions(&system, temperatures, winds);
            wide.signals[0] = L::from_fn(|lane| (lane % 2) as f64);
            let mut solver = Solver::new(&system, self.0);
            solver.impose(&wide);
            let outcome = solver.solve();
            for lane in 0..L::COUNT {
                let mut single = conditions(&system, temperatures.lane(lane), winds.lane(lane));
                single.signals[0] = wide.signals[0].lane(lane);
                assert!(outcome.converged(lane));
                let expected = results(&solved(&system, &single), 0);
                assert_relative_eq!(
                    results(&solver, lane)[..],
                    expected[..],
                    max_relative = 1e-6,
                    epsilon = 1e-9
                );
            }
        }
    }
    run_wide(Compare(Steps::Sequential));
    run_wide(Compare(Steps::Independent));
}

#[test]
fn a_restored_solver_reads_the_same_and_repeats_its_steps() {
    let system = house();
    let step = |solver: &mut Solver<f64>, index: u32| {
        let phase = f64::from(index);
        let mut conditions = conditions(&system, 15.0 + 20.0 * phase.sin(), 10.0 * (1.7 * phase).cos());
        (conditions.inverse_step, conditions.signals[0]) = (2.0, f64::from(index / 2 % 2));
        solver.begin_step();
        solver.impose(&conditions);
        let outcome = solver.solve();
        assert!(outcome.converged(0));
        (results(solver, 0), outcome.iterations)
    };
    let start = || at_rest(&system, &conditions(&system, 10.0, 0.0));
    for taken in 0..6 {
        let mut solver = start();
        (0..taken).for_each(|index| drop(step(&mut solver, index)));
        let (saved, before) = (solver.save(), results(&solver, 0));
        let go_on = |solver: &mut Solver<f64>| {
            (taken..taken + 5).map(|index| step(solver, index)).collect::<Vec<_>>()
        };
        let after = go_on(&mut solver);
        for mut solver in [solver, Solver::new(&system, Steps::Sequential)] {
            solver.restore(&saved);
            assert_eq!(results(&solver, 0), before);
            assert_eq!(go_on(&mut solver), after);
        }
    }
}
