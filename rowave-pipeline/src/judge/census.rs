//! The passes over a run's measurements that a judge needs before its first verdict.

use std::collections::BTreeMap;

use rowave_screen::Adjustment;

use super::veto::Vetoes;
use super::{FieldCandidates, Judge};
use crate::error::{Error, Result};
use crate::{BandMeasurement, ObjectMeasurement, Screen, Settings};

/// Measurements that can be read more than once.
pub(crate) trait Run {
    fn settings(&self) -> &Settings;

    /// Whether objects of one id are one object. Those in memory need not have ids.
    fn has_ids(&self) -> bool;

    fn tests(&mut self) -> Result<Tests>;

    /// Visits each object. It may lack what the vetoes do not need.
    fn for_vetoes(&mut self, visit: &mut dyn FnMut(ObjectMeasurement) -> Result<()>) -> Result<()>;
}

/// The tests of some objects.
#[derive(Default)]
pub(crate) struct Tests {
    pub log10_p: Vec<f64>,
    /// Whether any of the objects has a field.
    pub has_fields: bool,
}

/// What a larger run has found, of which some measurements are one shard.
#[derive(Clone)]
pub(crate) struct WholeRun {
    pub adjustment: Adjustment,
    pub candidates: FieldCandidates,
}

impl<'a> Judge<'a> {
    /// The judge of `run`, which may be a shard of a `whole` one.
    pub(crate) fn of_run(screen: &'a Screen, run: &mut dyn Run, whole: Option<WholeRun>) -> Result<Self> {
        screen.check()?;
        if screen.log10_reach() > run.settings().parse("log10_reach").unwrap_or(0.0) {
            let fitted = run.settings().get("max_p").map_or_else(
                || format!("could pass at FDR {}", run.settings().get("fdr").unwrap_or_default()),
                |max_p| format!("have p-values up to {max_p}"),
            );
            return Err(Error::Setting(format!(
                "only curves that {fitted} have features. Screen at that or less, or fit again with a larger --fdr."
            )));
        }
        let all_features = run.settings().parse("all_features").unwrap_or(false);
        if let Some(WholeRun { adjustment, candidates }) = whole {
            return Ok(Self {
                screen,
                adjustment,
                vetoes: Vetoes::new(candidates, screen),
                all_features,
                tests: None,
            });
        }
        let Tests { log10_p, has_fields } = run.tests()?;
        let mut judge = Self {
            screen,
            tests: Some(log10_p.len() as u64),
            adjustment: screen.adjust(log10_p),
            vetoes: Vetoes::default(),
            all_features,
        };
        if has_fields {
            judge.vetoes = Vetoes::new(judge.candidates(run)?, screen);
        }
        Ok(judge)
    }

    /// Those of `run`, before the vetoes.
    pub(crate) fn candidates(&self, run: &mut dyn Run) -> Result<FieldCandidates> {
        // Parts may each hold some bands of one object.
        let (has_ids, mut by_id) = (run.has_ids(), BTreeMap::<String, Vec<BandMeasurement>>::new());
        let mut candidates = FieldCandidates::default();
        run.for_vetoes(&mut |mut object| {
            let in_a_test = object.bands_in_a_test();
            object.bands.chunks_mut(in_a_test).for_each(|bands| _ = self.put_best_first(bands));
            let events = object.bands.into_iter().filter(|band| self.is_event(band));
            if has_ids {
                events.for_each(|band| by_id.entry(band.id.clone()).or_default().push(band.into_dated()));
            } else {
                candidates.add(&events.collect::<Vec<_>>().iter().collect::<Vec<_>>());
            }
            Ok(())
        })?;
        by_id.values().for_each(|bands| candidates.add(&bands.iter().collect::<Vec<_>>()));
        Ok(candidates)
    }
}
