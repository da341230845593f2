//! The power law: a flow of c Δpⁿ.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::{Law, PowerLaw};
use crate::base::air::Air;
use crate::base::spec::{Bounds, Mistake, bounds, flow_exponent};

/// A crack or any measured leak, with a flow of c Δpⁿ.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct PowerLawSpec {
    /// The flow at 1 Pa, in m³/s unless `flow` says otherwise.
    #[schemars(transform = flow_coefficient())]
    c: f64,
    /// The exponent: 0.5 for a large opening, about 0.65 for cracks, 1 for laminar flow.
    #[schemars(transform = flow_exponent())]
    n: f64,
    /// What the law gives. The default is "volume".
    flow: Option<Basis>,
    /// Limits the flow to laminar (ρ/μ) Δp, m³. By default the law is linear only very near zero.
    #[schemars(transform = laminar_coefficient())]
    laminar: Option<f64>,
    /// Whether c holds for standard air, and is corrected for other air. The default is false.
    standardised: Option<bool>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Basis {
    /// Q = c Δpⁿ in m³/s.
    Volume,
    /// F = c Δpⁿ in kg/s.
    Mass,
    /// F = c √ρ Δpⁿ in kg/s.
    Orifice,
}

impl PowerLawSpec {
    pub(super) fn compile(&self) -> Result<Element, Mistake> {
        let basis = self.flow.unwrap_or(Basis::Volume);
        Ok(Element::new(Law::Power(power_law(self.c, self.n, basis, self.laminar, self.standardised))))
    }
}

/// F = c √ρ Δpⁿ, as a part of another element.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct OpeningLawSpec {
    /// The coefficient in F = c √ρ Δpⁿ.
    #[schemars(transform = flow_coefficient())]
    c: f64,
    /// The flow exponent.
    #[schemars(transform = flow_exponent())]
    n: f64,
    /// Limits the flow to laminar (ρ/μ) Δp, m³. By default the law is linear only very near zero.
    #[schemars(transform = laminar_coefficient())]
    laminar: Option<f64>,
    /// Whether c holds for standard air, and is corrected for other air. The default is false.
    standardised: Option<bool>,
}

impl OpeningLawSpec {
    pub fn law(&self) -> PowerLaw {
        power_law(self.c, self.n, Basis::Orifice, self.laminar, self.standardised)
    }
}

pub(super) fn flow_coefficient() -> Bounds<'static> {
    bounds(1e-12, 1e5, "")
}

pub(super) fn laminar_coefficient() -> Bounds<'static> {
    bounds(1e-24, 1e12, "m³")
}

/// The law for the keys that every form of power law has.
pub(super) fn power_law(
    c: f64,
    n: f64,
    basis: Basis,
    laminar: Option<f64>,
    standardised: Option<bool>,
) -> PowerLaw {
    let density_exponent = match basis {
        Basis::Volume => 1.0,
        Basis::Mass => 0.0,
        Basis::Orifice => 0.5,
    };
    let mut law = PowerLaw::new(c, n, density_exponent);
    law.laminar = laminar.unwrap_or(law.laminar);
    if standardised == Some(true) {
        // By dimensions, the mass flow of a crack goes as ρⁿ μ^(1 − 2n).
        let Air { density, viscosity } = Air::STANDARD;
        law.coefficient *= density.powf(density_exponent - n) * viscosity.powf(2.0 * n - 1.0);
        (law.density_exponent, law.viscosity_exponent) = (n, 1.0 - 2.0 * n);
    }
    law
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use serde_json::json;

    use crate::physics::elements::testing::{element, unequal_air};

    #[test]
    fn flows_match_contam() {
        element(json!({"type": "power_law", "c": 0.01, "n": 0.5}))
            .assert_contam_flows([0.0120, 0.0269, 0.0381, 0.0602, 0.0762, 0.0851]);
        element(json!({"type": "power_law", "c": 0.01, "n": 0.5, "flow": "mass"}))
            .assert_contam_flows([0.0100, 0.0224, 0.0316, 0.0500, 0.0632, 0.0707]);
    }

    #[test]
    fn a_standardised_law_has_contams_correction_and_laminar_limit() {
        let law = element(
            json!({"type": "power_law", "c": 0.02, "n": 0.65, "laminar": 1e-6, "standardised": true}),
        );
        let state = unequal_air(1.0);
        let (density, kinematic) = (state.from.density, state.from.viscosity / state.from.density);
        let correction = (1.2041 / density).powf(0.65) * (1.81625e-5 / 1.2041 / kinematic).powf(0.3);
        let turbulent = correction * 0.02 * density * 7_f64.powf(0.65);
        assert_relative_eq!(law.flow_at(7.0, &state), turbulent, max_relative = 1e-10);
        assert_relative_eq!(law.flow_at(1e-3, &state), 1e-9 / kinematic, max_relative = 1e-10);
    }

    #[test]
    fn each_basis_takes_its_power_of_the_upwind_density() {
        let state = unequal_air(1.0);
        for (flow, power) in [("volume", 1.0), ("mass", 0.0), ("orifice", 0.5)] {
            for n in [0.3, 0.65, 1.0] {
                let law = element(json!({"type": "power_law", "c": 0.02, "n": n, "flow": flow}));
                let expected = -0.02 * state.to.density.powf(power) * 7_f64.powf(n);
                assert_relative_eq!(law.flow_at(-7.0, &state), expected, max_relative = 1e-10);
                law.assert_sound(1.0);
            }
        }
    }
}
