#![doc = include_str!("../README.md")]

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
pub use rowave_curve::{Direction, LightCurve, NamedCurve, Object, ValueKind};
pub use settings::flags::{Arity, Flag, SettingError, Task};
pub use settings::{Bands, DetectorBuilder, Options, Per, Plugins, Preset, Rows, Screen, Settings};
pub use simulate::{Population, SimulatedSurvey};
pub use stop::StopFlag;
pub use {
    rowave_basis as basis, rowave_classify as classify, rowave_curve as curve, rowave_dense as dense,
    rowave_em as em, rowave_engine as engine, rowave_features as features, rowave_io as io,
    rowave_screen as screen, rowave_shapes as shapes, rowave_sim as sim, rowave_visits as visits,
};
