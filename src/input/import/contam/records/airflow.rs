//! Zones, paths, ducts and their elements. A zone of `None` is the outdoors.

use super::Signal;

#[derive(Debug)]
pub(crate) struct WindProfile<'a> {
    pub line: usize,
    pub name: &'a str,
    pub description: &'a str,
    /// 1 is linear, 2 a spline and 3 trigonometric.
    pub fit: usize,
    /// (angle, Cp)
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerLaw {
    pub laminar: f64,
    pub turbulent: f64,
    pub exponent: f64,
}

/// What a coefficient gives, and so which power of the density turns it into a mass flow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Basis {
    Mass,
    Orifice,
    Volume,
}

#[derive(Debug)]
pub(crate) enum FlowLaw {
    Power(PowerLaw, Basis),
    Backdraft {
        forward: PowerLaw,
        reverse: PowerLaw,
        basis: Basis,
    },
    Quadratic {
        a: f64,
        b: f64,
        basis: Basis,
    },
    SelfRegulating {
        flow: f64,
        pressure: f64,
        reverse_share: f64,
    },
    Fixed(f64, Basis),
    /// The points are (pressure, flow). If `inverse`, the spline gives the pressure from the flow.
    Spline {
        points: Vec<(f64, f64)>,
        basis: Basis,
        inverse: bool,
        in_duct: bool,
    },
    Fan(Fan),
    TwoOpenings {
        law: PowerLaw,
        offset: f64,
        height: f64,
    },
    Door {
        law: PowerLaw,
        height: f64,
        width: f64,
        cd: f64,
    },
    /// Darcy and Colebrook, for ducts.
    Friction {
        roughness: f64,
    },
    /// Elements in series.
    Series,
}

#[derive(Debug)]
pub(crate) struct Fan {
    /// The leak of the stopped fan.
    pub off: PowerLaw,
    pub density: f64,
    pub cut_off: f64,
    pub coefficients: [f64; 4],
}

#[derive(Debug)]
pub(crate) struct FlowElement<'a> {
    pub line: usize,
    pub name: &'a str,
    pub description: &'a str,
    pub law: FlowLaw,
    pub passage: Option<Passage>,
}

/// What an element that is meant to join storeys stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Passage {
    /// A shaft, with its area (m²) and perimeter (m) in plan. They are zero if the project lacks them.
    Shaft {
        area: f64,
        perimeter: f64,
    },
    Stair,
}

#[derive(Debug)]
pub(crate) struct DuctElement<'a> {
    pub element: FlowElement<'a>,
    pub hydraulic_diameter: f64,
    pub perimeter: f64,
    pub area: f64,
    /// L/s per m² of wall, at `leak_pressure`.
    pub leak_rate: f64,
    pub leak_pressure: f64,
}

#[derive(Debug)]
pub(crate) struct AirHandler<'a> {
    pub line: usize,
    pub name: &'a str,
    pub description: &'a str,
    pub return_zone: usize,
    pub supply_zone: usize,
    pub recirculation_path: usize,
    pub outdoor_path: usize,
    pub exhaust_path: usize,
}

#[derive(Debug)]
pub(crate) struct Zone<'a> {
    pub line: usize,
    pub name: &'a str,
    pub level: usize,
    /// Its height above its level, m.
    pub height: f64,
    pub volume: f64,
    pub temperature: f64,
    pub temperature_signal: Signal<'a>,
    pub pressure: f64,
    /// Whether it stays at `pressure`.
    pub held: bool,
    pub variable_concentration: bool,
    pub cfd: bool,
    pub one_dimensional: bool,
    pub reaction: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wind {
    /// The wind pressure profile. Without one, the wind's pressure is `pressure`.
    pub profile: Option<usize>,
    pub pressure: f64,
    pub factor: f64,
    pub azimuth: f64,
}

#[derive(Debug)]
pub(crate) struct FlowPath<'a> {
    pub line: usize,
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// `None` on the paths of air handlers.
    pub element: Option<usize>,
    pub filter: Option<usize>,
    pub signal: Signal<'a>,
    pub level: usize,
    /// Its height above its level, m.
    pub height: f64,
    pub multiplier: f64,
    pub wind: Option<Wind>,
    /// Whether it is a supply or a return of an air handler.
    pub supply_or_return: bool,
    /// Whether its wind pressure is to come from a WPC file.
    pub wpc: bool,
    /// The design flow of a supply or a return, kg/s. On a recirculation path it is the least outdoor air.
    pub design_flow: f64,
}

#[derive(Debug)]
pub(crate) struct Junction<'a> {
    pub line: usize,
    /// The zone that it lies in.
    pub zone: Option<usize>,
    pub level: usize,
    pub height: f64,
    pub temperature: f64,
    /// The temperature or, on a terminal, a damper.
    pub signal: Signal<'a>,
    pub reaction: Option<usize>,
    pub terminal: Option<Terminal>,
}

#[derive(Debug)]
pub(crate) struct Terminal {
    pub filter: Option<usize>,
    pub wind: Option<Wind>,
    pub duct_area: f64,
    pub loss_coefficient: f64,
    pub balancing_coefficient: f64,
}

#[derive(Debug)]
pub(crate) struct Duct<'a> {
    pub line: usize,
    pub from: usize,
    pub to: usize,
    pub element: usize,
    pub filter: Option<usize>,
    pub signal: Signal<'a>,
    pub length: f64,
    pub loss_coefficient: f64,
}
