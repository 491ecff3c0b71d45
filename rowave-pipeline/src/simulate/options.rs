//! The options that describe a simulation.

use std::path::PathBuf;

use rowave_curve::{LightCurve, Object, Observations, TimeUnit, ValueKind};
use rowave_engine::Engine;
use rowave_io::{Files, Inputs};
use rowave_sim::{
    Cadence, Microlensing, Photometry, Quiet, Schedule, Seasons, SimError, Simulator, Troubles,
};
use xxhash_rust::xxh3::xxh3_64;

use crate::Options;
use crate::error::Result;
use crate::settings::flags::{
    CadenceFlags, Calendar, CountFlags, PhotometryFlags, ScheduleFlags, SeedFlags, SignalFlags, TroubleFlags,
};
use crate::{Error, Population, Preset, SimulatedSurvey};

/// The curves of about this many bytes of `cadence_from` are kept in memory. Beyond that, they are sampled.
const CADENCE_BYTES: u64 = 200 << 20;

/// A simulator, and what it observes.
pub(crate) struct Simulation {
    pub simulator: Simulator,
    pub events: Population,
    pub variables: Population,
}

impl Options {
    /// The survey of `nulls`, `events` and `variables` that they describe. By default it is like MACHO.
    ///
    /// # Errors
    /// If a value is wrong, there is nothing to simulate, or `cadence_from` cannot be read.
    pub fn survey(&self) -> Result<SimulatedSurvey> {
        let counts = CountFlags::parse(&self.0)?;
        let counts = [counts.nulls, counts.events, counts.variables].map(Option::unwrap_or_default);
        if counts == [0; 3] {
            return Err(Error::Setting(
                "there is nothing to simulate. Pass --nulls, --events or --variables.".into(),
            ));
        }
        // Nightly visits would miss what is over within hours.
        let needs_burst = self.events(Preset::Paper)?.has_brief()
            && !["cadence", "cadence_from", "bursts"].iter().any(|name| self.has(name));
        let mut options = self.clone();
        if needs_burst {
            options.set("bursts", 1)?;
        }
        let Simulation { simulator, events, variables } = options.simulation(Preset::Paper)?;
        // A table holds one kind of value, and mixed surveys have both.
        let in_flux = self.read_options()?.values == Some(ValueKind::Flux)
            || CadenceFlags::parse(&self.0)?.cadence == Some(Calendar::Mixed);
        let survey = SimulatedSurvey::new(if in_flux { simulator.in_flux() } else { simulator });
        Ok(survey.with(Population::of(Quiet), counts[0]).with(events, counts[1]).with(variables, counts[2]))
    }

    /// The simulation that trains `preset`, with whatever the options change in it.
    pub(crate) fn simulation(&self, preset: Preset) -> Result<Simulation> {
        let (seed, signals) = (SeedFlags::parse(&self.0)?.seed.unwrap_or(0), SignalFlags::parse(&self.0)?);
        let calendar = CadenceFlags::parse(&self.0)?.cadence;
        let of_survey =
            [CadenceFlags::FLAGS, ScheduleFlags::FLAGS, PhotometryFlags::FLAGS, TroubleFlags::FLAGS];
        let simulator = match of_survey.concat().iter().filter(|flag| self.has(flag.name)).count() {
            0 => preset.simulator(seed),
            1 if calendar == Some(Calendar::Mixed) => Simulator::mixed(seed),
            _ if calendar == Some(Calendar::Mixed) => {
                return Err(Error::Setting("the mixed cadence draws all of each survey itself".into()));
            }
            _ => Simulator::new(self.cadence()?, self.photometry()?, seed)?
                .with_schedule(self.schedule(calendar)?)?
                .with_troubles(self.troubles()?)?,
        };
        let variables = signals
            .variable_kinds
            .as_deref()
            .map_or(Ok(Population::others(preset)), |names| Population::among(&self.1.signals(), names))?;
        Ok(Simulation { simulator, events: self.events(preset)?, variables })
    }

    /// The events that train `preset`, with whatever the options change in them.
    pub(crate) fn events(&self, preset: Preset) -> Result<Population> {
        let signals = SignalFlags::parse(&self.0)?;
        let events = signals
            .event_kinds
            .as_deref()
            .map_or(Ok(Population::events(preset)), |names| Population::among(&self.1.signals(), names))?;
        Ok(lens(&signals)?.into_iter().fold(events, Population::replacing))
    }

    fn cadence(&self) -> Result<Cadence> {
        let CadenceFlags { cadence: kind, cadence_from, points, years, season_days } =
            CadenceFlags::parse(&self.0)?;
        if let Some(paths) = cadence_from {
            return self.copied_cadence(&paths);
        }
        let usual = match kind {
            Some(Calendar::Eros2) => Cadence::eros2(),
            Some(Calendar::Rubin) => Cadence::rubin(),
            _ => Cadence::macho(),
        };
        let mut seasons = usual.seasons().cloned().unwrap_or_default();
        seasons.years = years.unwrap_or(seasons.years);
        seasons.season_days = season_days.unwrap_or(seasons.season_days);
        seasons.points = points.map_or(seasons.points, |points| (points, points));
        Ok(match kind {
            Some(Calendar::Unbroken) => {
                Cadence::unbroken(points.unwrap_or(900), 365.25 * seasons.years as f64)?
            }
            Some(Calendar::Continuous) => Cadence::regular(points.unwrap_or(18_000), 2.0 / 1440.0)?,
            Some(Calendar::Varied) if seasons == Seasons::default() => Cadence::varied(),
            Some(Calendar::Varied) => {
                return Err(Error::Setting(
                    "the varied cadence draws its own points, years and seasons".into(),
                ));
            }
            _ => Cadence::seasonal(seasons)?,
        })
    }

