//! The submodels of a run, taken together.

use std::ops::Range;

use super::air::{AirLog, AirView, Shared};
use super::submodel::{InnerSteps, Kind, Layer, Next, Role, Saved, SeriesRow, Submodel, Value, Variable};
use super::verdict::{Estimate, Failure, Status};
use super::{Context, heat, rooms, shafts, species};
use crate::base::numerics::relaxation::Course;
use crate::base::outdoor::Sample;
use crate::engine::results::summary::Summary;
use crate::model::network::Network;

/// A new submodel is one more entry.
const KINDS: [Kind; 4] = [heat::KIND, species::KIND, shafts::KIND, rooms::KIND];

pub(crate) struct Submodels<'a> {
    list: Vec<Box<dyn Submodel + 'a>>,
    /// Places in the list, in the order of their trials.
    order: Vec<usize>,
    steady: bool,
    state: State,
}

#[derive(Clone, Default)]
struct State {
    shared: Shared,
    /// What the latest trials found, and by submodel, which of those values are its own.
    found: Vec<Value>,
    owners: Vec<Range<usize>>,
}

/// What [`Submodels::save`] keeps.
#[derive(Clone)]
pub(super) struct SubmodelsState(State, Vec<Saved>);

impl<'a> Submodels<'a> {
    /// The greatest role that any submodel has.
    pub fn role(network: &Network, airflow_only: bool) -> Role {
        KINDS.iter().map(|kind| (kind.role)(network, airflow_only)).max().unwrap_or(Role::Absent)
    }

    /// Those that the model needs.
    pub fn new(context: Context<'a>) -> Self {
        let kinds =
            KINDS.iter().filter(|kind| (kind.role)(context.network, context.airflow_only) != Role::Absent);
        Self::of(&context, kinds.filter_map(|kind| Some((kind.new)(context, context.mesh?))).collect())
    }

    pub(super) fn of(context: &Context, list: Vec<Box<dyn Submodel + 'a>>) -> Self {
        let mut order: Vec<usize> = (0..list.len()).collect();
        order.sort_by_key(|&place| !list[place].divides_zones());
        Self { list, order, steady: context.is_steady(), state: State::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// From the air in the log's first row.
    pub fn start(&mut self, log: &mut AirLog, sample: &Sample) {
        let mut air = log.view(0, sample, true, &mut self.state.shared);
        self.order.iter().for_each(|&place| self.list[place].start(&mut air));
        self.list.iter_mut().for_each(|submodel| submodel.accept_start(&air));
        self.gather();
    }

    /// At a new block of steps, whose air set out from that in `row` of the log.
    pub fn resume(&mut self, log: &mut AirLog, row: usize, sample: &Sample) {
        let air = log.view(row, sample, true, &mut self.state.shared);
        self.list.iter_mut().for_each(|submodel| submodel.resume(&air));
    }

    /// A trial of each, on the air in `row` of the log. One that fails does not stop the others.
    pub fn try_step(
        &mut self,
        log: &mut AirLog,
        row: usize,
        sample: &Sample,
        inner_steps: InnerSteps,
    ) -> Status {
        self.state.shared.streams.clear();
        let (mut air, mut status) = (log.view(row, sample, self.steady, &mut self.state.shared), Ok(()));
        for &place in &self.order {
            status = status.and(self.list[place].try_step(&mut air, inner_steps));
        }
        self.gather();
        status
    }

    /// The largest error that any of them estimates for its latest trial.
    pub fn error(&mut self, log: &mut AirLog, row: usize, sample: &Sample) -> Option<Estimate> {
        let air = log.view(row, sample, self.steady, &mut self.state.shared);
        Estimate::largest(self.list.iter().filter_map(|submodel| submodel.error(&air)))
    }

    pub fn accept(&mut self, log: &mut AirLog, row: usize, sample: &Sample) {
        let air = log.view(row, sample, self.steady, &mut self.state.shared);
        self.list.iter_mut().for_each(|submodel| submodel.accept(&air));
    }

    pub fn series(&self, row: &mut SeriesRow) {
        self.list.iter().for_each(|submodel| submodel.series(&self.state.shared.fractions, row));
    }

    pub fn summarise(&self, summary: &mut Summary) {
        self.list.iter().for_each(|submodel| submodel.summarise(&self.state.shared.fractions, summary));
    }

    fn gather(&mut self) {
        let State { found, owners, .. } = &mut self.state;
        found.clear();
        owners.clear();
        for submodel in &self.list {
            let first = found.len();
            submodel.found(found);
            owners.push(first..found.len());
        }
    }

    /// The values that the air depends on, from the latest trials. Empty if it depends on none.
    pub(super) fn found(&self) -> &[Value] {
        &self.state.found
    }

    /// `assumed` has the names of [`Submodels::found`].
    pub(super) fn impose(
        &mut self,
        assumed: &[Value],
        log: &mut AirLog,
        sample: &Sample,
        set: &mut dyn FnMut(Variable, f64),
    ) {
        let air: AirView = log.view(0, sample, self.steady, &mut self.state.shared);
        for (submodel, own) in self.list.iter_mut().zip(&self.state.owners) {
            submodel.impose(&assumed[own.clone()], &air, set);
        }
    }

    pub(super) fn temperatures(&self, set: &mut dyn FnMut(usize, Course)) {
        self.list.iter().for_each(|submodel| submodel.temperatures(set));
    }

    pub(super) fn layer(&self, zone: usize, height: f64) -> Option<Layer> {
        self.list.iter().find_map(|submodel| submodel.layer(zone, height))
    }

    /// Of a species in a cell of the mesh, in the latest trial, kg/kg.
    pub(super) fn mass_fraction(&self, species: usize, cell: usize) -> f64 {
        self.state.shared.fractions.at(species, Some(cell))
    }

    pub(super) fn guess(&mut self) {
        self.list.iter_mut().for_each(|submodel| submodel.guess());
    }

    /// The most that any of them asks for.
    pub(super) fn refine(&mut self, conductance: &dyn Fn(usize, usize) -> f64) -> Result<Next, Failure> {
        self.list
            .iter_mut()
            .try_fold(Next::Done, |next, submodel| Ok(next.max(submodel.refine(conductance)?)))
    }

    pub(super) fn precision(&self) -> f64 {
        self.list.iter().map(|submodel| submodel.precision()).fold(0.0, f64::max)
    }

    pub(super) fn may_need_false_time(&self) -> bool {
        self.steady && self.list.iter().any(|submodel| submodel.may_need_false_time())
    }

    /// It fails unless all have come to rest.
    pub(super) fn advance_false_time(&mut self, seconds: f64) -> Status {
        self.list.iter_mut().map(|submodel| submodel.advance_false_time(seconds)).fold(Ok(()), Result::and)
    }

    pub(super) fn save(&self) -> SubmodelsState {
        SubmodelsState(self.state.clone(), self.list.iter().map(|submodel| submodel.save()).collect())
    }

    pub(super) fn restore(&mut self, SubmodelsState(state, saved): &SubmodelsState) {
        self.state.clone_from(state);
        self.list.iter_mut().zip(saved).for_each(|(submodel, saved)| submodel.restore(saved));
    }
}
