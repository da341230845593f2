//! CONTAM's control nodes → the building file's controls.
//!
//! What each type does was measured on ContamX 3.4.1.7; `benches/control_probes.py` repeats that.

mod arithmetic;
mod concentration;
mod dynamics;
mod sensors;

use std::collections::HashMap;

use serde_json::{Value, json};

use super::draft::{Draft, SignalUnit, described};
use super::records::{Control, ControlKind};
use super::schedules;
use crate::base::air::ZERO_CELSIUS;

/// For each wanted control, the number or the name that stands for its output in that unit. Controls that
/// none of these depends on are left out. Zones and junctions have their names by now.
pub(super) fn translate(draft: &mut Draft, wanted: &[(usize, SignalUnit)]) -> Vec<Value> {
    // A schedule of such a name would hide the built-in value from the formulas.
    for reserved in ["time_step", "elapsed", "outdoor_temperature", "outdoor_pressure"] {
        draft.signal_name(reserved);
    }
    let mut nodes = Nodes { draft, names: HashMap::new(), unwritten: Vec::new() };
    let outputs = wanted.iter().map(|&(index, unit)| nodes.output(index, unit)).collect();
    while let Some(index) = nodes.unwritten.pop() {
        let (control, name) = (&nodes.draft.project.controls[index], nodes.names[&index].clone());
        let mut node = Node { nodes: &mut nodes, control, index, name: &name };
        let object = node.translate();
        nodes.draft.put("controls", &name, control.line, described(object, control.description));
    }
    outputs
}

struct Nodes<'a, 'b> {
    draft: &'b mut Draft<'a>,
    names: HashMap<usize, String>,
    /// The nodes that have a name, and are still to be translated.
    unwritten: Vec<usize>,
}

impl Nodes<'_, '_> {
    fn output(&mut self, index: usize, unit: SignalUnit) -> Value {
        let control = &self.draft.project.controls[index];
        match (&control.kind, unit) {
            (&ControlKind::Constant(value), _) => unit.convert(value).into(),
            (&ControlKind::Schedule(Some(week)), _) => schedules::week(self.draft, week, unit),
            (&ControlKind::Column(file, column), _) => {
                schedules::column(self.draft, file, column, unit, control.line)
            }
            (_, SignalUnit::Plain) => self.name(index).into(),
            (_, SignalUnit::Temperature) => {
                let kelvin = self.name(index);
                let name = self.draft.signal_name(&format!("{kelvin}/celsius"));
                self.draft.put(
                    "controls",
                    &name,
                    control.line,
                    formula(format!("{} - {ZERO_CELSIUS}", quote(&kelvin))),
                );
                name.into()
            }
        }
    }

    fn name(&mut self, index: usize) -> String {
        let name = self.names.entry(index).or_insert_with(|| {
            self.unwritten.push(index);
            match self.draft.project.controls[index].name {
                "<none>" => self.draft.signal_name(&format!("control-{}", index + 1)),
                given => self.draft.signal_name(given),
            }
        });
        name.clone()
    }
}

/// The node that is being translated.
struct Node<'a, 'b, 'c> {
    nodes: &'c mut Nodes<'a, 'b>,
    control: &'a Control<'a>,
    index: usize,
    name: &'c str,
}

impl Node<'_, '_, '_> {
    fn translate(&mut self) -> Value {
        match &self.control.kind {
            ControlKind::Sensor(sensor) => self.sensor(sensor),
            ControlKind::Super => {
                let message = "ContamX gives 0 for a super element itself, and so does netsim; \
                               link to the element's output node instead";
                self.nodes.draft.warn(self.control.line, self.object(), message);
                formula("0".into())
            }
            _ => self.dynamic().or_else(|| self.arithmetic().map(formula)).unwrap_or_else(|| {
                formula(self.refuse("the control has no schedule; choose one in ContamW"))
            }),
        }
    }

    fn object(&self) -> String {
        format!("control {} ({})", self.index + 1, self.control.code)
    }

    /// Reports the node, and returns a formula to go on with.
    fn refuse(&mut self, message: impl Into<String>) -> String {
        self.nodes.draft.refuse(self.control.line, self.object(), message);
        "0".into()
    }

    /// The first or the second input, as it is written in a formula.
    fn input(&mut self, which: usize) -> String {
        match self.control.inputs[which] {
            Some(source) => self.read(source),
            None => self.refuse(format!("input {} is not connected; connect it in ContamW", which + 1)),
        }
    }

    /// The formula for another node's output. If that node comes later in CONTAM's order, it is the last step's value.
    fn read(&mut self, source: usize) -> String {
        let later =
            (self.nodes.draft.project.controls[source].order, source) >= (self.control.order, self.index);
        match self.nodes.output(source, SignalUnit::Plain) {
            Value::String(name) if later => format!("if(time_step, previous({}), 0)", quote(&name)),
            Value::String(name) => quote(&name),
            constant => number(constant.as_f64().unwrap_or(0.0)),
        }
    }

    /// Adds a control that holds a part of this node's state, and returns its quoted name. `text` is given
    /// the formula for that control's own last value.
    fn state_control(&mut self, part: &str, initial: f64, text: impl FnOnce(&str) -> String) -> String {
        let name = self.nodes.draft.signal_name(&format!("{}/{part}", self.name));
        let mut object = formula(text(&format!("previous({})", quote(&name))));
        if initial != 0.0 {
            object["initial"] = initial.into();
        }
        self.nodes.draft.put("controls", &name, self.control.line, object);
        quote(&name)
    }
}

fn formula(text: String) -> Value {
    json!({"type": "formula", "formula": text})
}

pub(super) fn quote(name: &str) -> String {
    if name.contains('\'') { format!("\"{name}\"") } else { format!("'{name}'") }
}

/// A number that may stand beside any operator.
fn number(value: f64) -> String {
    if value < 0.0 { format!("({value})") } else { value.abs().to_string() }
}
