//! The checked controls of a building.

use super::formula::{Formula, Operand};
use super::nature::{Nature, Natures};
use crate::base::varying::Varying;

/// All controls. Their signals follow those of the schedules, in the file's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Controls {
    pub list: Vec<Control>,
    /// Each control comes after those that it reads.
    pub order: Vec<usize>,
    pub sensors: Vec<Sensor>,
    pub natures: Natures,
}

#[derive(Clone, Debug)]
pub(crate) struct Control {
    pub name: String,
    pub input: Formula,
    /// While this is not true, the control rests at its least value.
    pub when: Formula,
    pub rule: Rule,
    /// The least and the greatest output.
    pub limits: (f64, f64),
    /// The output before the run's start.
    pub initial: Option<f64>,
    /// The values that all that it drives can take; `None` if it drives nothing itself.
    pub drives: Option<(f64, f64)>,
    /// Whether a negative output is a mistake worth a warning, rather than a way to say "shut".
    pub multiplies: bool,
}

/// How an output follows from the input. Times are in seconds.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Follow,
    /// On beyond the threshold, and off once back by the deadband. `side` is 1 for above, −1 for below.
    Switch {
        threshold: Formula,
        side: f64,
        deadband: f64,
    },
    /// From the least output at one input to the greatest at the other.
    Proportional {
        from: f64,
        to: f64,
    },
    Pi {
        target: Formula,
        gain: f64,
        integral_time: f64,
    },
    /// Whatever output brings the input to the target within the step.
    Hold {
        target: Formula,
        /// If the target is only a floor (1) or a ceiling (−1): the way in which more output moves the input.
        bound: Option<f64>,
    },
    Lag {
        rising: f64,
        falling: f64,
    },
    Delay {
        time: f64,
    },
    Average {
        time: f64,
    },
}

/// A zone as a whole, or at one height in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Spot {
    pub zone: usize,
    /// As bits, so that like sensors can be found by their hash.
    height: Option<u64>,
}

impl Spot {
    #[inline(always)]
    pub fn whole(zone: usize) -> Self {
        Self { zone, height: None }
    }

    pub fn at(zone: usize, height: f64) -> Self {
        Self { zone, height: Some(height.to_bits()) }
    }

    /// Above the zone's level, m.
    #[inline(always)]
    pub fn height(self) -> Option<f64> {
        self.height.map(f64::from_bits)
    }
}

/// Something that is read from a solution, with the index of its species or link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sensor {
    Pressure(Spot),
    DatumPressure(Spot),
    /// Of a zone whose temperature is solved.
    Temperature(Spot),
    /// In the species' unit.
    Concentration(usize, Spot),
    MassFraction(usize, Spot),
    MassFlow(usize),
    VolumeFlow(usize),
    PressureDrop(usize),
}

impl Sensor {
    /// Whether it reads something that builds up over time, and not the air's pressures and flows.
    pub fn is_stored(self) -> bool {
        matches!(self, Self::Temperature(_) | Self::Concentration(..) | Self::MassFraction(..))
    }

    /// The species that it measures, if any.
    pub fn species(self) -> Option<usize> {
        match self {
            Self::Concentration(species, _) | Self::MassFraction(species, _) => Some(species),
            _ => None,
        }
    }
}

impl Control {
    /// A control whose output is its input.
    pub fn following(name: &str, input: Formula) -> Self {
        Self {
            name: name.to_owned(),
            input,
            when: Formula::constant(1.0),
            rule: Rule::Follow,
            limits: (f64::MIN, f64::MAX),
            initial: None,
            drives: None,
            multiplies: false,
        }
    }

    /// What the building gets of an output.
    pub fn signal(&self, output: f64) -> f64 {
        self.drives.map_or(output, |(least, most)| output.max(least).min(most))
    }

    /// The least and the greatest signal.
    pub fn range(&self) -> (f64, f64) {
        (self.signal(self.limits.0), self.signal(self.limits.1))
    }

