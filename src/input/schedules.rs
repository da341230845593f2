//! Builds the schedules, and checks that their values suit what they drive.

use std::path::Path;

use serde_json::Value;

use super::build::Builder;
use super::faults::quoted_name;
use super::names::section;
use super::validate::ScheduleUse;
use crate::base::text::number::figure;
use crate::physics::control::{Schedule, ScheduleFault, ScheduleFiles, ScheduleSpec};

impl<'a> Builder<'a, '_> {
    pub fn schedules(&mut self, folder: &Path) -> Vec<Schedule> {
        let mut files = ScheduleFiles::new(folder);
        let mut schedules = Vec::new();
        for (name, value) in section(self.root, "schedules") {
            let schedule = self.schedule(name, value, &mut files);
            self.signals.push(schedule.is_some().then_some(schedules.len()));
            schedules.extend(schedule);
        }
        self.warnings.add_elsewhere(schedules.iter().flat_map(Schedule::warnings));
        schedules
    }

    fn schedule(&mut self, name: &str, value: &'a Value, files: &mut ScheduleFiles) -> Option<Schedule> {
        let spec: ScheduleSpec = self.typed(&["schedules", name], value)?;
        self.checked_schedule(&["schedules", name], &spec, files)
    }

    pub fn checked_schedule(
        &mut self,
        place: &[&str],
        spec: &ScheduleSpec,
        files: &mut ScheduleFiles,
    ) -> Option<Schedule> {
        let faults = match spec.build(files) {
            Ok(schedule) => return Some(schedule),
            Err(faults) => faults,
        };
        for fault in faults {
            match fault {
                ScheduleFault::Key { path, message } => {
                    let path: Vec<&str> =
                        place.iter().copied().chain(path.iter().map(String::as_str)).collect();
                    self.errors.add(&path, message);
                }
                ScheduleFault::File(diagnostic) => self.errors.add_elsewhere([diagnostic]),
            }
        }
        None
    }

    /// Returns each name, with the values that all its uses allow.
    pub fn check_schedule_uses(
        &mut self,
        schedules: &[Schedule],
        uses: &[ScheduleUse],
    ) -> Vec<(String, (f64, f64))> {
        let names: Vec<&str> = section(self.root, "schedules").map(|(name, _)| name).collect();
        let ranges: Vec<(f64, f64)> = schedules.iter().map(Schedule::range).collect();
        let mut allowed = vec![(f64::MIN, f64::MAX); names.len()];
        for ScheduleUse { place, schedule, bounds } in uses.iter().filter(|each| each.schedule < names.len())
        {
            let (least, most) = allowed[*schedule];
            allowed[*schedule] = (least.max(bounds.least), most.min(bounds.most));
            let (Some(signal), Some(key)) = (self.signals[*schedule], place.last()) else { continue };
            let (least, most) = ranges[signal];
            if let Some(value) = [most, least].into_iter().find(|&value| !bounds.hold(value)) {
                let (name, complaint) = (quoted_name(names[*schedule]), bounds.complaint(value));
                let reached = figure(value);
                self.errors
                    .add(place, format!("schedule {name} reaches {reached}, but \"{key}\" {complaint}"));
            }
        }
        names.into_iter().map(String::from).zip(allowed).collect()
    }
}
