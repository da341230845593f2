//! The ASHRAE wind profile, as the EnergyPlus Engineering Reference gives it.

use schemars::JsonSchema;
use serde::Deserialize;

/// The height of a weather station's anemometer over open ground, m.
pub(super) const STATION_HEIGHT: f64 = 10.0;

/// The ground around a building.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Terrain {
    /// Flat country with few obstacles, as at an airport.
    #[default]
    Open,
    /// Suburbs, small towns and woods.
    Suburban,
    /// The centre of a large city.
    City,
    /// Open water upwind.
    Sea,
}

impl Terrain {
    /// The wind's speed at a height (m) over that at the weather station.
    pub fn speed_ratio(self, height: f64) -> f64 {
        self.share_of_free_wind(height) / Self::Open.share_of_free_wind(STATION_HEIGHT)
    }

    /// The exponent of the power law for the speed over height.
    pub fn exponent(self) -> f64 {
        self.layer().0
    }

    fn share_of_free_wind(self, height: f64) -> f64 {
        let (exponent, depth) = self.layer();
        (height / depth).powf(exponent)
    }

    /// The boundary layer's exponent and its depth, m.
    fn layer(self) -> (f64, f64) {
        match self {
            Self::Open => (0.14, 270.0),
            Self::Suburban => (0.22, 370.0),
            Self::City => (0.33, 460.0),
            Self::Sea => (0.10, 210.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn speeds_follow_the_ashrae_profile() {
        for (terrain, ratios) in [
            (Terrain::Sea, [1.1700, 1.3058, 1.4729]),
            (Terrain::Open, [1.0, 1.1663, 1.3804]),
            (Terrain::Suburban, [0.7168, 0.9128, 1.1896]),
            (Terrain::City, [0.4484, 0.6444, 0.9587]),
        ] {
            for (height, ratio) in [10.0, 30.0, 100.0].into_iter().zip(ratios) {
                assert_abs_diff_eq!(terrain.speed_ratio(height), ratio, epsilon = 6e-5);
            }
        }
    }
}
