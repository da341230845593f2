//! Cooper's (1998) model of a tall shaft: one density for each height, mixed by buoyant turbulence.
//!
//! ```text
//! ∂ρ/∂t + ∂(ρV)/∂z = ∂/∂z (D ∂ρ/∂z) + m‴        D = K d² √((g/ρ) ∂ρ/∂z) where ∂ρ/∂z > 0, else 0
//! ∂V/∂z = (c_p T_vent m‴ + q‴) / (ρ T c_p)
//! ```
//!
//! ρT is the same at all heights, so the unknown is the coldness 1/T, to which density is proportional, and
//! flows are volumes. The shaft knows nothing of the network: it takes a [`Boundary`] and gives [`Means`].

mod balance;
#[cfg(test)]
mod similarity_tests;
#[cfg(test)]
mod tests;
mod wall;

use self::balance::Balance;
pub(crate) use self::wall::Wall;
use self::wall::WallState;

/// The most inner steps in one step.
const MOST_DIVISIONS: usize = 2048;
/// The most whose results are kept as guesses.
const MOST_KEPT: usize = 32;

/// The shape of a shaft, and how it mixes.
#[derive(Clone, Debug)]
pub(crate) struct Shaft {
    /// m
    pub height: f64,
    /// d, m.
    pub span: f64,
    /// m²
    pub section: f64,
    /// K
    pub mixing: f64,
    pub cells: usize,
    /// `None` if it is adiabatic.
    pub wall: Option<Wall>,
}

impl Shaft {
    /// Enough to resolve a front within a span.
    pub fn default_cells(height: f64, span: f64) -> usize {
        (3.0 * height / span).clamp(60.0, 300.0).ceil() as usize
    }

    /// m
    pub fn cell_height(&self) -> f64 {
        self.height / self.cells as f64
    }

    /// The cell that holds this height above the bottom.
    pub fn cell_at(&self, height: f64) -> usize {
        // A link exactly between two cells must not change sides with the rounding.
        ((height / self.cell_height() + 1e-6).max(0.0) as usize).min(self.cells - 1)
    }
}

/// What surrounds a shaft during a step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Boundary {
    /// ρT, kg K/m³.
    pub density_per_coldness: f64,
    /// m/s²
    pub gravity: f64,
    pub vents: Vec<Vent>,
    /// The coldness beyond the bottom and the top, where they are open.
    pub mouths: [Option<f64>; 2],
    /// A cell, and the watts that it gets.
    pub heaters: Vec<(usize, f64)>,
    /// Behind the walls, K.
    pub surroundings: f64,
}

/// A place where air enters or leaves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vent {
    pub cell: usize,
    /// m³/s
    pub inflow: f64,
    pub outflow: f64,
    /// Of the air that enters, 1/K.
    pub coldness: f64,
    /// How readily it takes up volume that the flows leave unbalanced during the step.
    pub slack: f64,
}

/// Means over a step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Means {
    /// By cell, 1/K.
    pub coldness: Vec<f64>,
    /// The volume that turbulence swaps across each face, from the bottom mouth to the top one, m³/s.
    pub exchanges: Vec<f64>,
    /// The coldness that it carries out of the bottom and the top, m³/(s K).
    pub mouth_losses: [f64; 2],
    /// What the walls give to the air, W.
    pub wall_heat: f64,
}

#[derive(Clone)]
struct State {
    /// By cell, from the bottom, 1/K.
    coldness: Vec<f64>,
    wall: WallState,
}

impl State {
    fn copy(&mut self, other: &Self) {
        self.coldness.copy_from_slice(&other.coldness);
        self.wall.copy(&other.wall);
    }
}

/// A shaft through time.
pub(crate) struct Column<'a> {
    shaft: &'a Shaft,
    accepted: State,
    trial: State,
    /// The coldness of an earlier trial, to compare with.
    other: Vec<f64>,
    /// The number of inner steps.
    divisions: usize,
    balance: Balance,
    /// The coldness after each inner step of the last trial, if it had few: the next trial's first guesses.
    path: Vec<f64>,
    pub means: Means,
    /// Whether every inner step of the trial converged.
    pub converged: bool,
}

impl<'a> Column<'a> {
    pub fn new(shaft: &'a Shaft, kelvin: f64) -> Self {
        let cells = shaft.cells;
        let state = State { coldness: vec![1.0 / kelvin; cells], wall: WallState::new(shaft, kelvin) };
        Self {
            shaft,
            means: Means {
                coldness: state.coldness.clone(),
                exchanges: vec![0.0; cells + 1],
                ..Means::default()
            },
            other: state.coldness.clone(),
            accepted: state.clone(),
            trial: state,
            divisions: 2,
            balance: Balance::new(cells),
            path: Vec::new(),
            converged: true,
        }
    }

    /// By cell at the end of the latest trial, 1/K.
    pub fn coldness(&self) -> &[f64] {
        &self.trial.coldness
    }

    /// The same at the step's start.
    pub fn accepted_coldness(&self) -> &[f64] {
        &self.accepted.coldness
    }

    /// The most that a cell changes in the latest trial, K.
    pub fn change(&self) -> f64 {
        let cells = self.trial.coldness.iter().zip(&self.accepted.coldness);
        cells.map(|(now, before)| (1.0 / now - 1.0 / before).abs()).fold(0.0, f64::max)
    }

