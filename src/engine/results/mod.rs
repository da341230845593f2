//! What a run gives: each step, and the summary. These are plain data, and most are public.

mod json;
pub(crate) mod occupants;
pub(crate) mod room;
pub(crate) mod shaft;
pub(crate) mod species;
pub(crate) mod step;
pub(crate) mod summary;
