//! The options that describe a simulation.

use rowave_curve::ValueKind;
use rowave_io::{Inputs, Scan};
use rowave_sim::{Cadence, Microlensing, Photometry, Quiet, Seasons, SimError, Simulator};
use xxhash_rust::xxh3::xxh3_64;

use super::Options;
use crate::error::Result;
use crate::study::Study;
use crate::{Error, Population, Preset, SimulatedSurvey};

/// Any of these describes a survey of the user's own.
pub(super) const SURVEY_NAMES: &str = "cadence cadence_from points years season_days magnitudes depth error_floor \
    error_spread noise_dof outlier_share slow_trend red_noise";
pub(super) const NAMES: &str = "seed nulls events variables event_kinds variable_kinds einstein_time \
    einstein_time_spread max_impact_parameter min_source_fraction";

/// The curves of about this many bytes of `cadence_from` are kept in memory. Beyond that, they are sampled.
const CADENCE_BYTES: u64 = 200 << 20;

impl Options {
    /// The survey of `nulls`, `events` and `variables` that they describe. By default it is like MACHO.
    pub fn survey(&self) -> Result<SimulatedSurvey> {
        let [nulls, events, variables] = ["nulls", "events", "variables"].map(|name| self.value(name));
        let [nulls, events, variables] = [nulls?, events?, variables?].map(Option::unwrap_or_default);
        if [nulls, events, variables] == [0; 3] {
            return Err(Error::Setting(
                "there is nothing to simulate. Pass --nulls, --events or --variables.".into(),
            ));
        }
        let (simulator, in_flux) =
            (self.simulator(Preset::Paper)?, self.read_options()?.values == Some(ValueKind::Flux));
        Ok(SimulatedSurvey::new(if in_flux { simulator.in_flux() } else { simulator })
            .with(Population::of(Quiet), nulls)
            .with(self.events(Preset::Paper)?, events)
            .with(self.variables(Preset::Paper)?, variables))
    }

    /// The study of the detector and the simulation that they describe.
    pub fn study(&self) -> Result<Study> {
        let study = Study::new(self.detector()?, self.simulator(Preset::Paper)?);
        Ok(study.events(self.events(Preset::Paper)?).variables(self.variables(Preset::Paper)?))
    }

    /// The one that trains `preset`, unless an option describes another survey.
    pub(super) fn simulator(&self, preset: Preset) -> Result<Simulator> {
        let seed = self.value("seed")?.unwrap_or(0);
        if SURVEY_NAMES.split_whitespace().all(|name| self.text(name).is_none()) {
            return Ok(crate::Training::simulator(preset, seed));
        }
        let cadence =
            if self.list("cadence_from").is_empty() { self.calendar()? } else { self.copied_cadence()? };
        Ok(Simulator::new(cadence, self.photometry()?, seed)?)
    }

    pub(super) fn events(&self, preset: Preset) -> Result<Population> {
        type Setter = fn(Microlensing, f64) -> Result<Microlensing, SimError>;
        let mut lens = None;
        for (name, set) in [
            ("einstein_time", Microlensing::einstein_time as Setter),
            ("einstein_time_spread", Microlensing::einstein_time_spread),
            ("max_impact_parameter", Microlensing::max_impact_parameter),
            ("min_source_fraction", Microlensing::min_source_fraction),
        ] {
            if let Some(value) = self.value(name)? {
                lens = Some(set(lens.unwrap_or_default(), value)?);
            }
        }
        Ok(lens
            .into_iter()
            .fold(self.population("event_kinds", Population::events(preset))?, Population::replacing))
    }

    pub(super) fn variables(&self, preset: Preset) -> Result<Population> {
        self.population("variable_kinds", Population::others(preset))
    }

    fn population(&self, name: &str, usual: Population) -> Result<Population> {
        if self.list(name).is_empty() { Ok(usual) } else { Population::named(self.list(name)) }
    }

    fn calendar(&self) -> Result<Cadence> {
        let kind =
            self.choice("cadence", ["macho", "eros2", "unbroken", "varied"].map(|name| (name, name)))?;
        let usual = if kind == Some("eros2") { Cadence::eros2() } else { Cadence::macho() };
        let (mut seasons, points) = (usual.seasons().cloned().unwrap_or_default(), self.value("points")?);
        seasons.years = self.value("years")?.unwrap_or(seasons.years);
        seasons.season_days = self.value("season_days")?.unwrap_or(seasons.season_days);
        seasons.points = points.map_or(seasons.points, |points| (points, points));
        Ok(match kind {
            Some("unbroken") => Cadence::unbroken(points.unwrap_or(900), 365.25 * seasons.years as f64)?,
            Some("varied") if seasons == Seasons::default() => Cadence::varied(),
            Some("varied") => {
                return Err(Error::Setting(
                    "the varied cadence draws its own points, years and seasons".into(),
                ));
            }
            _ => Cadence::seasonal(seasons)?,
        })
    }

    fn copied_cadence(&self) -> Result<Cadence> {
        let (inputs, read) = (Inputs::find(self.list("cadence_from"))?, self.read_options()?);
        let one_in = inputs.bytes().div_ceil(CADENCE_BYTES).max(1);
        let sample = |named: crate::NamedCurve| {
            xxh3_64(named.id().as_bytes()).is_multiple_of(one_in).then(|| named.into_curve())
        };
        let mut scanned = Scan::new(&inputs, &read).run("", sample)?;
        if let Some(failure) = scanned.report().failures.first() {
            return Err(failure.clone().into());
        }
        Ok(Cadence::copied_from(scanned.records()?)?)
    }

    fn photometry(&self) -> Result<Photometry> {
        let mut photometry = Photometry::default();
        photometry.magnitudes = self.values("magnitudes")?.map_or(photometry.magnitudes, <(f64, f64)>::from);
        for (name, setting) in [
            ("depth", &mut photometry.depth),
            ("error_floor", &mut photometry.floor),
            ("error_spread", &mut photometry.error_spread),
            ("noise_dof", &mut photometry.degrees_of_freedom),
            ("outlier_share", &mut photometry.outlier_share),
            ("slow_trend", &mut photometry.trend),
            ("red_noise", &mut photometry.red_noise),
        ] {
            *setting = self.value(name)?.unwrap_or(*setting);
        }
        Ok(photometry)
    }
}