    pub fn accept(&mut self) {
        self.accepted.copy(&self.trial);
    }

    /// A trial of a step, with as many inner steps as the last.
    pub fn advance(&mut self, boundary: &Boundary, seconds: f64) {
        loop {
            self.march(boundary, seconds, self.divisions);
            if self.converged || self.divisions >= MOST_DIVISIONS {
                return;
            }
            self.divisions *= 2;
        }
    }

    /// A trial of a step, with one inner step if that converges.
    pub fn advance_at_once(&mut self, boundary: &Boundary, seconds: f64) {
        self.divisions = 1;
        self.advance(boundary, seconds);
    }

    /// A trial of a step, with inner steps so short that twice as long ones would end nearly the same.
    pub fn advance_choosing_steps(&mut self, boundary: &Boundary, seconds: f64) {
        // Most hours need only one, and its error is about twice its difference from two.
        if self.divisions <= 2 {
            self.march(boundary, seconds, 2);
            let finer_converged = self.converged;
            self.other.copy_from_slice(&self.trial.coldness);
            self.march(boundary, seconds, 1);
            if finer_converged && self.converged && self.disagreement(boundary, seconds) <= 0.5 {
                self.divisions = 1;
                return;
            }
        }
        let mut divisions = (self.divisions / 4).max(1);
        self.march(boundary, seconds, divisions);
        while divisions < MOST_DIVISIONS {
            let coarse_converged = self.converged;
            self.other.copy_from_slice(&self.trial.coldness);
            divisions *= 2;
            self.march(boundary, seconds, divisions);
            if coarse_converged && self.converged && self.disagreement(boundary, seconds) <= 1.0 {
                break;
            }
        }
        self.divisions = divisions;
    }

    /// A trial of the steady state, reached by ever longer steps.
    pub fn settle(&mut self, boundary: &Boundary) {
        const FOR_EVER: f64 = 1e13;
        const MOST_STEPS: usize = 400;
        self.trial.copy(&self.accepted);
        let (mut seconds, mut at_rest) = (1.0, 0);
        for _ in 0..MOST_STEPS {
            self.other.copy_from_slice(&self.trial.coldness);
            self.means.clear();
            self.balance.begin(&self.trial.coldness);
            self.converged =
                self.balance.step(self.shaft, boundary, &mut self.trial, seconds, 1.0, &mut self.means);
            let still = self.other.iter().zip(&self.trial.coldness).all(|(a, b)| (a - b).abs() < 1e-10 * a);
            at_rest += usize::from(seconds >= FOR_EVER);
            if self.converged && at_rest > 0 && (still || at_rest > 40) {
                return;
            }
            seconds = if self.converged { (4.0 * seconds).min(FOR_EVER) } else { 0.1 * seconds };
        }
        self.converged = false;
    }

    fn march(&mut self, boundary: &Boundary, seconds: f64, divisions: usize) {
        let share = 1.0 / divisions as f64;
        self.trial.copy(&self.accepted);
        self.means.clear();
        self.converged = true;
        let (cells, kept) = (self.shaft.cells, if divisions <= MOST_KEPT { divisions } else { 0 });
        let guessed = kept > 0 && self.path.len() == kept * cells;
        self.path.resize(kept * cells, 0.0);
        for division in 0..divisions {
            let Self { shaft, trial, means, balance, .. } = self;
            let stage = self.path.chunks_exact_mut(cells).nth(division);
            balance.begin(&trial.coldness);
            if let Some(guess) = stage.as_deref().filter(|_| guessed) {
                trial.coldness.copy_from_slice(guess);
            }
            self.converged &= balance.step(shaft, boundary, trial, share * seconds, share, means);
            stage.into_iter().for_each(|stage| stage.copy_from_slice(&trial.coldness));
            if !self.converged && divisions < MOST_DIVISIONS {
                return self.path.clear();
            }
        }
    }

    /// How far the trial is from the other one, as a share of what is allowed.
    ///
    /// Errors of short steps add up, so each is held to a share of the step's own change. Those of long steps
    /// are forgotten, and may also be a share of the differences in and around the shaft.
    fn disagreement(&self, boundary: &Boundary, seconds: f64) -> f64 {
        const OF_CHANGE: f64 = 0.003;
        const OF_RANGE_IN_AN_HOUR: f64 = 0.002;
        const NEGLIGIBLE: f64 = 1e-9;
        let end = &self.trial.coldness;
        let distance =
            |other: &[f64]| end.iter().zip(other).map(|(a, b)| (a - b).abs()).sum::<f64>() / end.len() as f64;
        let entering = boundary.vents.iter().filter(|vent| vent.inflow > 0.0).map(|vent| vent.coldness);
        let around = entering.chain(boundary.mouths.into_iter().flatten()).chain(end.iter().copied());
        let (least, most) =
            around.fold((f64::MAX, 0.0_f64), |(least, most), each| (least.min(each), most.max(each)));
        let allowed = OF_CHANGE * distance(&self.accepted.coldness)
            + OF_RANGE_IN_AN_HOUR * (most - least) * (seconds / 3600.0).min(1.0)
            + NEGLIGIBLE * most;
        distance(&self.other) / allowed
    }
}

impl Means {
    fn clear(&mut self) {
        for values in [&mut self.coldness, &mut self.exchanges] {
            values.fill(0.0);
        }
        (self.mouth_losses, self.wall_heat) = ([0.0; 2], 0.0);
    }
}
