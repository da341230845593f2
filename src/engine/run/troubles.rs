//! Counts the steps in which a control did not do as asked, and words the warnings.

use std::collections::BTreeMap;

use super::Run;
use crate::base::text::number::figure;
use crate::engine::coupling::MOST_REPEATS;
use crate::physics::control::Trouble;

/// Steps, by control and trouble.
#[derive(Clone, Default)]
pub(super) struct Troubles(BTreeMap<(usize, Trouble), usize>);

impl Troubles {
    pub fn add_step(&mut self, troubles: impl Iterator<Item = (usize, Trouble)>) {
        troubles.for_each(|key| *self.0.entry(key).or_default() += 1);
    }

    pub fn absorb(&mut self, later: Self) {
        later.0.into_iter().for_each(|(key, steps)| *self.0.entry(key).or_default() += steps);
    }

    pub fn warnings(&self, run: &Run) -> Vec<String> {
        let word = |(&(control, trouble), steps): (&(usize, Trouble), &usize)| {
            let control = &run.context.network.controls.list[control];
            let (least, most) = control.range();
            let when = match run.clock.len() {
                1 => String::new(),
                all => format!(" in {steps} of {all} steps"),
            };
            let stuck = |which: &str, output: f64| {
                format!(
                    "misses its set point{when}, even at its {which} output, {}; \
                     check its limits, the size of what it drives, and that this moves its input the right way",
                    figure(output)
                )
            };
            let what = match trouble {
                Trouble::Undefined => format!(
                    "has a formula with no value{when}, as after a division by zero, and 0 was used; guard it with if()"
                ),
                Trouble::Negative => {
                    format!(
                        "is negative{when}, which shuts the links that it multiplies; limit it with max(0, …)"
                    )
                }
                Trouble::AtLeast => stuck("least", least),
                Trouble::AtMost => stuck("greatest", most),
                Trouble::Missed => format!(
                    "finds no output that meets its set point{when}; its input jumps, or another hold works against it"
                ),
                Trouble::Unsettled => format!(
                    "did not settle in {MOST_REPEATS} solutions, because its own effect changes it back; \
                     the results are the last of them, so use a \"hold\", or run through time"
                ),
            };
            format!("control {:?} {what}", control.name)
        };
        self.0.iter().map(word).collect()
    }
}
