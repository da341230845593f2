//! Refuses a run in which fixed flows fill or empty rooms that have no other way in or out.

use super::clock::Clock;
use crate::base::air::Air;
use crate::base::diagnostic::Diagnostic;
use crate::base::outdoor::Sample;
use crate::base::varying::Varying;
use crate::model::network::{Crossing, Network};

pub(super) fn check(network: &Network, clock: &Clock) -> Vec<Diagnostic> {
    let groups = network.sealed_groups();
    let crossings = network.crossings(&groups);
    let fed = groups.iter().zip(&crossings).filter(|(_, crossings)| !crossings.is_empty());
    fed.filter_map(|(zones, crossings)| {
        let surplus = (0..clock.len()).find_map(|step| surplus(network, crossings, &clock.at(step)))?;
        Some(refusal(network, zones, crossings, surplus))
    })
    .collect()
}

/// kg/s, unless the flows balance, or depend on a control and so are not known before the run.
fn surplus(network: &Network, crossings: &[Crossing], sample: &Sample) -> Option<f64> {
    let value = |varying| match varying {
        Varying::Constant(constant) => Some(constant),
        Varying::Signal(signal) => Some(network.schedules.get(signal)?.value(&sample.moment)),
    };
    let density = |node: usize| {
        let celsius = network
            .zones
            .get(node)
            .map_or(Some(sample.outdoor.temperature), |zone| value(zone.temperature))?;
        Some(Air::dry(celsius, sample.outdoor.pressure).density)
    };
    let (mut net, mut gross) = (0.0, 0.0);
    for Crossing { ends, link, flow, inwards } in crossings {
        let flow = flow.mass_flow(density(ends[0])?, density(ends[1])?) * link.count * value(link.opening)?;
        (net, gross) = (net + inwards * flow, gross + flow.abs());
    }
    (net.abs() > 1e-9 * gross).then_some(net)
}

fn refusal(network: &Network, zones: &[usize], crossings: &[Crossing], surplus: f64) -> Diagnostic {
    const MOST_NAMED: usize = 10;
    let list = |names: Vec<&String>| {
        let named: Vec<String> = names.iter().take(MOST_NAMED).map(|name| format!("{name:?}")).collect();
        named.join(", ") + if names.len() > MOST_NAMED { " and more" } else { "" }
    };
    let rooms = list(zones.iter().map(|&zone| &network.zones[zone].name).collect());
    let links = list(crossings.iter().map(|crossing| &crossing.link.name).collect());
    let way = if surplus > 0.0 { "into" } else { "out of" };
    Diagnostic::new(format!(
        "the fixed flows {links} move a net {:.3e} kg/s {way} {rooms}, where air has no other way in or out; \
         add a leak, or balance the flows (as \"mass_flow\", if the temperatures differ)",
        surplus.abs()
    ))
    .about(format!("zone {:?}", network.zones[zones[0]].name))
}
