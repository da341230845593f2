//! Species that share a matrix, solved side by side. Values are kept by row, with one lane for each species.

use std::array::from_fn;

use super::airflow::Airflow;
use super::balance::{Gains, Term};
use super::exponential::Within;
use super::losses::{Crossing, Losses, MOST_LANES, Stage};
use super::source::Exchange;
use crate::engine::transport::{AirStep, Mesh};
use crate::model::network::{Network, Role};

/// Calls a method with the group's width as a constant, so that its loops over lanes vectorise.
macro_rules! at_width {
    ($width:expr, $this:ident.$method:ident($($argument:expr),*)) => {
        match $width {
            1 => $this.$method::<1>($($argument),*),
            2 => $this.$method::<2>($($argument),*),
            4 => $this.$method::<4>($($argument),*),
            6 => $this.$method::<6>($($argument),*),
            8 => $this.$method::<8>($($argument),*),
            10 => $this.$method::<10>($($argument),*),
            _ => $this.$method::<{ super::losses::MOST_LANES }>($($argument),*),
        }
    };
}
pub(super) use at_width;

/// What a source does to one lane of one row in this step.
pub(super) struct Flux {
    pub row: usize,
    pub lane: usize,
    pub exchange: Exchange,
}

pub(super) struct Group<'a> {
    pub network: &'a Network,
    pub mesh: &'a Mesh,
    /// The species, by lane. Any further lanes stay zero.
    pub members: Vec<usize>,
    pub width: usize,
    pub stage: Stage,
    pub losses: Losses<'a>,
    pub state: Concentrations,
    /// From here on, scratch.
    pub fluxes: Vec<Flux>,
    /// What each row gets from its past, from outdoors and from sources, kg/s.
    pub supply: Vec<f64>,
    pub within: Within,
    /// What it gets from reactions, kg/s. Empty if none makes any of these species.
    pub produced: Vec<f64>,
    /// The values of the fixed rows.
    given: Vec<f64>,
}

/// Mass fractions, kg/kg.
#[derive(Clone)]
pub(super) struct Concentrations {
    pub accepted: Vec<f64>,
    pub trial: Vec<f64>,
    pub outdoor: [f64; MOST_LANES],
    /// By lane, a stagnant row in which the species has piled up.
    pub piling_up: [Option<usize>; MOST_LANES],
}

impl<'a> Group<'a> {
    pub fn new(network: &'a Network, mesh: &'a Mesh, stage: Stage, members: Vec<usize>) -> Self {
        let width = match members.len() {
            1 => 1,
            count @ ..=10 => count.next_multiple_of(2),
            _ => MOST_LANES,
        };
        let zeros = vec![0.0; mesh.volumes.len() * width];
        let is_made = network.reactions.iter().any(|each| each.to.is_some_and(|to| members.contains(&to)));
        Self {
            network,
            mesh,
            losses: Losses::new(network, mesh, members[0]),
            members,
            width,
            stage,
            state: Concentrations {
                accepted: zeros.clone(),
                trial: zeros.clone(),
                outdoor: [0.0; MOST_LANES],
                piling_up: [None; MOST_LANES],
            },
            fluxes: Vec::new(),
            supply: zeros.clone(),
            within: Within::new(zeros.len()),
            produced: if is_made { zeros.clone() } else { Vec::new() },
            given: zeros,
        }
    }

    /// Makes the step's equations, once `outdoor` and `fluxes` are set.
    pub fn prepare(&mut self, airflow: &Airflow, air: &AirStep) {
        let first_lane = self.fluxes.iter().filter(|flux| flux.lane == 0);
        self.losses.factorise(airflow, first_lane.map(|flux| (flux.row, flux.exchange.removal)));
        at_width!(self.width, self.carry_over(airflow));
        let width = self.width;
        self.within.is_used = airflow.is_exponential;
        if airflow.is_exponential {
            self.begin_exponential(airflow);
        }
        for flux in &self.fluxes {
            self.supply[flux.row * width + flux.lane] += flux.exchange.generation;
        }
        for (lane, species) in self.members.iter().map(|&index| &self.network.species[index]).enumerate() {
            if species.role == Role::AgeOfAir {
                let rows = self.supply.chunks_exact_mut(width).zip(&airflow.masses.now);
                rows.for_each(|(supply, mass)| supply[lane] += mass / super::HOUR);
            }
            for &(zone, value) in &species.held_in {
                for cell in self.mesh.cells_of(zone) {
                    self.given[airflow.rows[cell] * width + lane] =
                        species.to_mass_fraction(value.value(air.signals), air.cells[cell].density);
                }
            }
        }
        for &row in &self.losses.fixed_rows[self.losses.held_count..] {
            self.given[row * width..][..width].copy_from_slice(&self.state.accepted[row * width..][..width]);
        }
    }

    fn carry_over<const N: usize>(&mut self, airflow: &Airflow) {
        let outdoor: [f64; N] = from_fn(|lane| self.state.outdoor[lane]);
        let rows = self.supply.as_chunks_mut::<N>().0.iter_mut().zip(self.state.accepted.as_chunks::<N>().0);
        for ((supply, earlier), (mass, sinks)) in
            rows.zip(airflow.masses.earlier.iter().zip(&self.losses.sinks))
        {
            let kept = mass * airflow.inverse_step;
            *supply = from_fn(|lane| kept * earlier[lane] + sinks.intake * outdoor[lane]);
        }
    }

