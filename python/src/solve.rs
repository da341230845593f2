//! A whole run, on a thread of its own so that Python can answer Ctrl-C.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use netsim::bindings::{self, Recorder};
use netsim::{Error, Series, Simulation, Step, Units};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde::Deserialize;

use crate::{Run, parse, raise};

#[derive(Deserialize)]
struct Request {
    run: Run,
    output: Output,
}

#[derive(Deserialize)]
struct Output {
    zones: bool,
    links: bool,
    inch_pound: bool,
    out: Option<PathBuf>,
    report: bool,
    threads: Option<usize>,
}

fn record(simulation: Simulation, output: Output, stopped: &AtomicBool) -> Result<(String, Recorder), Error> {
    let series = match (output.zones, output.links) {
        (_, true) => Series::All,
        (true, false) => Series::Zones,
        (false, false) => Series::None,
    };
    let simulation =
        simulation.units(if output.inch_pound { Units::InchPound } else { Units::Si }).report(output.report);
    let simulation = output.threads.into_iter().fold(simulation, Simulation::threads);
    let mut recorder = Recorder::new(&simulation, series);
    let observe = |step: &Step| {
        recorder.add(step);
        if recorder.is_full || stopped.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let summary = match output.out {
        Some(folder) => simulation.write(folder, series, observe),
        None => simulation.run_with(series, observe),
    };
    if recorder.is_full {
        return Err(bindings::error(
            "the series do not fit in memory; ask for fewer with series=, or run fewer steps",
        ));
    }
    Ok((summary?.to_json(), recorder))
}

type Bytes<'py> = Bound<'py, PyByteArray>;
type Table<'py> = (&'static str, Vec<String>, Bytes<'py>);

fn bytes<'py, T: Copy, const N: usize>(
    py: Python<'py>,
    values: &[T],
    of: impl Fn(T) -> [u8; N],
) -> PyResult<Bytes<'py>> {
    PyByteArray::new_with(py, N * values.len(), |room| {
        room.chunks_exact_mut(N).zip(values).for_each(|(room, &value)| room.copy_from_slice(&of(value)));
        Ok(())
    })
}

/// The summary; the steps' times, elapsed seconds and convergence; and the tables.
#[pyfunction]
pub fn solve<'py>(py: Python<'py>, request: &str) -> PyResult<(String, [Bytes<'py>; 3], Vec<Table<'py>>)> {
    let Request { run, output } = parse(request)?;
    let (stopped, (sender, outcome)) = (Arc::new(AtomicBool::new(false)), channel());
    let seen = stopped.clone();
    let work = move || drop(sender.send(run.with(|_, simulation| record(simulation, output, &seen))));
    std::thread::Builder::new().stack_size(8 << 20).spawn(work)?;
    let (summary, recorder) = py.detach(move || {
        loop {
            match outcome.recv_timeout(Duration::from_millis(50)) {
                Ok(outcome) => return outcome.map_err(raise),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(raise(bindings::error("netsim itself failed; please report this")));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            Python::attach(|py| py.check_signals()).inspect_err(|_| {
                stopped.store(true, Ordering::Relaxed);
                // A CFD or wind solution may take longer to notice, and then ends by itself.
                let _ = outcome.recv_timeout(Duration::from_millis(500));
            })?;
        }
    })?;
    let steps = [
        bytes(py, &recorder.times, i64::to_ne_bytes)?,
        bytes(py, &recorder.elapsed, f64::to_ne_bytes)?,
        bytes(py, &recorder.converged, |converged| [u8::from(converged)])?,
    ];
    let tables = recorder
        .tables
        .into_iter()
        .map(|table| Ok((table.name, table.headings, bytes(py, &table.values, f64::to_ne_bytes)?)));
    Ok((summary, steps, tables.collect::<PyResult<_>>()?))
}
