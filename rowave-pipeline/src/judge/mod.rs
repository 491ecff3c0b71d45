//! All objects together: the false discovery rate, the vetoes and the summary. Every verdict is a [`Judge`]'s.

mod census;
mod dates;
mod detection;
mod summary;
mod verdict;
mod veto;

pub(crate) use self::census::{Run, Tests, WholeRun};
pub use self::detection::Detection;
pub use self::summary::Summary;
pub(crate) use self::verdict::Judge;
pub use self::veto::{FieldCandidates, VetoReason};
