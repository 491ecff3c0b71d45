//! The rules of the global stage.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use rowave_classify::TrainedModel;
use rowave_screen::{Adjustment, BenjaminiHochberg, BenjaminiYekutieli, Bonferroni, Holm, MultipleTesting};

use super::flags::{Choice, ScreenFlags};
use super::{Per, Plugins, ROWS, Rows};
use crate::error::{Result, by_name};
use crate::measure::Stage;
use crate::{Error, Settings};

/// The setting that lists those of the screen that were chosen, and so hold for any model.
pub(crate) const CHOSEN: &str = "chosen";
/// The threshold of a model that records none.
const EVEN_ODDS: f64 = 0.5;
/// An event's p-value allows for all of its record. So however lax the screen, this is the chance that an object which
/// passes has a false event beside its best.
const FURTHER_EVENTS: f64 = 1e-3;
/// Two events of one field often share a date by chance.
const USUAL_DATE_VETO_COUNT: u64 = 3;

/// The rules of the global stage. The defaults are the paper's. In a detector, what is not set here is as its model
/// was trained.
#[derive(Clone)]
#[must_use]
pub struct Screen {
    pub(crate) procedure: Arc<dyn MultipleTesting>,
    pub(crate) fdr: f64,
    max_p: Option<f64>,
    pub(crate) threshold: f64,
    pub(crate) veto_count: u64,
    /// Unless it is set, it follows the field veto.
    date_veto_count: Option<u64>,
    pub(crate) per: Per,
    pub(crate) rows: Rows,
    /// Names and groups. Without any, all are written.
    pub(crate) columns: Vec<String>,
    /// The input's columns that will be kept, so that `columns` can be checked before any is read.
    pub(crate) kept: Vec<String>,
    /// The names of the settings that were chosen. A model brings the others.
    chosen: BTreeSet<&'static str>,
    /// The procedures that can be named beside the built-in ones.
    plugins: Vec<Arc<dyn MultipleTesting>>,
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            procedure: Arc::new(BenjaminiYekutieli),
            fdr: 1e-4,
            max_p: None,
            threshold: EVEN_ODDS,
            veto_count: 20,
            date_veto_count: None,
            per: Per::Band,
            rows: Rows::All,
            columns: Vec::new(),
            kept: Vec::new(),
            chosen: BTreeSet::new(),
            plugins: Vec::new(),
        }
    }
}

impl Screen {
    /// The multiple-testing procedure. Benjamini-Yekutieli by default.
    pub fn procedure(self, procedure: impl MultipleTesting + 'static) -> Self {
        Self { procedure: Arc::new(procedure), ..self }.choose("procedure")
    }

    /// A built-in procedure by its name: `by`, `bh`, `holm` or `bonferroni`.
    ///
    /// # Errors
    /// If the name is none of those.
    pub fn procedure_named(self, name: &str) -> Result<Self> {
        let all: [Arc<dyn MultipleTesting>; 4] =
            [Arc::new(BenjaminiYekutieli), Arc::new(BenjaminiHochberg), Arc::new(Holm), Arc::new(Bonferroni)];
        let all = all.into_iter().chain(self.plugins.clone());
        Ok(Self { procedure: by_name("procedure", name, all, |procedure| procedure.name())?, ..self }
            .choose("procedure"))
    }

    /// The level that the procedure controls, above 0 and up to 1. It alone then decides, unless
    /// [`max_p`](Self::max_p) is set too. 1e-4 by default.
    pub fn fdr(self, fdr: f64) -> Self {
        Self { fdr, max_p: self.max_p.filter(|_| self.is_chosen("max_p")), ..self }.choose("fdr")
    }

    /// The largest p-value that passes, whatever the procedure allows. There is none by default.
    pub fn max_p(self, max_p: f64) -> Self {
        Self { max_p: Some(max_p), ..self }.choose("max_p")
    }

