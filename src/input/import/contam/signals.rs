//! What varies a flow, a temperature or a source: a control, a column of a values file or a week schedule.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::draft::{Draft, SignalUnit};
use super::records::{FlowLaw, Signal};
use super::{controls, schedules};

/// The outputs of the controls that act on the airflow or on a source.
pub(super) struct Signals(IndexMap<(usize, SignalUnit), Value>);

impl Signals {
    pub fn of_controls(draft: &mut Draft) -> Self {
        let project = draft.project;
        let zones = project.zones.iter().map(|zone| zone.temperature_signal);
        let junctions = |terminals: bool| {
            let chosen =
                project.junctions.iter().filter(move |junction| junction.terminal.is_some() == terminals);
            chosen.map(|junction| junction.signal)
        };
        let temperatures = zones.chain(junctions(false));
        let paths = project.paths.iter().filter(|path| path.element.is_some() || path.supply_or_return);
        let mixers = project.air_handlers.iter().map(|handler| &project.paths[handler.recirculation_path]);
        let ducts = project.ducts.iter().filter(|duct| {
            !matches!(project.duct_elements[duct.element].element.law, FlowLaw::Friction { .. })
        });
        let flows = paths.chain(mixers).map(|path| path.signal).chain(ducts.map(|duct| duct.signal));
        let sources =
            project.sources.iter().filter(|_| !draft.simulated.is_empty()).map(|source| source.signal);
        let wanted: IndexSet<(usize, SignalUnit)> = (temperatures
            .map(|signal| (signal, SignalUnit::Temperature)))
        .chain(flows.chain(junctions(true)).chain(sources).map(|signal| (signal, SignalUnit::Plain)))
        .filter_map(|(signal, unit)| Some((signal.control?, unit)))
        .collect();
        let wanted = Vec::from_iter(wanted);
        let outputs = controls::translate(draft, &wanted);
        Self(std::iter::zip(wanted, outputs).collect())
    }

    /// The number or the name that stands for the signal of the record at `line`, if it has one.
    pub fn value(&self, draft: &mut Draft, signal: Signal, unit: SignalUnit, line: usize) -> Option<Value> {
        match signal {
            Signal { control: Some(control), .. } => self.0.get(&(control, unit)).cloned(),
            Signal { column: Some((file, column)), .. } => {
                Some(schedules::column(draft, file, column, unit, line))
            }
            Signal { schedule, .. } => Some(schedules::week(draft, schedule?, unit)),
        }
    }
}
