//! The files of CFD rooms: for each a picture, and its fields for ParaView.

use std::collections::HashSet;

use super::picture::{self, Passage};
use super::vtk::Mesh;
use super::xml;
use crate::base::text::number::fixed;
use crate::engine::results::room::RoomSummary;
use crate::engine::results::summary::Summary;
use crate::model::network::{CfdZone, Network};
use crate::physics::cfd::field::Field;

/// Starts each file's name, which keeps the names clear of hidden files, and of those that Windows reserves.
const PREFIX: &str = "room";
const EXTENSIONS: [&str; 2] = ["svg", "vtu"];
const LONGEST_STEM: usize = 64;

/// One CFD room's files.
pub(super) struct RoomFiles<'a> {
    network: &'a Network,
    zone: &'a str,
    room: &'a CfdZone,
    pub names: [String; 2],
}

impl<'a> RoomFiles<'a> {
    pub fn of(network: &'a Network) -> Vec<Self> {
        let mut taken = HashSet::new();
        let files = |(index, room): (usize, _)| {
            let zone = network.zones[index].name.as_str();
            let stem = unique_stem(zone, &mut taken);
            Self { network, zone, room, names: EXTENSIONS.map(|extension| format!("{stem}.{extension}")) }
        };
        network.cfd_rooms().map(files).collect()
    }

    /// The room's results, if the run solved it by CFD.
    pub fn solution<'s>(&self, summary: &'s Summary) -> Option<&'s RoomSummary> {
        summary.zones.get(self.zone)?.cfd.as_ref()
    }

    /// The contents of the files in `names`.
    pub fn contents(&self, summary: &Summary) -> Option<[String; 2]> {
        let solution = self.solution(summary)?;
        let title =
            summary.name.as_ref().map_or(self.zone.into(), |building| format!("{} – {building}", self.zone));
        let circumstances = format!(
            "{}, with {} °C outdoors and a wind of {} m/s",
            if summary.steps > 1 {
                format!("The last of {} steps", summary.steps)
            } else {
                "Steady flow".into()
            },
            fixed(summary.weather.temperature.last, 1),
            fixed(summary.weather.wind_speed.last, 1),
        );
        let elements = [
            picture::draw(&title, &circumstances, solution, &self.passages(summary)),
            fields(&solution.field),
        ];
        Some(elements.map(|element| xml::document(&element)))
    }

    fn passages(&self, summary: &Summary) -> Vec<Passage<'a>> {
        let names: Vec<&str> = self.network.links().map(|(_, _, link)| link.name.as_str()).collect();
        let passage = |&(link, end): &(usize, usize)| {
            let name = names[link];
            let leaving =
                summary.links.get(name).map_or([0.0; 2], |link| [link.forward.last, link.reverse.last]);
            Passage { name, inflow: leaving[1 - end], outflow: leaving[end] }
        };
        self.room.openings.iter().map(passage).collect()
    }
}

/// Lower-case ASCII words, which every file system keeps apart, and a number if they are taken.
fn unique_stem(zone: &str, taken: &mut HashSet<String>) -> String {
    let words =
        zone.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut plain = words.fold(PREFIX.to_owned(), |stem, word| stem + "-" + &word.to_ascii_lowercase());
    plain.truncate(LONGEST_STEM);
    let plain = plain.trim_end_matches('-');
    let (mut stem, mut count) = (plain.to_owned(), 1);
    while !taken.insert(stem.clone()) {
        count += 1;
        stem = format!("{plain}-{count}");
    }
    stem
}

/// The cells with air, in the plane z = 0, with y above the ground.
pub(super) fn fields(field: &Field) -> String {
    let elevations: Vec<f64> = field.lines[1].iter().map(|y| field.level + y).collect();
    let mut mesh = Mesh::rectilinear([&field.lines[0], &elevations, &[0.0]], |cell| field.holds_air[cell]);
    mesh.add("velocity (m/s)", |cell| [field.velocity[0][cell], field.velocity[1][cell], 0.0]);
    mesh.add("temperature (C)", |cell| [field.temperature[cell]]);
    mesh.add("pressure (Pa)", |cell| [field.pressure[cell]]);
    mesh.add("k (m2/s2)", |cell| [field.turbulent_energy[cell]]);
    for (name, fractions) in &field.species {
        mesh.add(&format!("{name} (kg/kg)"), |cell| [fractions[cell]]);
    }
    let warning = if field.converged { "" } else { "<!-- NOT CONVERGED -->\n" };
    warning.to_owned() + &mesh.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_zone_gets_a_safe_name_of_its_own() {
        let mut taken = HashSet::new();
        for (zone, stem) in [
            ("Stair A", "room-stair-a"),
            ("stair/a", "room-stair-a-2"),
            ("stair a 2", "room-stair-a-2-2"),
            ("../..\\CON", "room-con"),
            ("楼梯", "room"),
            ("-->", "room-2"),
        ] {
            assert_eq!(unique_stem(zone, &mut taken), stem);
        }
        assert_eq!(unique_stem(&"x".repeat(999), &mut taken).len(), LONGEST_STEM);
    }
}
