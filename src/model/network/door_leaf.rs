//! The force that opens a hinged door against a pressure difference.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::base::spec::{Mistake, bounds};

/// A hinged door in the link, whose opening force is reported.
#[derive(Deserialize, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct DoorLeafSpec {
    /// m
    #[schemars(transform = bounds(0.1, 10.0, "m"))]
    width: f64,
    /// m
    #[schemars(transform = bounds(0.1, 20.0, "m"))]
    height: f64,
    /// What the closer and the hinges need at the handle, N.
    #[schemars(transform = bounds(0.0, 1000.0, "N"))]
    closer_force: f64,
    /// From the handle to the door's free edge, m. The default is 0.075.
    #[schemars(transform = bounds(0.0, 5.0, "m"))]
    handle_offset: Option<f64>,
}

/// force = `closer_force` + `leverage` |Δp|, from the moments about the hinge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DoorLeaf {
    /// N
    pub closer_force: f64,
    /// N/Pa
    pub leverage: f64,
}

impl DoorLeafSpec {
    pub fn compile(&self) -> Result<DoorLeaf, Mistake> {
        let arm = self.width - self.handle_offset.unwrap_or(0.075);
        if arm < 0.01 {
            return Err(Mistake::at(
                "handle_offset",
                "the handle is at or beyond the hinge; make this less than \"width\"",
            ));
        }
        Ok(DoorLeaf {
            closer_force: self.closer_force,
            leverage: self.width * self.height * 0.5 * self.width / arm,
        })
    }
}
