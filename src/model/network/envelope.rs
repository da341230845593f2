//! The links through which air leaks between the rooms and outdoors.

use super::{Link, Network};
use crate::base::air::Air;
use crate::base::numerics::root::rising_root;
use crate::base::varying::Varying;
use crate::physics::elements::law::{ElementState, FlowLaw, Law};

#[derive(Clone, Copy)]
pub(crate) struct Leak<'a> {
    pub index: usize,
    pub link: &'a Link,
    pub room: usize,
    /// `None` for plain outdoors.
    pub facade: Option<usize>,
    /// Where it meets the room, m above the ground.
    pub elevation: f64,
}

impl Link {
    /// Whether it moves air by itself.
    pub fn is_fan(&self) -> bool {
        match &self.law {
            Law::Fixed(_) => true,
            Law::Loss(law) => law.duty(&ElementState::standard(1.0)).is_some(),
            _ => false,
        }
    }

    /// What a link that is no fan passes at a pressure difference (Pa) when it is least open, m³/s of standard air.
    /// `range` gives the least and the greatest that a value can be.
    pub fn least_flow(&self, drop: f64, range: impl Fn(Varying) -> (f64, f64)) -> f64 {
        let air = ElementState::standard(range(self.setting).0);
        let one = |drop: f64| match &self.law {
            Law::Power(law) => law.flow(drop, &air).net(),
            Law::TwoOpenings { law, .. } => 2.0 * law.flow(drop, &air).net(),
            Law::Flow(law) => law.flow(drop, &air).net(),
            Law::Loss(law) => rising_root(0.0, |flow| {
                let loss = law.loss(flow, &air);
                (loss.drop - drop, loss.slope, flow)
            })
            .unwrap_or(0.0),
            Law::Fixed(_) => 0.0,
        };
        0.5 * (one(drop) - one(-drop)) * self.count * range(self.opening).0.max(0.0) / Air::STANDARD.density
    }
}

impl Network {
    /// Fans are no leaks.
    pub fn leaks(&self) -> impl Iterator<Item = Leak<'_>> + Clone {
        self.links().enumerate().filter(|(_, (.., link))| !link.is_fan()).filter_map(
            |(index, (from, to, link))| {
                let (room, outside, elevation) = match from < to {
                    true => (from.index(), to.index(), link.from_elevation),
                    false => (to.index(), from.index(), link.to_elevation),
                };
                let facade =
                    outside.checked_sub(self.zones.len()).filter(|_| room < self.room_count)?.checked_sub(1);
                Some(Leak { index, link, room, facade, elevation })
            },
        )
    }

    /// What a link that is no fan passes at a pressure difference (Pa) when it is least open, m³/s of standard air.
    pub fn least_flow(&self, link: &Link, drop: f64) -> f64 {
        link.least_flow(drop, |value| self.range(value))
    }

    /// The same for all leaks together.
    pub fn leakage(&self, drop: f64) -> f64 {
        self.leaks().map(|leak| self.least_flow(leak.link, drop)).sum()
    }

    /// Of the rooms, m³.
    pub fn volume(&self) -> f64 {
        // An empty sum would be −0.
        self.rooms().iter().fold(0.0, |sum, room| sum + room.volume)
    }
}
