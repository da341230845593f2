//! The tangent of any other branch: fans, ducts, and whatever rises or has inertia. One lane at a time.
//!
//! ```text
//! drive = loss(m) + (L/A) (m − m_previous)/Δt + layering · side(m)
//! ```
//!
//! `side` is ±1 by the direction of flow, since a rising branch holds upwind air. With the heavier air below,
//! it is a ramp across a very narrow band of flows, so that the branch can stand still. With the heavier air
//! above, either direction sustains itself: each step first settles with the mean density, and then keeps the
//! direction that it found. That makes the answer independent of earlier steps.

use super::linearise::Scheme;
use super::state::Tangent;
use crate::base::numerics::root::rising_root;
use crate::base::varying::Varying;
use crate::model::network::Link;
use crate::physics::elements::law::{ElementState, Law, LossLaw};

/// The half-width of the band, as a share of the branch's flow at 1 Pa.
const BAND: f64 = 1e-5;
/// The largest multiple of its lag by which a stalling fan's held flow moves.
const MOST_HASTE: f64 = 1e3;

pub(super) struct Curve {
    law: Law,
    count: f64,
    inertance: f64,
    pub setting: Varying,
    least_setting: f64,
    /// For one element, kg/s.
    band: f64,
}

/// What a curve remembers in one lane.
#[derive(Clone, Copy, Default)]
pub(super) struct CurveState {
    previous_flow: f64,
    /// The direction that unstable layering is held at: −1, 0 or 1.
    held_side: f64,
    /// How often that has changed in this step.
    turns: u8,
    /// The flow towards which a stalling fan is drawn while a step is rescued.
    held_flow: f64,
    /// The multiple of its lag by which that flow last moved, with the sign of the move.
    haste: f64,
    most_haste: f64,
    /// Where the last tangent touched.
    anchor: Point,
    /// The flow that runs both ways at once, kg/s.
    pub exchange: f64,
}

impl CurveState {
    pub fn shut(&mut self) {
        (self.anchor, self.exchange) = (Point::default(), 0.0);
    }

    pub fn begin_step(&mut self, flow: f64) {
        (self.previous_flow, self.held_side, self.turns) = (flow, 0.0, 0);
    }
}

/// A point on a branch's whole equation, with its rates of change along the law's own variable.
#[derive(Clone, Copy, Default)]
struct Point {
    variable: f64,
    flow: f64,
    flow_rate: f64,
    drive: f64,
    drive_rate: f64,
    exchange: f64,
}

/// What surrounds a curve in one lane.
pub(super) struct Surroundings {
    pub element: ElementState,
    pub opening: f64,
    pub inverse_step: f64,
    pub drive: f64,
    pub layering: f64,
    /// The sum of the conductances at its weaker end, with its own.
    pub end_conductance: f64,
}

impl Curve {
    pub fn new(link: &Link, count: f64, (least_setting, most_setting): (f64, f64)) -> Self {
        let Link { inertance, setting, .. } = *link;
        let mut curve = Self { law: link.law.clone(), count, inertance, setting, least_setting, band: 1.0 };
        curve.band = BAND * curve.swing(most_setting, 1.0).max(1e-20);
        curve
    }

    pub fn has_inertia(&self) -> bool {
        self.inertance > 0.0
    }

    /// How much flow a drop adds, at the least setting.
    pub fn least_flow_at(&self, drop: f64) -> f64 {
        self.count * self.swing(self.least_setting, drop)
    }

    /// Half the difference between one element's flows at ±`drop`.
    fn swing(&self, setting: f64, drop: f64) -> f64 {
        let element = ElementState::standard(setting);
        let stiffening = self.loss_law().map_or(0.0, |law| law.stall_slope(&element));
        let equation = Equation { curve: self, element: &element, scale: 1.0, stiffening, resistance: 0.0 };
        0.5 * (equation.at_drive(drop, 0.0).flow - equation.at_drive(-drop, 0.0).flow)
    }

