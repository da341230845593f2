//! The released Rust interface. This file must go on compiling as it is.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use netsim::*;
use serde::Serialize;

/// Each type has these public fields, of these types.
macro_rules! fields {
    ($($owner:ty { $($($name:ident),+: $kind:ty;)+ })+) => {
        $($($(const _: for<'a> fn(&'a $owner) -> &'a $kind = |owner| &owner.$name;)+)+)+
    };
}

/// Each type has these traits.
macro_rules! traits {
    ($bounds:tt for $($kind:ty),+) => { $(traits!(@one $bounds $kind);)+ };
    (@one [$($bound:tt)+] $kind:ty) => {
        const _: () = {
            const fn has<T: $($bound)+>() {}
            has::<$kind>()
        };
    };
}

fields! {
    Diagnostic { file, object: Option<String>; line: Option<usize>; message: String; }
    Conversion { json: String; warnings: Vec<Diagnostic>; }
    Statistic { mean, min, max, last: f64; }
    Summary {
        name: Option<String>; steps, unconverged_steps, factorisations: usize; iterations_per_step, mass_residual: f64;
        momentum_residuals: Vec<f64>; warnings: Vec<String>; weather: WeatherSummary; building: BuildingSummary;
        energy: Option<EnergyBalance>; zones: Named<ZoneSummary>; junctions: Named<JunctionSummary>;
        links: Named<LinkSummary>; facades: Named<FacadeSummary>; controls: Named<Statistic>;
        species: Named<SpeciesSummary>; occupants: Named<OccupantSummary>;
    }
    WeatherSummary { records, filled: usize; temperature, wind_speed, pressure: Statistic; }
    BuildingSummary { volume: f64; inflow, outflow, outdoor_air_changes: Statistic; }
    EnergyBalance { unit: &'static str; gains, heating, cooling, conduction, air, stored, residual: f64; }
    ZoneSummary {
        pressure, datum_pressure, temperature, outdoor_air_changes, air_changes, infiltration_heat_loss: Statistic;
        species: Named<Statistic>; concentrations: Named<Concentration>;
        age_of_air, relative_humidity, heating, cooling: Option<Statistic>; profile: Option<Profile>;
        neutral_plane: Option<NeutralPlane>; arrivals: Vec<Arrival>; cfd: Option<RoomSummary>;
    }
    JunctionSummary { pressure, temperature: Statistic; }
    LinkSummary { mass_flow, forward, reverse, pressure_drop: Statistic; opening_force: Option<Statistic>; }
    FacadeSummary { wind_pressure: Statistic; }
    Concentration { unit: String; mean, min, max, last: f64; hours_above: Named<f64>; }
    SpeciesSummary { unit: String; balance: MassBalance; }
    MassBalance {
        unit: String;
        stored, from_outdoors, to_outdoors, generated, produced, held, filtered, deposited, decayed, sorbed, residual: f64;
    }
    OccupantSummary { hours_present: f64; exposure: Named<Exposure>; }
    Exposure { unit: String; mean, peak, integral: f64; hours_above: Named<f64>; inhaled: Option<f64>; }
    Profile { elevation, temperature, pressure: Vec<f64>; species: Named<Vec<f64>>; }
    NeutralPlane { elevation: Statistic; steps: usize; }
    Arrival { elevation: f64; nodes: Vec<String>; temperature: Option<f64>; species: Named<Option<f64>>; }
    RoomSummary {
        storeys: Vec<StoreySummary>; floors: Vec<FloorSummary>; cells, solutions, iterations: usize;
        opening_mismatch: f64; interpolation: Option<InterpolationCheck>;
    }
    StoreySummary { elevation: f64; temperature: Statistic; species: Named<Statistic>; }
    FloorSummary { elevation: f64; up, down, exchange: Statistic; }
    InterpolationCheck { steps: usize; mean_error, largest_error: f64; }
    ZoneState { pressure, temperature, outdoor_air_changes: f64; }
    LinkState { mass_flow, forward, reverse, pressure_drop: f64; }
    ProfilePoint<'static> { elevation, temperature, pressure: f64; concentrations: &'static [f64]; }
}

traits!([Clone + Debug + PartialEq + Serialize + Send + Sync] for Summary, WeatherSummary, BuildingSummary,
    EnergyBalance, ZoneSummary, JunctionSummary, LinkSummary, FacadeSummary, Concentration, SpeciesSummary, MassBalance,
    OccupantSummary, Exposure, Profile, NeutralPlane, Arrival, RoomSummary, StoreySummary, FloorSummary,
    InterpolationCheck, Statistic, Named<f64>);
traits!([Copy + Debug + PartialEq] for Statistic, NeutralPlane, ZoneState, LinkState, ProfilePoint, Series, Units, DateOrder);
traits!([Default] for Statistic, EnergyBalance, ZoneSummary, Named<f64>, ZoneState, LinkState, Series, Units, WeatherOptions);
traits!([Clone + Debug + Send + Sync] for Model, Weather, WeatherOptions, Conversion, Simulation);
traits!([Debug + Send + Sync + UnwindSafe + RefUnwindSafe] for Weather, Summary, Step, Error);
traits!([Debug + Send + Sync] for Stepper);
traits!([Clone + Eq + std::fmt::Display] for Diagnostic, Error);
traits!([std::error::Error + From<Diagnostic>] for Error);
traits!([clap::ValueEnum] for Units, DateOrder);

#[test]
fn a_program_written_for_the_first_release_runs() -> Result<(), Error> {
    let (folder, file) = (tempfile::tempdir().unwrap(), format!("{}/buildings/logged.json", super::HERE));
    let (model, checked): (Model, Model) = (Model::load(&file)?, Model::check(&file)?);
    assert_eq!(model.name(), Some("Two rooms with tables of their own"));
    assert!(model.warnings().len() <= checked.warnings().len());
    let counts = [model.zone_names().len(), model.link_names().len(), model.control_names().len()];
    assert_eq!((counts, model.species_names().collect::<Vec<&str>>()), ([2, 3, 1], vec!["CO2"]));
    let mistakes: Vec<Diagnostic> = Model::from_json("{").unwrap_err().diagnostics().to_vec();
    assert_eq!(mistakes[0].line, Some(1));

    let options = WeatherOptions::default().date_order(DateOrder::Month).unit("wind_speed", "m/s");
    let weather = Weather::load_with("weather/greensboro.csv", &options.utc_offset(0.0).wind_height(10.0))?;
    assert_eq!(weather.warnings(), Weather::load("weather/greensboro.csv")?.warnings());
    assert!(
        Weather::load_with("weather/greensboro.csv", &WeatherOptions::default().column("pressure", "?"))
            .is_err()
    );

    let hour = Duration::from_secs(3600);
    let held = Simulation::new(&model).temperature(5.0).pressure(1e5).wind_speed(1.0).wind_direction(90.0);
    assert_eq!(held.clone().steady().airflow_only().at(0, hour).run()?.weather.temperature.mean, 5.0);
    assert_eq!(held.duration(hour).step(hour / 4).threads(1).run()?.steps, 4);

    let day =
        Simulation::new(&model).weather(&weather).from(1, 2).to(1, 2).units(Units::InchPound).report(false);
    let mut seen = 0;
    let summary: Summary = day.run_with(Series::All, |step: &Step| {
        let place: [usize; 2] = [step.index(), step.count()];
        let weather: [f64; 4] =
            [step.outdoor_temperature(), step.outdoor_pressure(), step.wind_speed(), step.wind_direction()];
        assert!(place == [seen, 24] && step.converged() && step.elapsed() >= 0.0 && weather[1] > 9e4);
        let _: (ZoneState, LinkState, f64) =
            (step.zone(1).unwrap(), step.link(2).unwrap(), step.control(0).unwrap());
        let (concentrations, storeys): (&[f64], &[f64]) =
            (step.concentrations(0), step.storey_temperatures(0));
        let (profile, floors): (Vec<ProfilePoint>, Vec<[f64; 2]>) =
            (step.profile(0).collect(), step.floor_flows(0).collect());
        assert_eq!([concentrations.len(), storeys.len(), profile.len(), floors.len()], [1, 0, 0, 0]);
        seen += 1;
        ControlFlow::Continue(())
    })?;
    assert!(day.write(folder.path(), Series::Zones, |_| ControlFlow::Continue(()))? == summary);
    assert_eq!(
        std::fs::read_to_string(folder.path().join("summary.json")).unwrap().trim_end(),
        summary.to_json()
    );
    assert!(summary.zones.len() == 2 && summary.junctions.is_empty() && summary.zones.get("loft").is_none());
    assert!(summary.zones.iter().next() == Some(("study", &summary.zones["study"])));

    let mut stepper: Stepper = day.stepper()?;
    stepper.set_temperature("bathroom", 25.0)?;
    stepper.set_signal("fan", Some(1.0))?;
    stepper.set_outdoor_temperature(None)?;
    stepper.set_wind(2.0, None)?;
    while stepper.advance().is_some() {}
    assert_eq!((stepper.step_count(), stepper.step().map(|step| step.index())), (24, Some(23)));
    assert_eq!(stepper.summary().map(|summary| summary.zones["bathroom"].temperature.mean), Some(25.0));

    let project = format!("{}/buildings/workshop.prj", super::HERE);
    assert_eq!(
        convert(&project, folder.path())?.json,
        convert_with_shafts(&project, folder.path(), &[])?.json
    );
    let _: (String, fn([&'static str; 2]) -> u8) = (schema(), run_command);
    let _ = (Series::None, Units::Si, DateOrder::Day);
    Ok(())
}
