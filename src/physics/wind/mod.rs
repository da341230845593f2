//! Wind pressure on facades.

mod computed;
mod cp;
mod exposure;
mod facade;
pub(crate) mod field;
mod profile;
mod terrain;

use std::sync::Arc;

pub(crate) use self::computed::{ComputedFacade, ComputedWind, CpTable, Watcher, WindRequest};
use self::cp::CpProfile;
pub(crate) use self::exposure::Exposure;
pub(crate) use self::facade::{CpProfiles, FacadeSpec, Placement};
pub(crate) use self::profile::CpProfileSpec;
pub(crate) use self::terrain::Terrain;

/// The wind's pressure on one facade.
#[derive(Clone, Debug)]
pub(crate) enum WindPressure {
    /// Pa, whatever the weather.
    Fixed(f64),
    Coefficient {
        profile: Arc<CpProfile>,
        /// The direction of the outward normal, in degrees clockwise from north.
        azimuth: f64,
        /// The dynamic pressure that Cp refers to, over that at the station.
        factor: f64,
    },
    /// It becomes a coefficient once the wind field is solved.
    Computed { placement: Placement, factor: f64 },
}

impl WindPressure {
    /// With Cp at equal steps of the wind's direction from north, if it is computed.
    pub fn with_table(&self, table: impl FnOnce() -> Vec<f64>) -> Self {
        match *self {
            Self::Computed { factor, .. } => {
                Self::Coefficient { profile: Arc::new(CpProfile::Table(table())), azimuth: 0.0, factor }
            }
            _ => self.clone(),
        }
    }
}
