//! Finds a project's stacks of zones, and those that the user means.

use crate::base::diagnostic::Diagnostic;
use crate::base::text::quoted;
use crate::input::import::contam::draft::Draft;
use crate::input::import::contam::records::{Passage, Project};

/// Stands for every stack that shaft elements join.
const AUTO: &str = "auto";
const MOST_LISTED: usize = 20;

/// Zones on successive levels, each joined to the next by a path.
pub(super) struct Stack {
    /// The zones, from the bottom up.
    pub zones: Vec<usize>,
    /// The shaft and stairwell elements between them.
    pub passages: Vec<Passage>,
}

impl Stack {
    pub fn has_stairs(&self) -> bool {
        self.passages.contains(&Passage::Stair)
    }

    fn is_called(&self, draft: &Draft, name: &str) -> bool {
        let names = |&zone: &usize| [draft.project.zones[zone].name, &draft.zone_names[zone]];
        match name {
            AUTO => !self.passages.is_empty() && !self.has_stairs(),
            _ => self.zones.iter().flat_map(names).any(|own| own == name),
        }
    }

    /// Its lowest and its highest zone.
    pub fn extent(&self, draft: &Draft) -> String {
        let [bottom, top] = [0, self.zones.len() - 1].map(|end| quoted(&draft.zone_names[self.zones[end]]));
        format!("{bottom} to {top}")
    }
}

/// The stacks of these names. A name of none is an error.
pub(super) fn named(draft: &mut Draft, names: &[&str]) -> Vec<Stack> {
    let mut stacks = all(draft.project);
    for &name in names {
        if stacks.iter().any(|stack| stack.is_called(draft, name)) {
            continue;
        }
        let problem = match name {
            AUTO => "no stack of zones is joined by shaft elements alone".into(),
            _ => format!("{} is not a stack of zones", quoted(name)),
        };
        let listed: Vec<String> = stacks.iter().take(MOST_LISTED).map(|stack| stack.extent(draft)).collect();
        let advice = match stacks.len() - listed.len() {
            _ if stacks.is_empty() => "the project has none, so leave out --shaft".into(),
            0 => format!("name a zone of one of these: {}", listed.join(", ")),
            more => format!("name a zone of one of these: {}, and {more} more", listed.join(", ")),
        };
        draft.errors.push(Diagnostic::new(format!("{problem}; {advice}")));
    }
    stacks.retain(|stack| names.iter().any(|name| stack.is_called(draft, name)));
    stacks
}

/// Finds every stack, starting with those that shaft and stairwell elements join. Any other path joins only zones of one name that are in neither, since
/// beside those it is a leak through a floor.
fn all(project: &Project) -> Vec<Stack> {
    let zones = &project.zones;
    let mut joints: Vec<([usize; 2], Option<Passage>)> = Vec::new();
    for path in project.paths.iter().filter(|path| !path.supply_or_return) {
        let (Some(from), Some(to), Some(element)) = (path.from, path.to, path.element) else { continue };
        let ends = if zones[from].level < zones[to].level { [from, to] } else { [to, from] };
        if zones[ends[0]].level + 1 == zones[ends[1]].level {
            joints.push((ends, project.flow_elements[element].passage));
        }
    }
    joints.sort_by_key(|(_, passage)| passage.is_none());
    let mut above = vec![None; zones.len()];
    let (mut has_below, mut in_passage) = (vec![false; zones.len()], vec![false; zones.len()]);
    for ([low, high], passage) in joints {
        let alike = zones[low].name == zones[high].name && !in_passage[low] && !in_passage[high];
        if (passage.is_some() || alike) && above[low].is_none() && !has_below[high] {
            (above[low], has_below[high]) = (Some((high, passage)), true);
            [in_passage[low], in_passage[high]] = [passage.is_some(); 2];
        }
    }
    let stack = |bottom: usize| {
        let steps = || std::iter::successors(above[bottom], |&(zone, _)| above[zone]);
        Stack {
            zones: std::iter::once(bottom).chain(steps().map(|(zone, _)| zone)).collect(),
            passages: steps().filter_map(|(_, passage)| passage).collect(),
        }
    };
    let bottoms = (0..zones.len()).filter(|&zone| above[zone].is_some() && !has_below[zone]);
    let mut stacks: Vec<Stack> = bottoms.map(stack).collect();
    stacks.sort_by_key(|stack| stack.passages.is_empty());
    stacks
}
