//! Flags that several commands share. Each is passed on under its own name to the pipeline's `Options`.

mod input;
mod method;
mod simulation;

use anyhow::Result;
use rowave_pipeline::Options;
use serde_json::Value;

pub use self::input::{InputFlags, destination, find_inputs, refuse_to_overwrite, require_extension};
pub use self::method::{MethodFlags, OutputFlags, ScreenFlags};
pub use self::simulation::SimulationFlags;

/// The options that some groups of flags, turned into JSON, stand for. Later groups override earlier ones.
pub fn options(groups: impl IntoIterator<Item = Value>) -> Result<Options> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let mut options = Options::default();
    for (name, value) in groups.into_iter().filter_map(|group| group.as_object().cloned()).flatten() {
        match value {
            Value::Null | Value::Bool(false) => continue,
            Value::Array(values) => options.set_list(&name, values.iter().map(text))?,
            single => options.set(&name, text(&single))?,
        };
    }
    Ok(options)
}

/// JSON has no NaN, which would otherwise pass for a flag that was not given.
fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("it is not a finite number")
}
