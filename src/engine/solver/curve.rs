//! The tangent of a branch that is no level power law: a fan, a duct, or whatever rises or has inertia.
//! These are evaluated one lane at a time.
//!
//! ```text
//! drive = loss(m) + (L/A) (m − m_previous)/Δt + layering · side(m)
//! ```
//!
//! This is the paper's equation (2). `side` is ±1 by the direction of flow: see [`super::stratification`].

use super::stall::StallTarget;
use super::state::Tangent;
use super::stratification::Direction;
use super::tangent_rule::TangentRule;
use crate::base::numerics::root::rising_root;
use crate::base::varying::Varying;
use crate::model::network::Link;
use crate::physics::elements::law::{ElementState, Law, LossLaw};

/// A rising branch counts as standing still below this share of its flow at 1 Pa.
const BAND: f64 = 1e-5;

pub(super) struct Curve {
    law: Law,
    count: f64,
    inertance: f64,
    pub setting: Varying,
    least_setting: f64,
    /// [`BAND`] as a flow through one element, kg/s.
    band: f64,
}

/// What a curve remembers in one lane.
#[derive(Clone, Copy, Default)]
pub(super) struct CurveState {
    /// The flow at the step's start, kg/s.
    previous_flow: f64,
    pub direction: Direction,
    pub stall: StallTarget,
    /// Where the last tangent touched the law.
    tangent_point: Point,
    /// The flow that runs both ways at once, kg/s.
    pub exchange: f64,
}

impl CurveState {
    pub fn shut(&mut self) {
        (self.tangent_point, self.exchange) = (Point::default(), 0.0);
    }

    pub fn begin_step(&mut self, flow: f64) {
        (self.previous_flow, self.direction) = (flow, Direction::default());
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

impl Point {
    /// Stands for a point whose search ran out of trials. Its tangent is NaN, so the step cannot pass as converged.
    const NOT_FOUND: Self = Self {
        variable: 0.0,
        flow: f64::NAN,
        flow_rate: f64::NAN,
        drive: f64::NAN,
        drive_rate: f64::NAN,
        exchange: 0.0,
    };
}

/// What surrounds a curve in one lane.
pub(super) struct Surroundings {
    pub element: ElementState,
    pub opening: f64,
    pub inverse_step: f64,
    pub drive: f64,
    pub layering: f64,
    /// The sum of the conductances at its weaker end, its own included, kg/(s Pa).
    pub end_conductance: f64,
}

impl Curve {
    pub fn new(link: &Link, count: f64, (least_setting, most_setting): (f64, f64)) -> Self {
        let Link { inertance, setting, .. } = *link;
        let mut curve = Self { law: link.law.clone(), count, inertance, setting, least_setting, band: 1.0 };
        curve.band = BAND * curve.flow_within(most_setting, 1.0).max(1e-20);
        curve
    }

    pub fn has_inertia(&self) -> bool {
        self.inertance > 0.0
    }

    /// The flow that a pressure drop (Pa) adds at the least setting, kg/s.
    pub fn least_flow_at(&self, drop: f64) -> f64 {
        self.count * self.flow_within(self.least_setting, drop)
    }

    /// Half the difference between one element's flows at ±`drop`.
    fn flow_within(&self, setting: f64, drop: f64) -> f64 {
        let element = ElementState::standard(setting);
        let added_slope = self.loss_law().map_or(0.0, |law| law.stall_slope(&element));
        let equation = Equation { curve: self, element: &element, scale: 1.0, added_slope, resistance: 0.0 };
        0.5 * (equation.at_drive(drop, 0.0).flow - equation.at_drive(-drop, 0.0).flow)
    }

    fn loss_law(&self) -> Option<&dyn LossLaw> {
        match &self.law {
            Law::Power(law) | Law::TwoOpenings { law, .. } => Some(law),
            Law::Loss(law) => Some(law.as_ref()),
            Law::Flow(_) | Law::Fixed(_) => None,
        }
    }

    /// The flow below which a rising branch counts as standing still, kg/s.
    pub fn still_flow(&self, opening: f64) -> f64 {
        self.band * self.count * opening
    }

    /// Whether it is a fan whose curve is flat or climbs somewhere.
    pub fn can_stall(&self, element: &ElementState) -> bool {
        self.loss_law().is_some_and(|law| law.stall_slope(element) > 0.0)
    }

    /// The line that stands for the branch in the next correction. `flow` and `last_conductance` are its present ones.
    pub fn tangent(
        &self,
        rule: TangentRule,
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
        let pull = if rule == TangentRule::Secant { 1.2 * stall } else { 0.0 };
        let resistance = if rule == TangentRule::Start { 0.0 } else { around.layering.max(0.0) };
        let equation = Equation { curve: self, element, scale, added_slope: inertia + pull, resistance };
        let drive = around.drive + inertia * state.previous_flow + pull * state.stall.flow
            - around.layering.min(0.0) * state.direction.sign;

        let last = state.tangent_point;
        let duty = || self.loss_law().and_then(|law| law.duty(element));
        let point = match rule {
            TangentRule::Start => match duty() {
                Some(duty) => equation.at(duty * scale),
                None => return equation.chord(drive),
            },
            TangentRule::Secant => equation.at_drive(drive, last.variable),
            TangentRule::Exact | TangentRule::ByFlow | TangentRule::Cautious | TangentRule::Paper => {
                equation.nearest(flow, drive, &last, around, last_conductance)
            }
        };
        (state.tangent_point, state.exchange) = (point, point.exchange);

        // Where a fan's curve falls, its slope would make the matrix indefinite.
        let mut conductance = point.flow_rate / point.drive_rate.max(0.1 * stall).max(1e-12);
        if rule == TangentRule::Paper && duty().is_none() && point.exchange == 0.0 && point.flow != 0.0 {
            let loss = point.drive - inertia * point.flow;
            conductance = conductance.min(1.0 / (inertia + 2.0 * (loss / point.flow).max(0.0)));
        }
        let flow = point.flow + conductance * (drive - point.drive);
        let swung = (point.flow - last.flow).abs() > 0.2 * point.flow.abs() && point.drive != last.drive;
        if rule == TangentRule::Secant && swung {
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
    /// A linear loss on top of the law's, from inertia and the pull on a stalling fan, Pa per kg/s.
    added_slope: f64,
    /// The pressure that stable layering sets against a flow either way, Pa.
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
        point.drive += self.added_slope * point.flow + self.resistance * (point.flow / band).clamp(-1.0, 1.0);
        point.drive_rate += (self.added_slope + steepness) * point.flow_rate;
        point
    }

    fn at_drive(&self, drive: f64, start: f64) -> Point {
        rising_root(start, |variable| {
            let point = self.at(variable);
            (point.drive - drive, point.drive_rate, point)
        })
        .unwrap_or(Point::NOT_FOUND)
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
        if by_flow && (!crosses || self.curve.can_stall(self.element)) {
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
        .unwrap_or(Point::NOT_FOUND)
    }
}
