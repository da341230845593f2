//! Reports the zones that air cannot leave.

use crate::base::text::number::figure;
use crate::input::build::Draft;
use crate::input::document::faults::{Faults, listed};
use crate::model::network::Network;

/// Fixed flows that differ by less than this share count as balanced.
const BALANCED: f64 = 1e-9;

/// A sealed group is an error if its fixed flows can never balance, and otherwise gets a warning.
pub(crate) fn check(draft: &Draft, errors: &mut Faults, warnings: &mut Faults) {
    let Draft { network, lacks_link: Some(lacks_link) } = draft else { return };
    let groups = network.sealed_groups();
    for (group, flows) in groups.iter().zip(network.fixed_flows_across(&groups)) {
        if group.iter().any(|&zone| lacks_link[zone]) {
            continue;
        }
        let rooms = rooms(network, group);
        let path = [
            if group[0] < network.room_count { "zones" } else { "junctions" },
            &network.zones[group[0]].name,
        ];
        let excess = |least: f64, most: f64| (least > most * (1.0 + BALANCED)).then(|| figure(least - most));
        let links = listed(flows.links.iter().copied(), "and");
        let advice = "add a leak or an opening, or balance the flows";
        if let Some(excess) = excess(flows.inflow.0, flows.outflow.1) {
            let message = format!(
                "fixed flows ({links}) bring a net {excess} kg/s into {rooms}, with no way out; {advice}"
            );
            errors.add(&path, message);
        } else if let Some(excess) = excess(flows.outflow.0, flows.inflow.1) {
            let message = format!(
                "fixed flows ({links}) take a net {excess} kg/s out of {rooms}, with no way in; {advice}"
            );
            errors.add(&path, message);
        } else {
            let message = format!(
                "no leak or opening leads from {rooms} to outdoors, so only the air shut in sets the pressure; \
                 add a link unless that is meant"
            );
            warnings.add(&path, message);
        }
    }
}

fn rooms(network: &Network, group: &[usize]) -> String {
    let names = listed(group.iter().map(|&zone| network.zones[zone].name.as_str()), "and");
    format!("{} {names}", if group.len() == 1 { "zone" } else { "zones" })
}