    /// Whether its output is its input, later or smoother.
    pub fn is_filter(&self) -> bool {
        matches!(self.rule, Rule::Lag { .. } | Rule::Delay { .. } | Rule::Average { .. })
    }

    /// The threshold or the set point.
    pub fn target(&self) -> Option<&Formula> {
        match &self.rule {
            Rule::Switch { threshold: target, .. } | Rule::Pi { target, .. } | Rule::Hold { target, .. } => {
                Some(target)
            }
            _ => None,
        }
    }

    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        [&self.input, &self.when].into_iter().chain(self.target()).flat_map(Formula::operands)
    }

    /// The signals that must be known before this control's output is.
    pub fn needs(&self) -> impl Iterator<Item = usize> {
        let reads_later = match self.rule {
            Rule::Hold { .. } => true,
            Rule::Delay { .. } => self.initial.is_some(),
            _ => false,
        };
        let now = [&self.input].into_iter().chain(self.target()).filter(move |_| !reads_later);
        now.chain([&self.when]).flat_map(Formula::operands).filter_map(|operand| match operand {
            Operand::Signal(signal) | Operand::Temperature(_, Varying::Signal(signal)) => Some(signal),
            _ => None,
        })
    }

    pub fn reads_weather(&self) -> bool {
        self.operands().any(|operand| matches!(operand, Operand::Weather(_)))
    }

    fn remembers(&self) -> bool {
        let by_rule = match self.rule {
            Rule::Follow | Rule::Proportional { .. } => false,
            Rule::Switch { deadband, .. } => deadband > 0.0,
            _ => true,
        };
        by_rule || self.operands().any(|operand| matches!(operand, Operand::Previous(_) | Operand::TimeStep))
    }
}

impl Controls {
    /// Whether a control drives the building with a value that follows smoothly from its sensors.
    pub fn closes_loop(&self, index: usize) -> bool {
        self.natures.outputs[index].feeds_back && self.list[index].drives.is_some()
    }

    /// By schedule, a control that follows from it and counts in `time_step`, if there is one.
    pub fn counting_steps(&self, schedules: usize) -> Vec<Option<usize>> {
        let mut readers = vec![None; schedules + self.list.len()];
        let counts =
            |&index: &usize| self.list[index].operands().any(|operand| matches!(operand, Operand::TimeStep));
        let mut open: Vec<(usize, usize)> =
            (0..self.list.len()).filter(counts).map(|index| (index, index)).collect();
        while let Some((index, reader)) = open.pop() {
            for operand in self.list[index].operands() {
                if let Operand::Signal(signal) | Operand::Previous(signal) = operand
                    && readers[signal].replace(reader).is_none()
                {
                    open.extend(signal.checked_sub(schedules).map(|control| (control, reader)));
                }
            }
        }
        readers.truncate(schedules);
        readers
    }

    /// Whether an output may do more within a step than follow the weather, the schedules and the solution of the moment.
    pub fn act_within_steps(&self) -> bool {
        let takes_time = |control: &Control| control.is_filter() || matches!(control.rule, Rule::Pi { .. });
        let follows_clock =
            |(control, nature): (&Control, &Nature)| control.drives.is_some() && nature.reads_clock;
        self.natures.may_cross()
            || self.list.iter().any(takes_time)
            || self.list.iter().zip(&self.natures.outputs).any(follows_clock)
    }

    /// Whether a step depends on the steps before it: some control remembers, or feeds a result back.
    /// `first` is the signal of the first control.
    pub fn link_steps(&self, first: usize) -> bool {
        let mut senses = vec![false; first + self.list.len()];
        self.order.iter().any(|&index| {
            let control = &self.list[index];
            senses[first + index] = control.needs().any(|signal| senses[signal])
                || control.operands().any(|operand| matches!(operand, Operand::Reading(_)));
            control.remembers() || (senses[first + index] && control.drives.is_some())
        })
    }
}
