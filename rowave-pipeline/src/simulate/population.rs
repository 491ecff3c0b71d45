use std::sync::Arc;

use rowave_sim::{
    ActiveGalaxy, BinaryLens, BlendedOutburst, BriefFlare, DampedRandomWalk, Disruption, Drift, Eclipsing,
    FiniteSourceLens, Flare, FlatTop, Microlensing, Mira, Nova, Outburst, ParallaxLens, Periodic, Plateau,
    Quasar, Quiet, Recurrent, SemiRegular, ShortLens, ShortPeriod, Signal, Simulated, Simulator, Supernova,
    signals,
};

use crate::error::{Result, by_name};
use crate::{Error, Preset};

/// Kinds of source, which take turns.
#[derive(Clone)]
pub struct Population(Vec<Arc<dyn Signal>>);

impl Population {
    /// One kind of source.
    pub fn of(signal: impl Signal + 'static) -> Self {
        Self(vec![Arc::new(signal)])
    }

    /// Adds a kind.
    #[must_use]
    pub fn and(mut self, signal: impl Signal + 'static) -> Self {
        self.0.push(Arc::new(signal));
        self
    }

    /// Adds a kind that is `times` as common as one that is added once.
    fn and_many(mut self, signal: impl Signal + 'static, times: usize) -> Self {
        self.0.extend(std::iter::repeat_n(Arc::new(signal) as Arc<dyn Signal>, times));
        self
    }

    /// Built-in signals by name. A name that is given twice is twice as common.
    ///
    /// # Errors
    /// If there is no name, or one is unknown.
    pub fn named(names: &[impl AsRef<str>]) -> Result<Self> {
        Self::among(&signals(), names)
    }

    pub(crate) fn among(known: &[Arc<dyn Signal>], names: &[impl AsRef<str>]) -> Result<Self> {
        let find = |name: &str| by_name("signal", name, known.iter().cloned(), |signal| signal.name().into());
        match names.iter().map(|name| find(name.as_ref())).collect::<Result<Vec<_>>>()? {
            kinds if kinds.is_empty() => Err(Error::Setting("a population needs at least one signal".into())),
            kinds => Ok(Self(kinds)),
        }
    }

    /// Puts `signal` in the place of each kind of the same name, to change its parameters.
    #[must_use]
    pub fn replacing(mut self, signal: impl Signal + 'static) -> Self {
        let signal: Arc<dyn Signal> = Arc::new(signal);
        self.0.iter_mut().filter(|kind| kind.name() == signal.name()).for_each(|kind| *kind = signal.clone());
        self
    }

    /// The events that a preset's built-in model was trained on.
    pub fn events(preset: Preset) -> Self {
        match preset {
            Preset::Survey => Self::of(Microlensing::diverse())
                .and_many(Microlensing::diverse(), 3)
                .and_many(Supernova, 10)
                .and_many(Nova, 6)
                .and_many(Disruption, 3)
                .and_many(Plateau, 2)
                .and_many(FlatTop, 3)
                .and_many(BinaryLens, 3)
                .and(FiniteSourceLens)
                .and(ShortLens)
                .and(Flare)
                .and(BriefFlare)
                .and_many(Microlensing::diverse().under_way(), 2),
            Preset::Paper => Self::of(Microlensing::default()),
        }
    }

    /// What a preset's built-in model was trained to tell them from.
    pub fn others(preset: Preset) -> Self {
        let variables = Self::of(Periodic).and(Eclipsing).and(SemiRegular).and(DampedRandomWalk);
        match preset {
            // Quiet stars pass the screen too, where their survey has troubles.
            Preset::Survey => variables
                .and_many(Mira, 3)
                .and(Quasar)
                .and(Recurrent)
                .and(Drift)
                .and(ShortPeriod)
                .and_many(Eclipsing, 14)
                .and_many(ActiveGalaxy, 13)
                .and_many(Quiet, 42),
            Preset::Paper => variables,
        }
    }

    /// The built-in classes: each one's name, what it was trained on, and its share of the simulated sources. Few of
    /// the others pass for events.
    pub fn classes() -> [(&'static str, Self, f64); 5] {
        [
            (
                "lens",
                Self::of(FiniteSourceLens)
                    .and(ParallaxLens)
                    .and(ShortLens)
                    .and_many(BinaryLens, 3)
                    .and_many(Microlensing::diverse(), 7),
                0.24,
            ),
            ("supernova", Self::of(Plateau).and(Disruption).and_many(Supernova, 4), 0.2),
            ("flare", Self::of(Flare), 0.04),
            ("outburst", Self::of(BlendedOutburst).and_many(Outburst, 5), 0.32),
            ("other", Self::others(Preset::Survey), 0.2),
        ]
    }

    /// Whether any kind is over within hours.
    pub(crate) fn has_brief(&self) -> bool {
        self.0.iter().any(|kind| kind.is_brief())
    }

    /// The kind of source number `index`.
    pub fn signal(&self, index: u64) -> &dyn Signal {
        &*self.0[(index % self.0.len() as u64) as usize]
    }

    /// Source number `index`.
    pub fn simulate(&self, simulator: &Simulator, index: u64) -> Simulated {
        simulator.simulate(self.signal(index), index)
    }
}
