//! One injected event, and what became of it.

use serde::{Deserialize, Serialize};

use super::Truth;

/// What became of an event: where it was lost, or that it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Fate {
    Untested,
    Screen,
    Classifier,
    Veto,
    Found,
}

impl Fate {
    pub(super) const LOSSES: [Self; 4] = [Self::Untested, Self::Screen, Self::Classifier, Self::Veto];

    pub(super) fn name(self) -> &'static str {
        ["untested", "screen", "classifier", "veto", ""][self as usize]
    }
}

/// One event, and what the search made of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Trial {
    pub truth: Truth,
    pub fate: Fate,
    pub class: String,
    pub log10_p: f64,
    pub p_event: f64,
    pub t_peak: f64,
    pub duration: f64,
    pub lens_te: f64,
    pub lens_te_err: f64,
    pub is_constrained: bool,
}
