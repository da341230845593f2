//! Counts the steps in which a control did not do as asked, and words the warnings.

use super::Run;
use super::step_counts::{StepCounts, in_steps};
use crate::base::text::number::figure;
use crate::engine::coupling::MOST_REPEATS;
use crate::physics::control::{TICK, Trouble};

/// Steps, by control and trouble.
pub(super) type Troubles = StepCounts<(usize, Trouble)>;

impl Troubles {
    pub fn warnings(&self, run: &Run) -> Vec<String> {
        let is_hunting = |(key, _): &(&(usize, Trouble), &usize)| key.1 == Trouble::Hunts;
        let others = match self.0.iter().filter(is_hunting).count() {
            0 | 1 => String::new(),
            count => format!(", and so do {} more", count - 1),
        };
        let word = |(&(control, trouble), steps): (&(usize, Trouble), &usize)| {
            let control = &run.context.network.controls.list[control];
            let (least, most) = control.range();
            let when = in_steps(*steps, run.clock.len());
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
                Trouble::Chatters => format!(
                    "kept switching straight back{when}, so there it was only read every {} s; give it a deadband that \
                     its own effect takes longer to cross, or use a \"hold\"",
                    figure(run.clock.at(0).seconds.min(TICK))
                ),
                Trouble::Forgets => format!(
                    "misses a pulse{when}, because previous() reads only the end of each reported step; to latch, use a \
                     \"switch\" with a wide deadband, and to run on, a \"lag\""
                ),
                Trouble::Hunts => format!(
                    "swings from step to step{when}{others}, because in fixed steps it reads the step before; use --stepping auto"
                ),
                Trouble::Unsettled => format!(
                    "did not settle in {MOST_REPEATS} solutions, because its own effect changes it back; \
                     the results are the last of them, so use a \"hold\", or run through time"
                ),
            };
            format!("control {:?} {what}", control.name)
        };
        let worst = self.0.iter().filter(is_hunting).max_by_key(|(_, steps)| **steps);
        self.0.iter().filter(|each| !is_hunting(each)).chain(worst).map(word).collect()
    }
}
