//! Tests of whether there is an event.

mod built_in;
mod bump;
mod conformance;
mod plugin;
mod scores;
mod visits;

pub use self::built_in::Test;
pub use self::conformance::check_event_test;
pub use self::plugin::EventTest;
