//! What the report keeps of the steps as they pass. Its size has a limit, whatever the run's length.

use chrono::{Datelike, Timelike};

use crate::base::text::time::{DAY, HOUR};
use crate::engine::results::step::Step;
use crate::model::network::Network;

/// The outdoor air changes per hour needed by a zone that states no need: ASHRAE 62-1989's guide for dwellings.
pub(super) const GUIDE: f64 = 0.35;
/// The hours of a leap year. A run with more steps is averaged into this many frames.
const MOST_FRAMES: usize = 8785;
/// The most characters that all zones' encoded series may take together.
const MOST_LETTERS: usize = 8_800_000;
const LETTERS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The zones at one step.
#[derive(Clone, Default, serde::Serialize)]
pub(super) struct Snapshot {
    pub time: Option<String>,
    pub temperature: f64,
    pub pressure: f64,
    pub wind: f64,
    /// Each zone's pressure and temperature. The report takes those of the zones that it lists.
    #[serde(skip)]
    pub zones: Vec<[f32; 2]>,
}

#[derive(Default)]
pub(in crate::output) struct History {
    /// The outdoor air changes that each zone needs, 1/h.
    pub(super) needs: Vec<f64>,
    volumes: Vec<f64>,
    /// The steps in a frame, and the zones for each that has a series.
    stride: usize,
    sparseness: usize,
    /// For each frame: the seconds since 1970 or since the start, the outdoor temperature, the wind's speed, and the
    /// building's outdoor air changes.
    pub(super) frames: Vec<[f64; 4]>,
    /// By frame, the outdoor air changes of the zones that have a series.
    changes: Vec<f32>,
    pub(super) dated: bool,
    /// The periods are months, or else the hours of the day.
    pub(super) by_month: bool,
    /// The steps in each period, and for each zone those of them with too little air.
    pub(super) steps: [u32; 24],
    pub(super) short: Vec<[u32; 24]>,
    /// The coldest and the warmest step among the calmer ones, with their scores.
    pub(super) extremes: [Option<(f64, Snapshot)>; 2],
}

impl History {
    pub fn new(network: &Network) -> Self {
        let rooms = network.rooms();
        Self {
            needs: rooms
                .iter()
                .map(|room| match room.required_outdoor_air {
                    Some(flow) => flow * HOUR / room.volume,
                    // Nobody stays in a shaft.
                    None if room.shaft.is_some() => 0.0,
                    None => GUIDE,
                })
                .collect(),
            volumes: rooms.iter().map(|room| room.volume).collect(),
            short: vec![[0; 24]; rooms.len()],
            ..Self::default()
        }
    }

    fn width(&self) -> usize {
        self.needs.len().div_ceil(self.sparseness)
    }

    pub fn add(&mut self, step: &Step) {
        // A step that is stamped with its end belongs to the hour before.
        let time =
            step.time().map(|time| time - chrono::TimeDelta::milliseconds(step.ends_interval().into()));
        if step.index() == 0 {
            self.stride = step.count().div_ceil(MOST_FRAMES);
            self.sparseness =
                (self.needs.len() * step.count().div_ceil(self.stride)).div_ceil(MOST_LETTERS).max(1);
            (self.dated, self.by_month) = (time.is_some(), step.count() as f64 * step.seconds() > 62.0 * DAY);
        }
        let (first, width) = (step.index() - step.index() % self.stride, self.width());
        if step.index() == first {
            let seconds = time.map_or(step.elapsed(), |time| time.and_utc().timestamp_millis() as f64 / 1e3);
            self.frames.push([seconds, 0.0, 0.0, 0.0]);
            self.changes.resize(self.changes.len() + width, 0.0);
        }
        let period = time.map_or(0, |time| if self.by_month { time.month0() } else { time.hour() }) as usize;
        let (share, start) = (1.0 / self.stride.min(step.count() - first) as f64, self.changes.len() - width);
        let zones = || (0..).map_while(|zone| step.zone(zone));
        let (mut fresh, mut volume) = (0.0, f64::MIN_POSITIVE);
        self.steps[period] += 1;
        for (((zone, need), short), own) in zones().zip(&self.needs).zip(&mut self.short).zip(&self.volumes) {
            short[period] += u32::from(zone.outdoor_air_changes < *need);
            (fresh, volume) = (fresh + zone.outdoor_air_changes * own, volume + own);
        }
        for (sum, zone) in self.changes[start..].iter_mut().zip(zones().step_by(self.sparseness)) {
            *sum += (share * zone.outdoor_air_changes) as f32;
        }
        let values = [step.outdoor_temperature(), step.wind_speed(), fresh / volume];
        for (sum, value) in self.frames.last_mut().into_iter().flat_map(|frame| &mut frame[1..]).zip(values) {
            *sum += share * value;
        }
        for (extreme, sign) in self.extremes.iter_mut().zip([-1.0, 1.0]) {
            let score = sign * step.outdoor_temperature() - step.wind_speed().powi(2);
            if extreme.as_ref().is_none_or(|(best, _)| score > *best) {
                let snapshot = Snapshot {
                    time: step.time().map(|time| time.format("%-d %b, %H:%M").to_string()),
                    temperature: step.outdoor_temperature(),
                    pressure: step.outdoor_pressure(),
                    wind: step.wind_speed(),
                    zones: zones().map(|zone| [zone.pressure as f32, zone.temperature as f32]).collect(),
                };
                *extreme = Some((score, snapshot));
            }
        }
    }

    /// Two letters for each frame where there is room, or else one.
    pub(super) fn letters(&self) -> usize {
        if 4 * self.changes.len() <= MOST_LETTERS { 2 } else { 1 }
    }

    /// A zone's largest value, and as digits of base 64 the square root of each frame's share of that.
    pub(super) fn series(&self, zone: usize) -> Option<(f32, String)> {
        let column = zone.is_multiple_of(self.sparseness).then_some(zone / self.sparseness)?;
        let values: Vec<f32> = self.changes[column..].iter().step_by(self.width()).copied().collect();
        let (most, letters) = (values.iter().copied().fold(1e-9, f32::max), self.letters());
        let mut text = String::with_capacity(letters * values.len());
        for value in values {
            let code = ((value / most).sqrt() * ((1 << (6 * letters)) - 1) as f32 + 0.5) as usize;
            text.extend((0..letters).rev().map(|place| char::from(LETTERS[(code >> (6 * place)) % 64])));
        }
        Some((most, text))
    }
}