    /// Finds the means over the step.
    pub fn solve(&mut self) {
        at_width!(self.width, self.solve_lanes());
    }

    fn solve_lanes<const N: usize>(&mut self) {
        let means = if self.within.is_used { &mut self.within.mean } else { &mut self.state.trial };
        means.copy_from_slice(&self.supply);
        means.iter_mut().zip(&self.produced).for_each(|(supply, produced)| *supply += produced);
        let (values, given) = (means.as_chunks_mut::<N>().0, self.given.as_chunks::<N>().0);
        for crossing in self.losses.crossings.iter().filter(|crossing| self.losses.is_fixed[crossing.from]) {
            add(&mut values[crossing.to], crossing.flow, &given[crossing.from]);
        }
        self.losses.fixed_rows.iter().for_each(|&row| values[row] = given[row]);
        self.losses.matrix.solve(values);
    }

    /// By row, over the latest trial.
    pub fn means(&self) -> &[f64] {
        if self.within.is_used { &self.within.mean } else { &self.state.trial }
    }

    /// By row, after any burst.
    pub fn starts(&self) -> &[f64] {
        if self.within.is_used { &self.within.start } else { &self.state.trial }
    }

    /// Accepts the trial, and gives `book` each species' gains (kg/s), its mass in the air (kg), and what its
    /// sources gave before their removal (kg/s).
    pub fn accept(&mut self, airflow: &Airflow, book: impl FnMut(usize, &Gains, f64, f64)) {
        at_width!(self.width, self.audit(airflow, book));
        self.state.accepted.copy_from_slice(&self.state.trial);
    }

    /// Sums each term from the concentrations, and leaves out the flows between rows, which must cancel.
    fn audit<const N: usize>(&mut self, airflow: &Airflow, mut book: impl FnMut(usize, &Gains, f64, f64)) {
        let [mut airborne, mut stored, mut exhausted, mut filtered, mut decayed, mut produced] =
            [[0.0; N]; 6];
        let (values, earlier) = (self.state.trial.as_chunks::<N>().0, self.state.accepted.as_chunks::<N>().0);
        let means = self.means().as_chunks::<N>().0;
        for (row, (values, sinks)) in values.iter().zip(&self.losses.sinks).enumerate() {
            let (mass, earlier_mass, earlier) =
                (airflow.masses.now[row], airflow.masses.earlier[row], &earlier[row]);
            add(&mut airborne, mass, values);
            add(&mut stored, 1.0, &from_fn(|lane| mass * values[lane] - earlier_mass * earlier[lane]));
            add(&mut exhausted, sinks.exhaust, &means[row]);
            add(&mut filtered, sinks.filtered, &means[row]);
            add(&mut decayed, sinks.decayed, &means[row]);
        }
        self.produced.as_chunks::<N>().0.iter().for_each(|row| add(&mut produced, 1.0, row));
        let mut gains = [Gains::default(); N];
        for (lane, gains) in gains.iter_mut().enumerate() {
            gains[Term::Stored] = -stored[lane] * airflow.inverse_step;
            gains[Term::FromOutdoors] = self.losses.inflow * self.state.outdoor[lane];
            gains[Term::ToOutdoors] = -exhausted[lane];
            gains[Term::Filtered] = -filtered[lane] - self.losses.filtered_inflow * self.state.outdoor[lane];
            gains[Term::Decayed] = -decayed[lane];
            gains[Term::Produced] = produced[lane];
        }
        let mut gross = [0.0; N];
        for &Flux { row, lane, exchange } in &self.fluxes {
            gross[lane] += exchange.generation;
            gains[lane][exchange.terms[0]] += exchange.generation + exchange.burst * airflow.inverse_step;
            gains[lane][exchange.terms[1]] -= exchange.removal * means[row][lane];
        }
        self.audit_fixed_rows(&mut gains);
        for (lane, &species) in self.members.iter().enumerate() {
            book(species, &gains[lane], airborne[lane], gross[lane]);
        }
    }

    /// What it takes to keep a row fixed is `Held`; in a stagnant row, it is what the air would store.
    fn audit_fixed_rows<const N: usize>(&mut self, gains: &mut [Gains; N]) {
        let Losses { fixed_rows, held_count, crossings, sinks, is_fixed, .. } = &self.losses;
        let values =
            if self.within.is_used { &self.within.mean } else { &self.state.trial }.as_chunks::<N>().0;
        // The supplies have served, so they can become all that the fixed rows get.
        let received = self.supply.as_chunks_mut::<N>().0;
        for &Crossing { from, to, flow } in crossings.iter().filter(|crossing| is_fixed[crossing.to]) {
            add(&mut received[to], flow, &values[from]);
        }
        for (place, &row) in fixed_rows.iter().enumerate() {
            for (lane, gains) in gains.iter_mut().enumerate() {
                let got = received[row][lane] + self.produced.get(row * N + lane).unwrap_or(&0.0);
                let lacking = sinks[row].total * values[row][lane] - got;
                if place < *held_count {
                    gains[Term::Held] += lacking;
                } else if lacking.abs() > 1e-9 * got {
                    gains[Term::Stored] += lacking;
                    self.state.piling_up[lane] =
                        self.state.piling_up[lane].or((lacking < 0.0).then_some(row));
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn add<const N: usize>(sums: &mut [f64; N], factor: f64, values: &[f64; N]) {
    *sums = from_fn(|lane| sums[lane] + factor * values[lane]);
}
