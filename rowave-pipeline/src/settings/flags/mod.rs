//! The settings of every job. Each is declared once, in `groups.rs`, and the command and Python follow.

mod flag;
mod groups;
mod value;

pub use self::flag::{Flag, SettingError};
pub(crate) use self::groups::*;
pub use self::value::Arity;
pub(crate) use self::value::{Choice, Part, Value};

/// A job that takes flags: a command, and the Python function of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Task {
    Demo,
    Detect,
    Fit,
    Screen,
    Convert,
    Plot,
    Simulate,
    Train,
    Study,
    FitCurve,
    FitObject,
    Inject,
    Efficiency,
    Inspect,
}

const SIMULATION: [&[Flag]; 6] = [
    SeedFlags::FLAGS,
    CadenceFlags::FLAGS,
    SignalFlags::FLAGS,
    ScheduleFlags::FLAGS,
    PhotometryFlags::FLAGS,
    TroubleFlags::FLAGS,
];
const INJECTION: [&[Flag]; 3] = [InjectionFlags::FLAGS, SeedFlags::FLAGS, SignalFlags::FLAGS];
const DETECTOR: [&[Flag]; 2] = [MethodFlags::FLAGS, ProgramFlags::FLAGS];

impl Task {
    /// Every task, with its name.
    pub const ALL: &[(&str, Self)] = &[
        ("demo", Self::Demo),
        ("detect", Self::Detect),
        ("fit", Self::Fit),
        ("screen", Self::Screen),
        ("convert", Self::Convert),
        ("plot", Self::Plot),
        ("simulate", Self::Simulate),
        ("train", Self::Train),
        ("study", Self::Study),
        ("fit_curve", Self::FitCurve),
        ("fit_object", Self::FitObject),
        ("inject", Self::Inject),
        ("efficiency", Self::Efficiency),
        ("inspect", Self::Inspect),
    ];

    /// The flags that it takes. Those without a [heading](Flag::heading) are not for the command line.
    pub fn flags(self) -> impl Iterator<Item = &'static Flag> {
        let (reading, screen) = (ReadingFlags::FLAGS, ScreenFlags::FLAGS);
        let groups: &[&[&[Flag]]] = match self {
            Self::Demo => &[&DETECTOR, &[screen, ColumnFlags::FLAGS, RowFlags::FLAGS]],
            // The flags of the first stage are only checked against the parts.
            Self::Detect | Self::Screen => {
                &[&DETECTOR, &[screen, ColumnFlags::FLAGS, RowFlags::FLAGS, reading]]
            }
            Self::Fit => &[&DETECTOR, &[screen, ColumnFlags::FLAGS, reading]],
            Self::Convert | Self::Inspect => &[&[reading]],
            Self::Plot | Self::FitObject => &[&DETECTOR, &[reading]],
            Self::Simulate => &[&[CountFlags::FLAGS], &SIMULATION, &[reading]],
            Self::Train => &[&[TrainingFlags::FLAGS], &DETECTOR, &[screen], &SIMULATION, &[reading]],
            Self::Inject => &[&INJECTION, &[&MethodFlags::FLAGS[2..3], reading]],
            Self::Efficiency => &[&INJECTION, &[EfficiencyFlags::FLAGS], &DETECTOR, &[screen, reading]],
            Self::Study => &[&DETECTOR, &[screen, StudyFlags::FLAGS], &SIMULATION, &[reading]],
            Self::FitCurve => &[&DETECTOR, &[&ReadingFlags::FLAGS[..1]]],
        };
        groups.concat().into_iter().flatten()
    }

    /// Its flag of this name or alias, in any letter case.
    pub fn flag(self, name: &str) -> Option<&'static Flag> {
        self.flags().find(|flag| {
            [flag.name].into_iter().chain(flag.alias()).any(|own| own.eq_ignore_ascii_case(name))
        })
    }
}