    fn loss_law(&self) -> Option<&dyn LossLaw> {
        match &self.law {
            Law::Power(law) | Law::TwoOpenings { law, .. } => Some(law),
            Law::Loss(law) => Some(law.as_ref()),
            Law::Flow(_) | Law::Fixed(_) => None,
        }
    }

    /// The share of `layering` that acts at this flow.
    pub fn side(&self, state: &CurveState, flow: f64, opening: f64, layering: f64) -> f64 {
        let band = self.band * self.count * opening;
        if layering > 0.0 && band > 0.0 { (flow / band).clamp(-1.0, 1.0) } else { state.held_side }
    }

    /// Holds unstable layering at the direction of this flow, and says whether that is a change.
    pub fn hold_side(&self, state: &mut CurveState, flow: f64, opening: f64, layering: f64) -> bool {
        // Densities that follow pressure can make a nearly still branch turn for ever.
        const MOST_TURNS: u8 = 4;
        let flows = flow.abs() > self.band * self.count * opening;
        let turned = layering < 0.0 && flows && flow * state.held_side <= 0.0 && state.turns < MOST_TURNS;
        if turned {
            (state.held_side, state.turns) = (flow.signum(), state.turns + 1);
        }
        turned
    }

    /// Lets a stalling fan's held flow follow its flow, and returns how far it lagged. Near the fold of the
    /// curve it would creep, so it runs further ahead for as long as the direction stays the same.
    pub fn hold_flow(&self, state: &mut CurveState, element: &ElementState, flow: f64, afresh: bool) -> f64 {
        if afresh || !self.loss_law().is_some_and(|law| law.stall_slope(element) > 0.0) {
            (state.held_flow, state.haste) = (flow, 0.0);
            return 0.0;
        }
        let lag = flow - state.held_flow;
        if lag * state.haste > 0.0 {
            state.haste = (1.3 * state.haste).clamp(-state.most_haste, state.most_haste);
        } else {
            // It ran too far, so it must not run as far again.
            let allowed = if state.haste == 0.0 { MOST_HASTE } else { 0.5 * state.haste.abs() };
            (state.most_haste, state.haste) = (allowed.max(1.0), lag.signum());
        }
        state.held_flow += lag * state.haste.abs();
        lag.abs()
    }

    pub fn tangent(
        &self,
        scheme: Scheme,
        around: &Surroundings,
        state: &mut CurveState,
        flow: f64,
        last_conductance: f64,
    ) -> Tangent<f64> {
        let scale = self.count * around.opening;
        if scale <= 0.0 {
            state.shut();
            return Tangent::default();
        }
        let element = &around.element;
        let inertia = self.inertance * around.inverse_step / scale;
        let stall = self.loss_law().map_or(0.0, |law| law.stall_slope(element)) / scale;
        let pull = if scheme == Scheme::Secant { 1.2 * stall } else { 0.0 };
        let resistance = if scheme == Scheme::Start { 0.0 } else { around.layering.max(0.0) };
        let equation = Equation { curve: self, element, scale, stiffening: inertia + pull, resistance };
        let drive = around.drive + inertia * state.previous_flow + pull * state.held_flow
            - around.layering.min(0.0) * state.held_side;

        let last = state.anchor;
        let duty = || self.loss_law().and_then(|law| law.duty(element));
        let point = match scheme {
            Scheme::Start => match duty() {
                Some(duty) => equation.at(duty * scale),
                None => return equation.chord(drive),
            },
            Scheme::Secant => equation.at_drive(drive, last.variable),
            Scheme::Exact | Scheme::ByFlow | Scheme::Cautious | Scheme::Paper => {
                equation.nearest(flow, drive, &last, around, last_conductance)
            }
        };
        (state.anchor, state.exchange) = (point, point.exchange);

        // Where a fan's curve falls, its slope would make the matrix indefinite.
        let mut conductance = point.flow_rate / point.drive_rate.max(0.1 * stall).max(1e-12);
        if scheme == Scheme::Paper && duty().is_none() && point.exchange == 0.0 && point.flow != 0.0 {
            let loss = point.drive - inertia * point.flow;
            conductance = conductance.min(1.0 / (inertia + 2.0 * (loss / point.flow).max(0.0)));
        }
        let flow = point.flow + conductance * (drive - point.drive);
        let swung = (point.flow - last.flow).abs() > 0.2 * point.flow.abs() && point.drive != last.drive;
        if scheme == Scheme::Secant && swung {
            conductance = conductance.max((point.flow - last.flow) / (point.drive - last.drive));
        }
        Tangent { flow, conductance }
    }
}

