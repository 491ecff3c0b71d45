//! Events added to a survey's own curves.

mod efficiency;
mod options;
mod plan;
mod real_search;
mod tally;
mod trial;
mod truth;

use rowave_curve::{Band, Object, ValueKind};
use rowave_engine::{Engine, ReadReport};
use rowave_io::{CurveColumns, CurveWriter, Destination, TableWriter};
use rowave_sim::{Random, inject};

pub use self::efficiency::{Efficiency, EfficiencyJob};
pub(crate) use self::plan::{Plan, Planner};
pub use self::real_search::RealSearch;
pub(crate) use self::truth::Truth;
use crate::error::{Error, Result};
use crate::{Population, StopFlag};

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
    pub(crate) are_dips: bool,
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
        Self { population, seed, events: None, are_dips: false }
    }

    /// So many events in all: in a sample of the objects, or in several copies of each.
    pub fn events(self, events: u64) -> Self {
        Self { events: Some(events), ..self }
    }

    /// With `true`, each event is turned upside down.
    pub fn dips(self, are_dips: bool) -> Self {
        Self { are_dips, ..self }
    }

    /// Copy number `copy` of an object, with its event.
    pub fn inject(&self, object: &Object, copy: u64) -> rowave_sim::Injected {
        let (signal, mut random) = self.draw(object, copy);
        inject(object, signal, self.are_dips, &mut random)
    }

    fn draw(&self, object: &Object, copy: u64) -> (&dyn rowave_sim::Signal, Random) {
        let mut random = Random::new(self.seed, object.id(), copy);
        (self.population.signal(random.index(1 << 30) as u64), random)
    }

    /// The place of an object in the order in which objects are sampled.
    pub fn key(&self, id: &str) -> u64 {
        plan::key(id, self.seed)
    }

    /// The copies of an object that `plan` asks for, with their events. They are in no field: a field full of events
    /// would be vetoed.
    pub(crate) fn copies<'a>(
        &'a self,
        object: &'a Object,
        plan: Plan,
    ) -> impl Iterator<Item = (Object, Truth)> + 'a {
        (0..if object.points() > 0 { plan.copies(object.id()) } else { 0 }).map(move |copy| {
            let injected = self.inject(object, copy);
            let truth = Truth::new(object, copy, self.draw(object, copy).0, &injected);
            let own = injected
                .bands
                .iter()
                .fold(Object::new(&truth.id), |own, band| own.with_band(band.name(), band.curve().clone()));
            (own, truth)
        })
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
        let mut scanned =
            engine.run("inject", |object: Object| self.copies(&object, plan).collect::<Vec<_>>())?;
        let (mut columns, mut kinds) = (CurveColumns::new(ValueKind::Magnitude), Vec::new());
        for batch in scanned.batches()? {
            for curve in batch?
                .iter()
                .flat_map(|own| own.0.bands())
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
        for batch in scanned.batches()? {
            stop.check()?;
            for (object, truth) in batch? {
                writer.write_object(&object)?;
                table.iter_mut().try_for_each(|table| table.write_row(&truth.cells()))?;
                events += 1;
            }
        }
        writer.finish()?;
        table.map_or(Ok(()), TableWriter::finish)?;
        Ok(InjectionSummary { objects, events, read_report: scanned.report().clone() })
    }
}
