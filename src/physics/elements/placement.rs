//! What an element needs to know of the link that it lies in.

use schemars::JsonSchema;
use serde::Deserialize;

use super::Element;
use super::law::Law;
use crate::base::spec::Mistake;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum End {
    From,
    To,
}

#[derive(Clone, Debug)]
pub(super) enum Placement {
    Anywhere,
    /// It has a height of its own, above the link's.
    Upright,
    /// It lies between an upper and a lower space. The element's own law has `from` above.
    Flat {
        if_to_is_above: Law,
    },
}

impl Element {
    /// Fits the element to a link. Both pairs are [from, to], in m above the ground; only zones have a level.
    pub fn placed(mut self, levels: [Option<f64>; 2], elevations: [f64; 2]) -> Result<Self, Mistake> {
        match std::mem::replace(&mut self.placement, Placement::Anywhere) {
            Placement::Upright if elevations[0] != elevations[1] => {
                let message = "this opening has a height of its own, so its link cannot rise; give only \
                               \"from_height\" or \"to_height\", for its sill";
                return Err(Mistake::at("to_height", message));
            }
            Placement::Flat { if_to_is_above } => match upper_end(levels, elevations) {
                Some(End::From) => {}
                Some(End::To) => self.law = if_to_is_above,
                None => {
                    let message = "the levels do not tell which side of the hatch is above; give the zones \
                                   their \"level\" and the link its height, or the hatch \"above\": \"from\" or \"to\"";
                    return Err(Mistake::at("element", message));
                }
            },
            Placement::Upright | Placement::Anywhere => {}
        }
        Ok(self)
    }
}

/// Outdoor air begins at the opening, so it is above a zone whose floor is lower than that.
fn upper_end(levels: [Option<f64>; 2], elevations: [f64; 2]) -> Option<End> {
    let by_level = levels[1].unwrap_or(elevations[1]) - levels[0].unwrap_or(elevations[0]);
    let rise = [by_level, elevations[1] - elevations[0]].into_iter().find(|rise| rise.abs() > 1e-6)?;
    Some(if rise > 0.0 { End::To } else { End::From })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_upper_end_follows_from_levels_and_heights() {
        for (levels, elevations, expected) in [
            ([Some(0.0), Some(3.0)], [3.0; 2], Some(End::To)),
            ([Some(3.0), Some(0.0)], [3.0; 2], Some(End::From)),
            ([Some(6.0), None], [9.0; 2], Some(End::To)),
            ([None, Some(-3.0)], [0.0; 2], Some(End::From)),
            ([Some(0.0), Some(0.0)], [2.0, 2.5], Some(End::To)),
            ([Some(0.0), Some(0.0)], [2.0; 2], None),
            ([Some(6.0), None], [6.0; 2], None),
        ] {
            assert_eq!(upper_end(levels, elevations), expected, "{levels:?} {elevations:?}");
        }
    }
}
