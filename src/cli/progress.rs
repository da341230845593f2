//! A progress bar on standard error, for runs that keep a person waiting at a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crate::Step;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const SHOWN_AFTER: Duration = Duration::from_millis(500);

/// The bar is cleared when this is dropped.
pub(super) struct Progress {
    /// `None` if standard error is not a terminal.
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(super) fn start() -> Self {
        Self { started: io::stderr().is_terminal().then(Instant::now), bar: None }
    }

    pub(super) fn reach(&mut self, step: &Step) {
        let done = step.index() as u64 + 1;
        if let Some(bar) = &self.bar {
            bar.set_position(done);
        } else if self.started.is_some_and(|started| started.elapsed() > SHOWN_AFTER) {
            let style = ProgressStyle::with_template("{wide_bar} step {pos} of {len}, {eta} left")
                .expect("the template is valid");
            let bar = ProgressBar::new(step.count() as u64).with_style(style).with_position(done);
            bar.reset_eta();
            self.bar = Some(bar.with_finish(ProgressFinish::AndClear));
        }
    }
}
