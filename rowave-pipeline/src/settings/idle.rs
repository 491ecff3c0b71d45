//! Flags that a job takes, and that would do nothing beside the others that it was given.

use super::flags::{
    CadenceFlags, Calendar, CountFlags, Flag, MethodFlags, PhotometryFlags, ReadingFlags, ScheduleFlags,
    ScreenFlags, SeedFlags, SignalFlags, Task, TrainingFlags, TroubleFlags,
};
use super::{EventFit, Options, flag_of};
use crate::error::{Error, Result};

const OF_LENSES: [&str; 4] =
    ["einstein_time", "einstein_time_spread", "max_impact_parameter", "min_source_fraction"];
/// A visit of so many exposures can drift.
const LONG_VISIT: usize = 20;

fn names(groups: &[&[Flag]]) -> Vec<&'static str> {
    groups.concat().iter().map(Flag::name).collect()
}

/// What a job simulates or injects.
struct Makes {
    events: bool,
    variables: bool,
    /// It draws cadences and photometry, and does not only add to real ones.
    surveys: bool,
}

impl Options {
    /// Makes sure that `task` heeds each of them. `has_input` says whether it is given curves.
    ///
    /// # Errors
    /// If one would do nothing, with the reason.
    pub fn check(&self, task: Task, has_input: bool) -> Result<()> {
        let (method, training) = (MethodFlags::parse(&self.0)?, TrainingFlags::parse(&self.0)?);
        let injects = training.inject.unwrap_or(false);
        if !has_input && !self.has("cadence_from") {
            let mut reading = names(&[ReadingFlags::FLAGS]);
            reading.retain(|&name| name != "values" || task != Task::Simulate);
            self.refuse(&reading, true, "no curves are read")?;
        }
        let is_basis = method.trend.map(|trend| trend == rowave_em::Trend::Basis);
        self.refuse(&["trend_degree"], is_basis == Some(true), "the trend is the basis")?;
        let is_polynomial = is_basis == Some(false) || (is_basis.is_none() && self.has("trend_degree"));
        self.refuse(&["trend_size"], is_polynomial, "the trend is a polynomial")?;
        self.refuse(
            &["veto_count", "date_veto_count"],
            task == Task::Study,
            "simulated sources are in no field",
        )?;
        let lacks_fields = ReadingFlags::parse(&self.0)?.field_column.is_some_and(|name| name == "none");
        self.refuse(
            &["veto_count"],
            lacks_fields && ScreenFlags::parse(&self.0)?.veto_count > Some(0),
            "no field is read",
        )?;
        self.refuse(&["event_labels", "ignore_labels"], injects || !has_input, "no labels are read")?;
        self.refuse(&["false_rate"], self.has("threshold"), "--threshold is given")?;

        let makes = match task {
            Task::Simulate => {
                let counts = CountFlags::parse(&self.0)?;
                Makes {
                    events: counts.events > Some(0),
                    variables: counts.variables > Some(0),
                    surveys: true,
                }
            }
            Task::Train => {
                let [events, variables] = [training.events, training.variables]
                    .map(|count| count.map_or(injects || !has_input, |count| count > 0));
                let surveys = variables || (events && !injects) || training.classes > Some(0);
                Makes { events, variables, surveys }
            }
            Task::Inject | Task::Efficiency => Makes { events: true, variables: false, surveys: false },
            Task::Study => Makes { events: true, variables: true, surveys: true },
            _ => return Ok(()),
        };
        self.check_simulation(&makes)
    }

    fn check_simulation(&self, makes: &Makes) -> Result<()> {
        let of_surveys =
            [CadenceFlags::FLAGS, ScheduleFlags::FLAGS, PhotometryFlags::FLAGS, TroubleFlags::FLAGS];
        self.refuse(&names(&of_surveys), !makes.surveys, "no survey is simulated")?;
        self.refuse(&names(&[SeedFlags::FLAGS]), !makes.surveys && !makes.events, "nothing is simulated")?;
        self.refuse(&[&OF_LENSES[..], &["event_kinds"]].concat(), !makes.events, "no event is simulated")?;
        self.refuse(&["variable_kinds"], !makes.variables, "no variable is simulated")?;
        let kinds = SignalFlags::parse(&self.0)?.event_kinds;
        let lacks_lenses =
            kinds.is_some_and(|kinds| !kinds.iter().any(|kind| kind.eq_ignore_ascii_case("microlensing")));
        self.refuse(&OF_LENSES, lacks_lenses, "--event-kinds has no microlensing")?;

        let (calendar, schedule) = (CadenceFlags::parse(&self.0)?.cadence, ScheduleFlags::parse(&self.0)?);
        self.refuse(
            &["cadence", "points", "years", "season_days"],
            self.has("cadence_from"),
            "the times are copied",
        )?;
        self.refuse(
            &["years"],
            calendar == Some(Calendar::Continuous),
            "--points sets the length of that cadence",
        )?;
        let copies_errors =
            self.has("cadence_from") && !ScheduleFlags::FLAGS.iter().any(|flag| self.has(flag.name));
        self.refuse(
            &["magnitudes", "error_spread"],
            copies_errors,
            "the brightness and the errors are copied",
        )?;
        let lacks_seasons = matches!(calendar, Some(Calendar::Continuous | Calendar::Unbroken));
        self.refuse(&["season_days"], lacks_seasons, "that cadence has no seasons")?;
        let has_colours = schedule.filters.map_or(calendar == Some(Calendar::Rubin), |filters| filters > 1);
        self.refuse(&["colour_share"], !has_colours, "there is one filter")?;
        let has_long_visits = schedule.bursts > Some(0)
            || schedule.exposures.unwrap_or(1) * schedule.filters.unwrap_or(1) >= LONG_VISIT
            || ["cadence_from", "points"].iter().any(|name| self.has(name));
        self.refuse(&["night_drift"], !has_long_visits, "no night has many exposures. Add --bursts")
    }

    /// Fails if `is_idle` and one of these is set.
    pub(crate) fn refuse(&self, names: &[&str], is_idle: bool, reason: &str) -> Result<()> {
        match names.iter().find(|name| is_idle && self.has(name)) {
            Some(name) => Err(Error::Setting(format!("{} would do nothing: {reason}", flag_of(name)))),
            None => Ok(()),
        }
    }

    /// Fails if they ask for a date veto that a run of this `event_fit` lacks.
    pub(crate) fn check_date_veto(&self, event_fit: EventFit) -> Result<()> {
        let is_asked = ScreenFlags::parse(&self.0)?.date_veto_count > Some(0);
        self.refuse(
            &["date_veto_count"],
            is_asked && event_fit == EventFit::Points,
            "only the survey preset has a date veto",
        )
    }
}