    /// The probability from which a screened curve is a candidate. By default it is the model's, or else 0.5.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }.choose("threshold")
    }

    /// The number of candidate objects from which a field is vetoed. 20 by default. 0 turns the veto off, and
    /// the date veto too unless that is set.
    pub fn veto_count(self, veto_count: u64) -> Self {
        Self { veto_count, ..self }.choose("veto_count")
    }

    /// The number of candidate objects of one field that are vetoed if they peak on one date. 3 by default, and 0
    /// turns this veto off. It applies to events that were fitted to visits, as by the survey preset.
    pub fn date_veto_count(self, count: u64) -> Self {
        Self { date_veto_count: Some(count), ..self }.choose("date_veto_count")
    }

    /// The default, which can name the procedures of `plugins`.
    pub(super) fn knowing(plugins: &Plugins) -> Self {
        Self { plugins: plugins.procedures.clone(), ..Self::default() }
    }

    fn knows(&self, procedure: &str) -> bool {
        self.clone().procedure_named(procedure).is_ok()
    }

    /// Whether a field with so many candidate objects is vetoed.
    pub(crate) fn vetoes_field(&self, candidates: u64) -> bool {
        self.veto_count > 0 && candidates >= self.veto_count
    }

    /// The candidates on one date from which it is vetoed, or 0.
    pub(crate) fn fewest_on_a_date(&self) -> u64 {
        self.date_veto_count.unwrap_or(if self.veto_count > 0 { USUAL_DATE_VETO_COUNT } else { 0 })
    }

    fn choose(mut self, name: &'static str) -> Self {
        self.chosen.insert(name);
        self
    }

    /// With every setting chosen, so that no model changes it.
    pub(crate) fn fixed(self) -> Self {
        ScreenFlags::FLAGS.iter().fold(self, |screen, flag| screen.choose(flag.name))
    }

    pub(crate) fn is_chosen(&self, name: &str) -> bool {
        self.chosen.contains(name)
    }

    /// Takes from `model` what has not been chosen.
    pub(crate) fn follow(&mut self, model: &TrainedModel) -> Result<()> {
        // One that is lacking gets a warning, since any screen suits any model.
        let mut trained = self.read(|name| {
            let text = model.method().get(name).filter(|_| !self.is_chosen(name))?;
            (name != "procedure" || self.knows(text)).then_some(text.as_str())
        })?;
        trained.threshold = model.threshold().unwrap_or(EVEN_ODDS);
        *self = self.filled_from(&trained);
        Ok(())
    }

    /// With `other`'s value for each setting that has not been chosen.
    pub(super) fn filled_from(&self, other: &Self) -> Self {
        let source = |name| if self.is_chosen(name) { self } else { other };
        Self {
            procedure: source("procedure").procedure.clone(),
            fdr: source("fdr").fdr,
            max_p: if self.is_chosen("fdr") { self.max_p } else { source("max_p").max_p },
            threshold: source("threshold").threshold,
            veto_count: source("veto_count").veto_count,
            date_veto_count: source("date_veto_count").date_veto_count,
            ..self.clone()
        }
    }

    /// What a model that is trained under it records, to bring it along.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (String, String)> + use<> {
        let (mut own, mut usual) = (Settings::default(), Settings::default());
        self.record(&mut own);
        Self::default().record(&mut usual);
        own.0.into_iter().filter(move |(name, value)| {
            ![CHOSEN, "threshold"].contains(&&**name) && usual.get(name) != Some(value)
        })
    }

    /// The default, with each setting for which there is a `text`.
    fn read<'a>(&self, text: impl Fn(&str) -> Option<&'a str>) -> Result<Self> {
        let given =
            ScreenFlags::FLAGS.iter().filter_map(|flag| Some((flag.name, vec![text(flag.name)?.to_owned()])));
        Self { plugins: self.plugins.clone(), ..Self::default() }
            .with_flags(&ScreenFlags::parse(&given.collect::<BTreeMap<_, _>>())?)
    }

    pub(super) fn with_flags(self, flags: &ScreenFlags) -> Result<Self> {
        let mut screen = flags.procedure.as_deref().into_iter().try_fold(self, Self::procedure_named)?;
        screen = flags.fdr.into_iter().fold(screen, Self::fdr);
        screen = flags.max_p.into_iter().fold(screen, Self::max_p);
        screen = flags.threshold.into_iter().fold(screen, Self::threshold);
        screen = flags.veto_count.into_iter().fold(screen, Self::veto_count);
        Ok(flags.date_veto_count.into_iter().fold(screen, Self::date_veto_count))
    }

    /// The one that [`record`](Self::record) wrote. Its procedure may be a plugin, and so be replaced.
    pub(super) fn as_recorded(&self, settings: &Settings, replaces_procedure: bool) -> Result<Self> {
        if let Some(name) = settings.get("procedure").filter(|name| !replaces_procedure && !self.knows(name))
        {
            return Err(Error::Setting(format!(
                "the run was made with --procedure {name}, a plugin that this program lacks. Choose another, or use that program"
            )));
        }
        let mut screen =
            self.read(|name| settings.get(name).filter(|_| !(replaces_procedure && name == "procedure")))?;
        match settings.get(CHOSEN) {
            Some(_) => screen.chosen.retain(|name| settings.list(CHOSEN).any(|chosen| chosen == *name)),
            // Before format 3, a model brought nothing but its threshold.
            None => screen.chosen.retain(|name| *name != "threshold"),
        }
        Ok(screen.rows(settings.get(ROWS).and_then(Rows::named).unwrap_or_default()))
    }

    /// The one that was `recorded`, with what has been chosen in this.
    pub(crate) fn over(&self, recorded: &Settings) -> Result<Self> {
        Ok(self.filled_from(&self.as_recorded(recorded, self.is_chosen("procedure"))?))
    }

    /// What gets a row when results are written. Each band by default.
    pub fn per(self, per: Per) -> Self {
        Self { per, ..self }
    }

    /// Which objects get rows. All by default.
    pub fn rows(self, rows: Rows) -> Self {
        Self { rows, ..self }
    }

    /// The columns that are written, by their names or those of their groups, as `--columns` takes them. All by default.
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// The multiple-testing procedure that it uses.
    pub fn multiple_testing(&self) -> &dyn MultipleTesting {
        &*self.procedure
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !(self.fdr > 0.0 && self.fdr <= 1.0) {
            return Err(Error::Setting(format!("the FDR must be above 0 and at most 1, not {}", self.fdr)));
        }
        if let Some(max_p) = self.max_p.filter(|&max_p| !(max_p > 0.0 && max_p <= 1.0)) {
            return Err(Error::Setting(format!(
                "the largest p-value must be above 0 and at most 1, not {max_p}"
            )));
        }
        if !(0.0..=1.0).contains(&self.threshold) {
            return Err(Error::Setting(format!("the threshold must be from 0 to 1, not {}", self.threshold)));
        }
        Ok(())
    }

    pub(crate) fn log10_reach(&self) -> f64 {
        self.procedure.log10_reach(self.fdr.log10()).min(self.log10_max_p())
    }

    /// The largest p-value with which a further event of an object passes, once that object has.
    pub(crate) fn log10_reach_of_events(&self) -> f64 {
        self.log10_reach().min(FURTHER_EVENTS.log10())
    }

    pub(crate) fn stage(&self, is_screened: bool, p_event: f64) -> Stage {
        match is_screened {
            false => Stage::Unscreened,
            true if self.accepts(Some(p_event)) => Stage::Accepted,
            true => Stage::Screened,
        }
    }

    fn log10_max_p(&self) -> f64 {
        self.max_p.map_or(0.0, f64::log10)
    }

    pub(crate) fn record(&self, settings: &mut Settings) {
        settings.set("procedure", self.procedure.name());
        settings.set("fdr", self.fdr);
        self.max_p.into_iter().for_each(|max_p| settings.set("max_p", max_p));
        settings.set("threshold", self.threshold);
        settings.set(CHOSEN, Vec::from_iter(self.chosen.iter().copied()).join(","));
        settings.set("veto_count", self.veto_count);
        self.date_veto_count.into_iter().for_each(|count| settings.set("date_veto_count", count));
    }

    pub(crate) fn adjust(&self, log10_p: Vec<f64>) -> Adjustment {
        Adjustment::new(&*self.procedure, log10_p)
    }

    pub(crate) fn adjust_smallest(&self, log10_p: Vec<f64>, total: u64) -> Adjustment {
        Adjustment::of_smallest(&*self.procedure, log10_p, total)
    }

    /// Whether one of the p-values of a run with this `adjustment` passes.
    pub(crate) fn passes(&self, adjustment: &Adjustment, log10_p: f64) -> bool {
        log10_p <= self.log10_max_p() && adjustment.log10_q(log10_p) <= self.fdr.log10()
    }

    /// The p-value up to which they do, if any does.
    pub(crate) fn largest_passing(&self, adjustment: &Adjustment) -> Option<f64> {
        Some(adjustment.log10_threshold(self.fdr.log10())?.min(self.log10_max_p()))
    }

    /// Whether these figures could make a candidate, in a run with few enough other objects.
    pub(crate) fn could_accept(&self, log10_p: Option<f64>, p_event: Option<f64>) -> bool {
        log10_p.is_some_and(|log10_p| log10_p <= self.log10_reach()) && self.accepts(p_event)
    }

    /// Whether the classifier lets an event of this probability through.
    pub(crate) fn accepts(&self, p_event: Option<f64>) -> bool {
        p_event.is_some_and(|p_event| p_event >= self.threshold)
    }
}

impl fmt::Debug for Screen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut settings = Settings::default();
        self.record(&mut settings);
        f.debug_map().entries(settings.iter()).finish()
    }
}
