//! A room as an engineer describes it: a vertical section, its width, and what bounds it.
//!
//! x runs from the section's left, and y up from the zone's level, both in metres.

/// The lower left and the upper right corner.
pub(crate) type Rectangle = [[f64; 2]; 2];

#[derive(Clone, Debug)]
pub(crate) struct Section {
    /// Between the two side walls, m.
    pub width: f64,
    pub outline: Vec<[f64; 2]>,
    /// Polygons within the outline that hold no air: landings, upper flights, galleries.
    pub solids: Vec<Vec<[f64; 2]>>,
    /// The heights that part the storeys, rising. Empty for one storey.
    pub floors: Vec<f64>,
    pub heaters: Vec<Heater>,
    pub surfaces: Vec<Surface>,
    /// Which surface each stretch of the outline and the solids is.
    pub faces: Vec<Face>,
    /// By storey, the surfaces of its two side walls.
    pub sides: Vec<[usize; 2]>,
    pub openings: Vec<Opening>,
    /// The largest cell, m.
    pub cell: f64,
    pub radiation: bool,
}

/// A solid panel, whose power leaves through the faces that touch air.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heater {
    pub corners: Rectangle,
    pub emissivity: f64,
}

/// Walls that have one kind of boundary, and one value for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surface {
    pub kind: SurfaceKind,
    pub emissivity: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SurfaceKind {
    /// The value is the surface's temperature, °C.
    Temperature,
    /// The value is the heat into the room, W/m². Zero is adiabatic.
    Flux,
    /// The value is the temperature of the air behind, °C. The U-value is from air to air, W/(m² K).
    Behind { u_value: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Face {
    pub ends: [[f64; 2]; 2],
    pub surface: usize,
}

/// Where a link meets the room.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    /// In a wall, floor or ceiling it is a line, or a point for a leak. In a side wall it may have an area.
    pub corners: Rectangle,
    /// The unit normal into the room, along x or y. Zero in a side wall.
    pub inward: [f64; 2],
    /// The height at which the network reckons its pressure.
    pub height: f64,
}

/// What holds the section's surfaces and heaters at one time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loads {
    /// Each surface's value.
    pub surfaces: Vec<f64>,
    /// W
    pub heaters: Vec<f64>,
    /// Absolute, Pa.
    pub pressure: f64,
}

impl Section {
    pub fn storey_at(&self, height: f64) -> usize {
        self.floors.partition_point(|&floor| floor <= height)
    }
}