/// A branch's equation, with all that is constant moved into the drive.
struct Equation<'a> {
    curve: &'a Curve,
    element: &'a ElementState,
    /// count × opening
    scale: f64,
    /// Pa per kg/s, on top of the law's loss.
    stiffening: f64,
    /// Stable layering, Pa.
    resistance: f64,
}

impl Equation<'_> {
    /// `variable` is the flow for a loss law, and the element's pressure drop for a flow law.
    #[inline]
    fn at(&self, variable: f64) -> Point {
        let mut point = Point { variable, ..Point::default() };
        if let Law::Flow(law) = &self.curve.law {
            let flow = law.flow(variable, self.element);
            (point.flow, point.flow_rate) = (self.scale * flow.net(), self.scale * flow.slope);
            (point.drive, point.drive_rate) = (variable, 1.0);
            point.exchange = self.scale * flow.forward.min(flow.reverse);
        } else if let Some(law) = self.curve.loss_law() {
            let loss = law.loss(variable / self.scale, self.element);
            (point.flow, point.flow_rate) = (variable, 1.0);
            (point.drive, point.drive_rate) = (loss.drop, loss.slope / self.scale);
        }
        let band = self.curve.band * self.scale;
        let steepness = if point.flow.abs() < band { self.resistance / band } else { 0.0 };
        point.drive += self.stiffening * point.flow + self.resistance * (point.flow / band).clamp(-1.0, 1.0);
        point.drive_rate += (self.stiffening + steepness) * point.flow_rate;
        point
    }

    fn at_drive(&self, drive: f64, start: f64) -> Point {
        rising_root(start, |variable| {
            let point = self.at(variable);
            (point.drive - drive, point.drive_rate, point)
        })
    }

    /// The straight line through the points at ±1 Pa, for want of any solution to start from.
    fn chord(&self, drive: f64) -> Tangent<f64> {
        let (low, high) = (self.at_drive(-1.0, 0.0).flow, self.at_drive(1.0, 0.0).flow);
        let conductance = 0.5 * (high - low);
        Tangent { flow: 0.5 * (high + low) + conductance * drive, conductance }
    }

    /// The point to take the tangent at. It has the branch's flow, as in the paper, unless the curve is flat
    /// nearby. Then it lies on the line along which the rest of the network trades flow for pressure.
    fn nearest(&self, flow: f64, drive: f64, last: &Point, around: &Surroundings, own: f64) -> Point {
        const TRUSTED_SHARE: f64 = 0.05;
        let band = self.curve.band * self.scale;
        let region = |flow: f64| if flow.abs() < band { 0.0 } else { flow.signum() };
        let crosses = self.resistance > 0.0 && region(flow) != region(last.flow);
        let by_flow = self.curve.loss_law().is_some();
        if by_flow
            && (!crosses || self.curve.loss_law().is_some_and(|law| law.stall_slope(self.element) > 0.0))
        {
            return self.at(flow);
        }
        let ends = around.end_conductance.min(1e12);
        let rest = if crosses { ends - own } else { TRUSTED_SHARE * ends }.max(1e-3 * band);
        rising_root(if by_flow { flow } else { last.variable }, |variable| {
            let point = self.at(variable);
            (
                (point.flow - flow) + rest * (point.drive - drive),
                point.flow_rate + rest * point.drive_rate,
                point,
            )
        })
    }
}
