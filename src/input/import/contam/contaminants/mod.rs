//! Species, and what adds, removes and breathes them.
//!
//! What each part does was measured on ContamX 3.4.1.7; `benches/species_probes.py` repeats that.

mod emission;
mod filters;
mod occupants;
mod outdoors;
mod reactions;
mod sources;
mod species;

pub(super) use self::occupants::week_of;
pub(super) use self::outdoors::outdoor;
pub(super) use self::species::{SimulatedSpecies, simulated};
use super::draft::Draft;
use super::signals::Signals;

/// Adds the species and all that acts on them. The draft must have its zones, air handlers and links already.
pub(super) fn translate(draft: &mut Draft, signals: &Signals) {
    if draft.simulated.is_empty() {
        return;
    }
    species::translate(draft);
    sources::translate(draft, signals);
    reactions::translate(draft);
    filters::translate(draft);
    occupants::translate(draft, signals);
}
