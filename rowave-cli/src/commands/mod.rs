//! One module for each command, and the set-up that they share.

pub mod completions;
pub mod convert;
pub mod demo;
pub mod detect;
pub mod efficiency;
pub mod fit;
pub mod inject;
pub mod inspect;
pub mod plot;
pub mod screen;
mod search;
pub mod simulate;
pub mod study;
pub mod train;
