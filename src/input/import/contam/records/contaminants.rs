//! Species, and what adds, removes and breathes them. Most records name a species rather than number it.

use super::Signal;

#[derive(Debug)]
pub(crate) struct Species<'a> {
    pub line: usize,
    pub name: &'a str,
    pub description: &'a str,
    /// Whether there is too little of it to change the air's density.
    pub trace: bool,
    pub molar_mass: f64,
    pub diameter: f64,
    pub decay: f64,
    pub default_concentration: f64,
}

#[derive(Debug)]
pub(crate) struct Reaction<'a> {
    pub line: usize,
    pub name: &'a str,
    /// (product, source, rate in 1/s)
    pub rates: Vec<(&'a str, &'a str, f64)>,
}

#[derive(Debug)]
pub(crate) struct FilterElement<'a> {
    pub line: usize,
    pub name: &'a str,
    pub kind: FilterKind<'a>,
}

#[derive(Debug)]
pub(crate) enum FilterKind<'a> {
    /// `cef`: (species, efficiency)
    Constant(Vec<(&'a str, f64)>),
    /// `pf0`: (size, efficiency)
    Particle(Vec<(f64, f64)>),
    /// `gf0`
    Gaseous,
    /// `uv1`
    Ultraviolet,
    /// `spf`: filter elements.
    Series(Vec<usize>),
}

#[derive(Debug)]
pub(crate) struct Filter {
    pub element: usize,
}

#[derive(Debug)]
pub(crate) struct SourceElement<'a> {
    pub line: usize,
    pub name: &'a str,
    pub species: &'a str,
    pub kind: SourceKind,
}

#[derive(Debug)]
pub(crate) enum SourceKind {
    /// `ccf`
    Constant { generation: f64, removal: f64 },
    /// `prs`
    PressureDriven { generation: f64, exponent: f64 },
    /// `cut`
    CutOff { generation: f64, concentration: f64 },
    /// `eds`
    Decaying { generation: f64, rate: f64 },
    /// `bls`
    BoundaryLayer { transfer: f64, density: f64, partition: f64, mass: f64 },
    /// `brs`
    Burst { mass: f64 },
    /// `dvs`
    DepositionVelocity { velocity: f64, area: f64 },
    /// `drs`
    DepositionRate { rate: f64 },
    /// `dvr`
    Resuspension { velocity: f64, rate: f64, area: f64, resuspension_area: f64 },
    /// `plm`
    PowerLaw { a: f64, b: f64, time: f64 },
    /// `pkm`
    Peak { a: f64, b: f64, time: f64 },
    /// `sxd` and `dxd`: (amplitude, decay) of each term.
    Exponentials(Vec<[f64; 2]>),
    /// `sup`: source elements.
    Several(Vec<usize>),
}

#[derive(Debug)]
pub(crate) struct Source<'a> {
    pub line: usize,
    pub zone: Option<usize>,
    pub element: usize,
    pub signal: Signal<'a>,
    pub multiplier: f64,
    pub start_concentration: f64,
}

#[derive(Debug)]
pub(crate) struct OccupancySchedule {
    /// (seconds since midnight, zone); `None` is away.
    pub places: Vec<(u32, Option<usize>)>,
}

#[derive(Debug)]
pub(crate) struct Occupant<'a> {
    pub line: usize,
    pub description: &'a str,
    pub generates: bool,
    pub multiplier: f64,
    /// An occupancy schedule for each day type.
    pub days: [Option<usize>; 12],
    /// (species, peak rate, signal)
    pub emissions: Vec<(&'a str, f64, Signal<'a>)>,
}
