//! Properties of species and heat.

use netsim::{Model, Simulation, Summary, Weather};

use super::contents::{UNIFORM, furnished};
use super::{for_all_seeds, solve};

/// Of a balance's largest term.
const CLOSURE: f64 = 1e-8;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

fn largest(terms: &[f64]) -> f64 {
    terms.iter().fold(0.0, |most, term| most.max(term.abs()))
}

fn nothing_is_negative(summary: &Summary) -> Result<(), String> {
    summary.zones.iter().try_for_each(|(zone, results)| {
        let age = results.age_of_air.iter().map(|age| ("age of air", age));
        results.species.iter().chain(age).try_for_each(|(species, value)| {
            require(value.min >= 0.0 && value.max.is_finite(), || format!("{species} in {zone} is {value:?}"))
        })
    })
}

fn balances_close(summary: &Summary) -> Result<(), String> {
    for (name, species) in summary.species.iter() {
        require(species.balance.residual <= CLOSURE, || format!("{name} has {:?}", species.balance))?;
    }
    let Some(energy) = &summary.energy else { return Ok(()) };
    let terms =
        [energy.gains, energy.heating, -energy.cooling, energy.conduction, energy.air, -energy.stored];
    // Where no heat flows, the terms are rounding errors; a microwatt is far above those.
    let floor = if energy.unit == "W" { 1e-6 } else { 1e-6 * 3600.0 * summary.steps as f64 };
    require(terms.iter().sum::<f64>().abs() <= CLOSURE * largest(&terms) + floor, || format!("{energy:?}"))
}

/// To the airflow's own tolerance. Vapour that is added indoors dilutes all else, and a zone that fixed
/// flows pump down to a vacuum, of which the run warns, has no air left.
fn uniform_stays_so(summary: &Summary) -> Result<(), String> {
    let bursts = summary.zones.iter().any(|(_, zone)| zone.pressure.min < -5e4);
    if bursts || summary.species.get("H2O").is_some() {
        return Ok(());
    }
    summary.zones.iter().try_for_each(|(zone, results)| {
        let value = results.species["uniform"];
        let error = largest(&[value.min - UNIFORM, value.max - UNIFORM]);
        require(error <= 1e-5 * UNIFORM, || format!("the uniform species in {zone} is {value:?}"))
    })
}

fn check(seed: u64, weather: Option<&Weather>) -> Result<(), String> {
    let summary = solve(&furnished(seed), weather)?;
    [nothing_is_negative, balances_close, uniform_stays_so].iter().try_for_each(|property| property(&summary))
}

#[test]
fn steady_species_and_heat_are_conserved_and_never_negative() {
    for_all_seeds(2, |seed| check(seed, None));
}

#[test]
fn species_and_heat_are_conserved_and_never_negative_through_weather() {
    let weather = Weather::load("weather/sand-point.csv").unwrap();
    for_all_seeds(8, |seed| check(seed, Some(&weather)));
}

#[test]
fn species_and_heat_do_not_depend_on_the_number_of_threads() {
    let weather = Weather::load("weather/sand-point.csv").unwrap();
    for_all_seeds(50, |seed| {
        // Every tenth building is large.
        let model =
            Model::from_json(&furnished(10 * seed + 1).to_string()).map_err(|error| error.to_string())?;
        let [one, three] = [1, 3].map(|threads| {
            Simulation::new(&model)
                .weather(&weather)
                .from(1, 1)
                .to(2, 15)
                .threads(threads)
                .run()
                .unwrap()
                .to_json()
        });
        require(one == three, || "the summaries differ".to_owned())
    });
}

/// In these, a block of steps sets out from air of another mass, a cut-off source at its limit nets only rounding, or a
/// rising link turns many times while the air and its temperatures come to agree.
#[test]
fn seeds_that_once_failed() {
    let weather = Weather::load("weather/sand-point.csv").unwrap();
    for (seeds, weather) in [([133, 309, 493, 244], Some(&weather)), ([461, 1229, 1905, 3968], None)] {
        seeds.into_iter().for_each(|seed| assert_eq!(check(seed, weather), Ok(()), "{seed}"));
    }
}