    fn copied_cadence(&self, paths: &[PathBuf]) -> Result<Cadence> {
        let (inputs, read) = (Inputs::find(paths)?, self.read_options()?);
        let one_in = inputs.bytes().div_ceil(CADENCE_BYTES).max(1);
        let sample =
            |object: Object| xxh3_64(object.id().as_bytes()).is_multiple_of(one_in).then_some(object);
        let mut scanned = Engine::new(Files::new(&inputs, &read)).run("", sample)?;
        if let Some(failure) = scanned.report().failures.first() {
            return Err(failure.clone().into());
        }
        Ok(Cadence::copied_from(
            scanned
                .records()?
                .into_iter()
                .flat_map(Object::into_curves)
                .map(|named| in_days(named.into_curve())),
        )?)
    }

    fn schedule(&self, calendar: Option<Calendar>) -> Result<Schedule> {
        let (flags, mut schedule) = (
            ScheduleFlags::parse(&self.0)?,
            if calendar == Some(Calendar::Rubin) { Schedule::rubin() } else { Schedule::default() },
        );
        schedule.filters = flags.filters.unwrap_or(schedule.filters);
        schedule.colour_share = flags.colour_share.unwrap_or(schedule.colour_share);
        schedule.exposures = flags.exposures.unwrap_or(schedule.exposures);
        schedule.bursts = flags.bursts.unwrap_or(schedule.bursts);
        Ok(schedule)
    }

    fn troubles(&self) -> Result<Troubles> {
        let (flags, mut troubles) = (TroubleFlags::parse(&self.0)?, Troubles::default());
        (troubles.segments, troubles.limits) =
            (flags.segments.unwrap_or(0).saturating_sub(1), flags.limits.unwrap_or(false));
        for (given, setting) in [
            (flags.visit_noise, &mut troubles.visit_noise),
            (flags.night_drift, &mut troubles.night_drift),
            (flags.season_noise, &mut troubles.season_noise),
            (flags.excess_noise, &mut troubles.excess_noise),
            (flags.bad_nights, &mut troubles.bad_nights),
            (flags.steps, &mut troubles.steps),
            (flags.offset_seasons, &mut troubles.offset_seasons),
            (flags.blends, &mut troubles.blends),
            (flags.saturation, &mut troubles.saturation),
            (flags.ghosts, &mut troubles.ghosts),
            (flags.hosts, &mut troubles.hosts),
        ] {
            *setting = given.unwrap_or(0.0);
        }
        Ok(troubles)
    }

    fn photometry(&self) -> Result<Photometry> {
        let (flags, mut photometry) = (PhotometryFlags::parse(&self.0)?, Photometry::default());
        photometry.magnitudes = flags.magnitudes.unwrap_or(photometry.magnitudes);
        for (given, setting) in [
            (flags.depth, &mut photometry.depth),
            (flags.error_floor, &mut photometry.floor),
            (flags.error_spread, &mut photometry.error_spread),
            (flags.noise_dof.map(|dof| dof.0), &mut photometry.degrees_of_freedom),
            (flags.outlier_share, &mut photometry.outlier_share),
            (flags.slow_trend, &mut photometry.trend),
            (flags.red_noise, &mut photometry.red_noise),
        ] {
            *setting = given.unwrap_or(*setting);
        }
        Ok(photometry)
    }
}

/// The simulator counts in days.
fn in_days(curve: LightCurve) -> LightCurve {
    if curve.time_unit() == TimeUnit::Day {
        return curve;
    }
    let time = curve.time().iter().map(|time| time * curve.time_unit().days()).collect();
    let rows = Observations::new(curve.kind(), time, curve.value().into());
    curve.error().map(Vec::from).into_iter().fold(rows, Observations::errors).into_curve().unwrap_or(curve)
}

/// The lenses that the flags describe, if any does.
fn lens(flags: &SignalFlags) -> Result<Option<Microlensing>> {
    type Setter = fn(Microlensing, f64) -> Result<Microlensing, SimError>;
    let mut lens = None;
    for (given, set) in [
        (flags.einstein_time, Microlensing::einstein_time as Setter),
        (flags.einstein_time_spread, Microlensing::einstein_time_spread),
        (flags.max_impact_parameter, Microlensing::max_impact_parameter),
        (flags.min_source_fraction, Microlensing::min_source_fraction),
    ] {
        if let Some(value) = given {
            lens = Some(set(lens.unwrap_or_default(), value)?);
        }
    }
    Ok(lens)
}
