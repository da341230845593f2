//! Week schedules and the columns of values files → the building file's schedules, each written when first used.

use serde_json::{Map, Value, json};

use super::draft::{Draft, SignalUnit, described, mention};
use super::files;
use super::records::{DaySchedule, ValuesFile};
use crate::base::text::quoted;

/// Seconds in a day.
pub(super) const DAY: u32 = 86_400;
const WEEKDAYS: [&str; 7] = ["sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"];

/// The name of the schedule that stands for a week schedule.
pub(super) fn week(draft: &mut Draft, index: usize, unit: SignalUnit) -> Value {
    let key = (format!("week {index}"), unit);
    if let Some(name) = draft.signals.get(&key) {
        return name.clone();
    }
    let project = draft.project;
    let week = &project.week_schedules[index];
    let days = week.days.map(|day| &project.day_schedules[day]);
    let linear = days.iter().any(|day| day.linear && !is_constant(day));
    let days = days.map(|schedule| day(schedule, unit, linear));
    let mut schedule = shortest_week(&days);
    if days.iter().any(Value::is_object) {
        schedule.insert("interpolation".into(), if linear { "linear" } else { "step_after" }.into());
    } else if days.iter().any(|day| *day != days[0]) {
        schedule.insert("interpolation".into(), "step_after".into());
    }
    let name = draft.signal_name(week.name);
    draft.put("schedules", &name, week.line, described(schedule, week.description));
    draft.signals.entry(key).or_insert(name.into()).clone()
}

/// The name of the schedule that reads a column of a values file, for the record at `line`.
pub(super) fn column(
    draft: &mut Draft,
    file: ValuesFile,
    column: &str,
    unit: SignalUnit,
    line: usize,
) -> Value {
    let key = (format!("{file:?} {column}"), unit);
    if let Some(name) = draft.signals.get(&key) {
        return name.clone();
    }
    let run = &draft.project.run;
    let (kind, written) = match file {
        ValuesFile::Continuous => ("continuous values file", run.continuous_values_file),
        ValuesFile::Discrete => ("discrete values file", run.discrete_values_file),
    };
    let object = format!("value {}", quoted(column));
    let value = match written.map(|written| (written, files::find(draft.folder, written.value))) {
        Some((_, Some(path))) => {
            let name = draft.signal_name(column);
            draft.put("schedules", &name, line, json!({"file": path, "column": column}));
            match unit {
                SignalUnit::Plain => name.into(),
                SignalUnit::Temperature => draft.formula(
                    &format!("{name} °C"),
                    line,
                    format!("{} - {}", mention(&name), -unit.convert(0.0)),
                ),
            }
        }
        Some((written, None)) => {
            let name = files::name(written.value);
            let message = format!("the {kind} \"{name}\" was not found; put it beside the project");
            draft.refuse(written.line, object, message);
            Value::Null
        }
        None => {
            draft.refuse(line, object, format!("the project names no {kind} to read this from; choose one"));
            Value::Null
        }
    };
    draft.signals.entry(key).or_insert(value).clone()
}

fn is_constant(day: &DaySchedule) -> bool {
    day.points.iter().all(|point| point.1 == day.points[0].1)
}

/// One day of a week that is `linear` or stepped as a whole. In a linear week, a step takes one second.
fn day(day: &DaySchedule, unit: SignalUnit, linear: bool) -> Value {
    if is_constant(day) {
        return unit.convert(day.points[0].1).into();
    }
    let mut points: Vec<(u32, f64)> = Vec::new();
    for &(time, value) in &day.points {
        match points.last().copied() {
            None => {
                points.extend([(0, value)].into_iter().chain((linear && time > 0).then_some((time, value))))
            }
            Some((_, before)) if !linear => {
                if value != before && time < DAY {
                    points.push((time, value));
                }
            }
            Some((last, _)) if day.linear => points.push((time.max(last + 1), value)),
            Some((_, before)) => points.extend([(time, before), (time + 1, value)]),
        }
    }
    if let Some(&(_, value)) = points.last().filter(|last| linear && last.0 < DAY) {
        points.push((DAY, value));
    }
    let within = points.into_iter().filter(|point| point.0 <= DAY);
    within.map(|(time, value)| (clock(time), unit.convert(value))).collect()
}

/// The twelve day types under as few keys as will do.
pub(super) fn shortest_week(days: &[Value; 12]) -> Map<String, Value> {
    let mut keys = Map::new();
    let same = |group: &[usize]| group.iter().all(|&day| days[day] == days[group[0]]);
    if same(&[0, 1, 2, 3, 4, 5, 6]) {
        keys.insert("day".into(), days[0].clone());
    } else {
        for (key, group) in [("weekdays", &[1, 2, 3, 4, 5][..]), ("weekend", &[6, 0])] {
            if same(group) {
                keys.insert(key.into(), days[group[0]].clone());
            } else {
                keys.extend(group.iter().map(|&day| (WEEKDAYS[day].into(), days[day].clone())));
            }
        }
    }
    let special = (7..12).filter(|&day| !same(&[0, 1, 2, 3, 4, 5, 6, day]));
    let special: Map<_, _> = special.map(|day| ((day + 1).to_string(), days[day].clone())).collect();
    if !special.is_empty() {
        keys.insert("day_types".into(), special.into());
    }
    keys
}

/// "06:30", or "06:30:15".
pub(super) fn clock(seconds: u32) -> String {
    let minutes = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) { minutes } else { format!("{minutes}:{:02}", seconds % 60) }
}
