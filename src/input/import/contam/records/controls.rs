//! Control nodes.

use super::ValuesFile;

#[derive(Debug)]
pub(crate) struct Control<'a> {
    pub line: usize,
    /// `<none>` if the user gave no name.
    pub name: &'a str,
    pub description: &'a str,
    /// The type as the file writes it, such as `pi1`.
    pub code: &'a str,
    pub kind: ControlKind<'a>,
    /// Its place in the order of evaluation.
    pub order: usize,
    /// Positions in the same list of controls.
    pub inputs: [Option<usize>; 2],
}

#[derive(Debug)]
pub(crate) enum ControlKind<'a> {
    /// `sns`
    Sensor(Sensor<'a>),
    /// `sch`: a week schedule.
    Schedule(Option<usize>),
    /// `set`
    Constant(f64),
    /// `cvf` and `dvf`
    Column(ValuesFile, &'a str),
    /// `log`
    Report { offset: f64, scale: f64 },
    /// `mod`
    Modifier { offset: f64, scale: f64 },
    /// `hys`
    Hysteresis { slack: f64, slope: f64, start: f64 },
    /// `dls`: day schedules.
    ScheduledDelay { rise: Option<usize>, fall: Option<usize> },
    /// `dlx`: seconds.
    ExponentialDelay { rise: f64, fall: f64 },
    /// `rav`: seconds.
    RunningAverage(f64),
    /// `lbs` and `ubs`
    Band(f64),
    /// `pc1`
    Proportional { kp: f64 },
    /// `pi1`
    ProportionalIntegral { kp: f64, ki: f64, start_output: f64, start_error: f64 },
    /// `sup`: only a mark. The nodes of its element follow it in the list.
    Super,
    /// `sum`, `avg`, `max` and `min`: positions in the same list of controls.
    Many(Vec<usize>),
    /// `ply`: the coefficients as written.
    Polynomial(Vec<f64>),
    /// The types that have no data, told apart by their code.
    Plain,
}

#[derive(Debug)]
pub(crate) struct Sensor<'a> {
    /// Whether the offset and the scale apply.
    pub scaled: bool,
    /// Whether the time constant applies.
    pub lagging: bool,
    pub offset: f64,
    pub scale: f64,
    pub time_constant: f64,
    /// The number of what is sensed, as written: from 1 and unchecked, and −1 for outdoors.
    pub source: i64,
    /// 1 zone, 2 path, 3 junction, 4 duct, 5 occupant, 6 terminal.
    pub source_kind: usize,
    /// 0 mass fraction, 1 temperature, 2 flow, 3 pressure drop, 4 gauge pressure.
    pub measure: usize,
    pub species: &'a str,
}
