//! Zones that are shafts, and where links meet them.

use super::Network;
use crate::base::varying::Varying;
use crate::physics::shaft::Shaft;

/// A zone with a profile over its height. Its `temperature` is where it starts.
#[derive(Clone, Debug)]
pub(crate) struct ShaftZone {
    pub shaft: Shaft,
    /// A cell, and two values whose product is its heat, W.
    pub heaters: Vec<(usize, [Varying; 2])>,
    /// Behind the walls, °C.
    pub surroundings: Varying,
    /// At the bottom and at the top.
    pub mouths: [Option<Mouth>; 2],
}

/// A shaft's open end. Its link is an orifice for the net flow, and two fixed flows for the exchange.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mouth {
    pub link: usize,
    /// Of the exchange from → to. The next is that of the exchange back. Both are in kg/s.
    pub first_signal: usize,
}

/// One end of a link, in a shaft.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShaftVent {
    pub link: usize,
    /// 0 for the link's `from` end, 1 for its `to` end.
    pub end: usize,
    pub zone: usize,
    /// The node at the link's other end.
    pub other: usize,
    /// Above the shaft's bottom, m.
    pub height: f64,
    pub cell: usize,
}

impl Network {
    /// Each shaft, with its zone.
    pub fn shafts(&self) -> impl Iterator<Item = (usize, &ShaftZone)> + Clone {
        self.zones.iter().enumerate().filter_map(|(index, zone)| Some((index, zone.shaft.as_deref()?)))
    }

    pub fn mouths(&self) -> impl Iterator<Item = Mouth> {
        self.shafts().flat_map(|(_, shaft)| shaft.mouths).flatten()
    }

    /// In the order of the links.
    pub fn shaft_vents(&self) -> impl Iterator<Item = ShaftVent> {
        self.links().enumerate().flat_map(move |(index, (from, to, link))| {
            let (nodes, elevations) = ([from.index(), to.index()], [link.from_elevation, link.to_elevation]);
            (0..2).filter_map(move |end| {
                let zone = self.zones.get(nodes[end])?;
                let height = elevations[end] - zone.level;
                let cell = zone.shaft.as_ref()?.shaft.cell_at(height);
                Some(ShaftVent { link: index, end, zone: nodes[end], other: nodes[1 - end], height, cell })
            })
        })
    }
}
