//! A progress bar on standard error, for runs that keep a person waiting at a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use std::sync::Mutex;

use crate::physics::wind::Watcher;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const SHOWN_AFTER: Duration = Duration::from_millis(500);

/// The bar is cleared when this is dropped.
pub(super) struct Progress {
    noun: &'static str,
    /// `None` if standard error is not a terminal.
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(super) fn start(noun: &'static str) -> Self {
        Self { noun, started: io::stderr().is_terminal().then(Instant::now), bar: None }
    }

    pub(super) fn reach(&mut self, done: usize, count: usize) {
        let done = done as u64;
        if let Some(bar) = &self.bar {
            bar.set_position(done);
        } else if self.started.is_some_and(|started| started.elapsed() > SHOWN_AFTER) {
            self.bar.insert(bar(self.noun, count).with_position(done)).reset_eta();
        }
    }
}

/// Makes a bar, which draws nothing unless standard error is a terminal.
fn bar(noun: &str, count: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {msg} {pos} of {len}, {eta} left")
        .expect("the template is valid");
    ProgressBar::new(count as u64)
        .with_style(style)
        .with_message(noun.to_owned())
        .with_finish(ProgressFinish::AndClear)
}

/// A progress bar for the directions of a wind field, each of which takes seconds.
#[derive(Debug, Default)]
pub(super) struct WindProgress(Mutex<Option<ProgressBar>>);

impl Watcher for WindProgress {
    fn reach(&self, done: usize, of: usize) {
        let Ok(mut shown) = self.0.lock() else { return };
        if done < of {
            shown.get_or_insert_with(|| bar("wind direction", of)).set_position(done as u64);
        } else {
            *shown = None;
        }
    }
}
