//! Events added to a survey's own curves.

mod efficiency;
mod options;
mod plan;
mod real_search;
mod results_file;
mod search;
mod tally;
mod trial;
mod truth;

use rayon::prelude::*;
use rowave_curve::{Band, Direction, Object, ValueKind};
use rowave_engine::{Engine, ReadReport};
use rowave_io::{CurveColumns, CurveWriter, Destination, TableWriter};
use rowave_sim::{Injected, Random, inject};

pub use self::efficiency::Efficiency;
pub(crate) use self::plan::{Plan, Planner};
pub use self::real_search::RealSearch;
pub use self::search::EfficiencyJob;
pub(crate) use self::trial::Planted;
pub(crate) use self::truth::Truth;
use crate::error::{Error, Result};
use crate::{Population, StopFlag};

/// So many points of copies are made before they are written.
const POINTS_AT_ONCE: usize = 100_000;

/// Which events are added to which objects. What an object gets depends on its id and the seed alone, so neither
/// threads nor shards change it.
///
/// ```
/// use rowave_pipeline::sim::{Quiet, Simulator, Supernova};
/// use rowave_pipeline::{Injection, Population};
///
/// let star = Simulator::macho(1).simulate(&Quiet, 0).into_object("star");
/// let injected = Injection::new(Population::of(Supernova), 7).inject(&star, 0);
/// assert!(injected.peak.is_some() && injected.bands[0].curve().time() == star.bands()[0].curve().time());
/// ```
#[derive(Clone)]
#[must_use]
pub struct Injection {
    pub(crate) population: Population,
    pub(crate) seed: u64,
    pub(crate) events: Option<u64>,
    direction: Direction,
}

/// What [`Injection::write`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InjectionSummary {
    /// The objects that could take an event.
    pub objects: u64,
    /// The events that were written.
    pub events: u64,
    /// What happened to the inputs.
    pub read_report: ReadReport,
}

impl Injection {
    /// One event of this population for each object.
    pub fn new(population: Population, seed: u64) -> Self {
        Self { population, seed, events: None, direction: Direction::Brighter }
    }

    /// So many events in all: in a sample of the objects, or in several copies of each.
    pub fn events(self, events: u64) -> Self {
        Self { events: Some(events), ..self }
    }

    /// With `true`, each event is turned upside down.
    pub fn dips(self, are_dips: bool) -> Self {
        self.direction(if are_dips { Direction::Fainter } else { Direction::Brighter })
    }

    /// Which way its events go. With both, half are turned upside down.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Copy number `copy` of an object, with its event.
    pub fn inject(&self, object: &Object, copy: u64) -> Injected {
        self.copy(object, copy).injected
    }

    /// The same, with the truth about it.
    pub(crate) fn copy(&self, host: &Object, number: u64) -> Planted {
        let mut random = Random::new(self.seed, host.id(), number);
        let signal = self.population.signal(random.index(1 << 30) as u64);
        let is_dip =
            self.direction == Direction::Fainter || (self.direction == Direction::Both && random.chance(0.5));
        let injected = inject(host, signal, is_dip, &mut random);
        Planted { truth: Truth::new(host, number, signal, is_dip, &injected), injected }
    }

    /// The place of an object in the order in which objects are sampled.
    pub fn key(&self, id: &str) -> u64 {
        plan::key(id, self.seed)
    }

    /// Reads all objects once, for their keys, and returns their number.
    pub(crate) fn count(&self, engine: &Engine, planner: &mut Planner) -> Result<u64> {
        let mut scanned =
            engine.run("ids", |object: Object| (object.points() > 0).then(|| self.key(object.id())))?;
        scanned
            .batches()?
            .try_for_each(|keys| keys.map(|keys| keys.into_iter().for_each(|key| planner.add(key))))?;
        Ok(planner.finish(scanned.report())?.1)
    }

    /// The plan for its events, and the number of objects.
    fn plan(&self, engine: &Engine) -> Result<(Plan, u64)> {
        let mut planner = Planner::new(self.seed, self.events);
        let objects = self.count(engine, &mut planner)?;
        Ok((planner.plan(self.events), objects))
    }

    /// Writes the objects that get an event, and a table of the truth that serves as their labels. It reads the
    /// source twice.
    ///
    /// # Errors
    /// If there is no object, they mix magnitudes and fluxes, a table cannot be written, or `stop` is raised.
    pub fn write(
        &self,
        engine: &Engine,
        curves: &Destination,
        truth: Option<&Destination>,
        stop: &StopFlag,
    ) -> Result<InjectionSummary> {
        let (plan, objects) = self.plan(engine)?;
        // Only the hosts are kept, since one may have any number of copies.
        let mut scanned = engine.run("inject", |host: Object| (plan.copies(&host) > 0).then_some(host))?;
        let (mut columns, mut kinds) = (CurveColumns::new(ValueKind::Magnitude), Vec::new());
        for batch in scanned.batches()? {
            for curve in batch?
                .iter()
                .flat_map(Object::bands)
                .map(Band::curve)
                .filter(|curve| curve.len() + curve.limits().len() > 0)
            {
                kinds.extend((!kinds.contains(&curve.kind())).then_some(curve.kind()));
                (columns.kind, columns.segments) =
                    (curve.kind(), columns.segments || curve.segments().is_some());
                columns.limits |= !curve.limits().is_empty();
            }
        }
        if kinds.len() > 1 {
            return Err(Error::Setting("some curves are magnitudes and some fluxes, and a table holds one kind. Inject into each on its own.".into()));
        }
        let settings = serde_json::json!({ "seed": self.seed, "injected": true }).to_string();
        let mut writer = CurveWriter::with_columns(curves, columns, &settings)?;
        let (mut table, mut events) =
            (truth.map(|to| TableWriter::create(to, &Truth::schema())).transpose()?, 0);
        for hosts in scanned.batches()? {
            let hosts = hosts?;
            let mut copies = hosts
                .iter()
                .flat_map(|host| (0..plan.copies(host)).map(move |number| (host, number)))
                .peekable();
            while copies.peek().is_some() {
                stop.check()?;
                let (mut some, mut points) = (Vec::new(), 0);
                while let Some(copy) = copies.next_if(|_| points < POINTS_AT_ONCE) {
                    points += copy.0.points();
                    some.push(copy);
                }
                for planted in
                    some.par_iter().map(|&(host, number)| self.copy(host, number)).collect::<Vec<_>>()
                {
                    writer.write_object(&planted.object())?;
                    table.iter_mut().try_for_each(|table| table.write_row(&planted.truth.cells()))?;
                    events += 1;
                }
            }
        }
        let mut read_report = scanned.report().clone();
        read_report.warnings.extend(writer.warning().map(|warning| (warning, read_report.files_read)));
        writer.finish()?;
        table.map_or(Ok(()), TableWriter::finish)?;
        Ok(InjectionSummary { objects, events, read_report })
    }
}
