//! One module for each command.

pub mod demo;
pub mod detect;
pub mod plot;
pub mod simulate;
pub mod study;
pub mod train;
