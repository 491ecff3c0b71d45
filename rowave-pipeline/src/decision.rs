//! The global stage: from measurements to verdicts.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use rowave_screen::{Adjustment, BenjaminiHochberg, BenjaminiYekutieli, Bonferroni, Holm, MultipleTesting};

use crate::error::{Result, by_name};
use crate::{Error, Measurement, Settings};

/// The rules of the global stage. The defaults are the paper's.
#[derive(Clone)]
#[must_use]
pub struct Screen {
    pub(crate) procedure: Arc<dyn MultipleTesting>,
    pub(crate) fdr: f64,
    pub(crate) threshold: f64,
    veto_count: u64,
}

impl Default for Screen {
    fn default() -> Self {
        Self { procedure: Arc::new(BenjaminiYekutieli), fdr: 1e-4, threshold: 0.5, veto_count: 20 }
    }
}

impl Screen {
    /// The multiple-testing procedure. Benjamini-Yekutieli by default.
    pub fn procedure(self, procedure: impl MultipleTesting + 'static) -> Self {
        Self { procedure: Arc::new(procedure), ..self }
    }

    /// A built-in procedure by its name: `by`, `bh`, `holm` or `bonferroni`.
    pub fn procedure_named(self, name: &str) -> Result<Self> {
        let all: [Arc<dyn MultipleTesting>; 4] =
            [Arc::new(BenjaminiYekutieli), Arc::new(BenjaminiHochberg), Arc::new(Holm), Arc::new(Bonferroni)];
        Ok(Self { procedure: by_name("procedure", name, all, |procedure| procedure.name())?, ..self })
    }

    /// The level that the procedure controls, above 0 and up to 1. 1e-4 by default.
    pub fn fdr(self, fdr: f64) -> Self {
        Self { fdr, ..self }
    }

    /// The probability from which a screened curve is a candidate. 0.5 by default.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// The number of candidates from which a field is vetoed. 20 by default, and 0 turns the veto off.
    pub fn veto_count(self, veto_count: u64) -> Self {
        Self { veto_count, ..self }
    }

    /// The multiple-testing procedure that it uses.
    pub fn multiple_testing(&self) -> &dyn MultipleTesting {
        &*self.procedure
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !(self.fdr > 0.0 && self.fdr <= 1.0) {
            return Err(Error::Setting(format!("the FDR must be above 0 and at most 1, not {}", self.fdr)));
        }
        if !(0.0..=1.0).contains(&self.threshold) {
            return Err(Error::Setting(format!("the threshold must be from 0 to 1, not {}", self.threshold)));
        }
        Ok(())
    }

    pub(crate) fn log10_reach(&self) -> f64 {
        self.procedure.log10_reach(self.fdr.log10()).min(0.0)
    }

    pub(crate) fn record(&self, settings: &mut Settings) {
        settings.set("procedure", self.procedure.name());
        settings.set("fdr", self.fdr);
        settings.set("threshold", self.threshold);
        settings.set("veto_count", self.veto_count);
    }

    pub(crate) fn adjust(&self, log10_p: Vec<f64>) -> Adjustment {
        Adjustment::new(&*self.procedure, log10_p)
    }

    pub(crate) fn passes(&self, log10_q: f64) -> bool {
        log10_q <= self.fdr.log10()
    }
}

impl fmt::Debug for Screen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut settings = Settings::default();
        self.record(&mut settings);
        f.debug_map().entries(settings.iter()).finish()
    }
}

/// A measurement, and what the global stage made of it: one row of the results.
#[derive(Clone, Debug, PartialEq)]
pub struct Detection {
    measurement: Measurement,
    log10_q: Option<f64>,
    screened: bool,
    vetoed: bool,
    candidate: bool,
}

impl Detection {
    /// What was measured.
    pub fn measurement(&self) -> &Measurement {
        &self.measurement
    }

    /// The base-10 logarithm of the adjusted p-value, if the curve was fitted.
    pub fn log10_q(&self) -> Option<f64> {
        self.log10_q
    }

    /// Whether it passed the screen.
    pub fn is_screened(&self) -> bool {
        self.screened
    }

    /// Whether it would be a candidate, were its field not vetoed.
    pub fn is_vetoed(&self) -> bool {
        self.vetoed
    }

    /// Whether it passed the screen, the classifier and the veto.
    pub fn is_candidate(&self) -> bool {
        self.candidate
    }
}

/// What all curves together say, with which each can then be judged alone.
pub(crate) struct Judge<'a> {
    pub screen: &'a Screen,
    pub adjustment: Adjustment,
    /// The number of candidates in each field, before the veto.
    pub fields: BTreeMap<String, u64>,
    pub all_features: bool,
}

impl Judge<'_> {
    /// The adjusted p-value, and whether the curve passes the screen and the classifier.
    fn assess(&self, measurement: &Measurement) -> (Option<f64>, bool, bool) {
        let log10_q = measurement.log10_p().map(|p| self.adjustment.log10_q(p));
        let screened = log10_q.is_some_and(|q| self.screen.passes(q));
        (log10_q, screened, screened && measurement.p_event().is_some_and(|p| p >= self.screen.threshold))
    }

    pub(crate) fn count_in_field(&mut self, measurement: Measurement) {
        if !measurement.field.is_empty() && self.assess(&measurement).2 {
            *self.fields.entry(measurement.field).or_default() += 1;
        }
    }

    pub(crate) fn judge(&self, mut measurement: Measurement) -> Detection {
        let (log10_q, screened, is_event) = self.assess(&measurement);
        let is_crowded = |&count: &u64| self.screen.veto_count > 0 && count >= self.screen.veto_count;
        let vetoed = is_event && self.fields.get(&measurement.field).is_some_and(is_crowded);
        measurement.character.take_if(|_| !screened && !self.all_features);
        Detection { measurement, log10_q, screened, vetoed, candidate: is_event && !vetoed }
    }
}
