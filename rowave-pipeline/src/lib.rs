//! Finds isolated events among many light curves.
//!
//! A [`Detector`] works in two stages. It first *measures* each object on its own: it fits the two models,
//! tests them, and computes the features of any object that could pass. Its [`Screen`] then looks at all
//! measurements together: it controls the false discovery rate, and vetoes fields with too many candidates.
//! A [`Preset`] sets every part, and a [`DetectorBuilder`] replaces any of them. The other rowave crates are
//! re-exported here, so this is the only dependency that a program needs.
//!
//! ```
//! use rowave_pipeline::curve::{LightCurve, ValueKind};
//! use rowave_pipeline::{Detector, Object, Preset};
//!
//! let star = |id: &str, height: f64| {
//!     let time: Vec<f64> = (0..800).map(f64::from).collect();
//!     let mag = time.iter().map(|t| 18.0 - height / (1.0 + ((t - 300.0) / 12.0).powi(2)) + 0.03 * (t * t).sin());
//!     LightCurve::new(ValueKind::Magnitude, time.clone(), mag.collect()).map(|curve| Object::new(id).with_band("I", curve))
//! };
//! let results = Detector::new(Preset::default())?.detect_objects(&[star("quiet", 0.0)?, star("lensed", 0.7)?])?;
//!
//! let found: Vec<&str> = results.iter().filter(|r| r.is_candidate()).map(|r| r.measurement().id()).collect();
//! assert_eq!(found, ["lensed"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Data flows through the first four in their order, and `detector` walks it through them. The jobs use those four.
mod settings;

mod measure;

mod judge;

mod results;

mod detector;
mod error;
mod inject;
mod learn;
mod released;
mod simulate;
mod stop;
pub mod study;

pub use detector::Detector;
pub use error::Error;
pub use inject::{Efficiency, EfficiencyJob, Injection, InjectionSummary, RealSearch};
pub use judge::{Detection, FieldCandidates, Summary, VetoReason};
pub use learn::{Adaptation, Trained, Training, TrainingJob};
pub use measure::{BandMeasurement, FittedShape, ObjectFit, ObjectMeasurement, Statistics, Status, Trace};
pub use released::{Measured, Measurement};
pub use results::{Column, MeasurementStore, Output, protect};
pub use rowave_curve::{NamedCurve, Object};
pub use settings::flags::{Arity, Flag, SettingError, Task};
pub use settings::{Bands, DetectorBuilder, Options, Per, Preset, Screen, Settings};
pub use simulate::{Population, SimulatedSurvey};
pub use stop::StopFlag;
pub use {
    rowave_basis as basis, rowave_classify as classify, rowave_curve as curve, rowave_dense as dense,
    rowave_em as em, rowave_engine as engine, rowave_features as features, rowave_io as io,
    rowave_screen as screen, rowave_shapes as shapes, rowave_sim as sim, rowave_visits as visits,
};
