//! One module for each command.

pub mod detect;
pub mod simulate;
pub mod train;
