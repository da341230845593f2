//! Kinetic reactions. CONTAM gives a matrix: a species' own rate is its net gain, and the rate from another
//! takes nothing from that one.

use serde_json::json;

use crate::input::import::contam::draft::{Draft, UniqueNames};

pub(super) fn translate(draft: &mut Draft) {
    let project = draft.project;
    let mut places = vec![Vec::new(); project.reactions.len()];
    let zones = project.zones.iter().map(|zone| zone.reaction).zip(&draft.zone_names);
    let junctions = project.junctions.iter().map(|junction| junction.reaction).zip(&draft.junction_names);
    for (reaction, name) in zones.chain(junctions).filter_map(|(reaction, name)| Some((reaction?, name))) {
        places[reaction].push(name.clone());
    }
    let mut names = UniqueNames::default();
    for (reaction, zones) in project.reactions.iter().zip(places).filter(|(_, zones)| !zones.is_empty()) {
        for &(product, source, rate) in &reaction.rates {
            if rate == 0.0 || draft.carries(product).and(draft.carries(source)).is_none() {
                continue;
            }
            let keys = if product == source && rate < 0.0 {
                json!({"from": source, "rate": -rate, "zones": zones})
            } else {
                json!({"from": source, "to": product, "rate": rate, "consumes": false, "zones": zones})
            };
            draft.put("reactions", &names.take(reaction.name), reaction.line, keys);
        }
    }
}
