use std::sync::Arc;

use rowave_shapes::Shape;

use crate::photometry::POGSON;
use crate::{
    ActiveGalaxy, BinaryLens, BlendedOutburst, BriefFlare, DampedRandomWalk, Disruption, Drift, Eclipsing,
    FiniteSourceLens, Flare, FlareStar, FlatTop, Microlensing, Mira, Nova, Outburst, ParallaxLens, Periodic,
    Plateau, Quasar, Random, Recurrent, SemiRegular, ShortLens, ShortPeriod, Supernova,
};

/// What a source is, as far as a search for events cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// It does nothing.
    Quiet,
    /// It does one thing once.
    Event,
    /// It keeps changing.
    Variable,
}

impl Class {
    /// `quiet`, `event` or `variable`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Quiet => "quiet",
            Self::Event => "event",
            Self::Variable => "variable",
        }
    }
}

/// The true peak of an event.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Planted {
    /// When it is brightest.
    pub time: f64,
    /// By how many magnitudes it brightens.
    pub amplitude: f64,
    /// Its characteristic time in days, such as the Einstein time.
    pub timescale: f64,
    /// For a lens: its impact parameter, and the source's share of the baseline light.
    pub lens: Option<(f64, f64)>,
}

impl Planted {
    /// A peak with these properties.
    pub fn new(time: f64, amplitude: f64, timescale: f64) -> Self {
        Self { time, amplitude, timescale, lens: None }
    }
}

/// How a source's change differs from filter to filter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colour {
    /// It is larger or briefer in some.
    #[default]
    Varied,
    /// Only the blend differs, as for a lens.
    Constant,
    /// It also peaks earlier and fades sooner in the blue, as an explosion does.
    Cooling,
}

/// A kind of source. Test an implementation with [`check_signal`](crate::check_signal).
#[auto_impl::auto_impl(Box, Arc)]
pub trait Signal: Send + Sync {
    /// A short name. It also selects the stream of random numbers.
    fn name(&self) -> &str;

    /// Whether it is an event.
    fn class(&self) -> Class;

    /// Whether such sources abound only in deep surveys of other galaxies. A [mixed](crate::Simulator::mixed)
    /// simulator then mostly observes them so.
    fn needs_depth(&self) -> bool {
        false
    }

    /// Whether it is over within hours. A [mixed](crate::Simulator::mixed) simulator then observes it with surveys
    /// that take many exposures in a row.
    fn is_brief(&self) -> bool {
        false
    }

    /// How it differs from filter to filter.
    fn colour(&self) -> Colour {
        Colour::Varied
    }

    /// Draws one source, using `random` alone. Writes by how many magnitudes it is brighter than its
    /// baseline at each `time`, and returns its peak if it is an event.
    ///
    /// Times are in days and ascending, and `brightening` starts as zeros.
    fn draw(&self, time: &[f64], random: &mut Random, brightening: &mut [f64]) -> Option<Planted>;

    /// The same, for an event that comes at any time of the span, whether or not anyone is watching. Injection uses
    /// it, since an efficiency must count what falls into gaps. Only a signal that [`draw`](Self::draw) puts beside
    /// a point needs its own.
    fn draw_at_any_time(
        &self,
        time: &[f64],
        random: &mut Random,
        brightening: &mut [f64],
    ) -> Option<Planted> {
        self.draw(time, random, brightening)
    }
}

/// A star that does nothing: a null.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quiet;

impl Signal for Quiet {
    fn name(&self) -> &str {
        "null"
    }

    fn class(&self) -> Class {
        Class::Quiet
    }

    fn draw(&self, _: &[f64], _: &mut Random, _: &mut [f64]) -> Option<Planted> {
        None
    }
}

/// Every built-in signal, with its default parameters.
pub fn signals() -> Vec<Arc<dyn Signal>> {
    vec![
        Arc::new(Quiet),
        Arc::new(Microlensing::default()),
        Arc::new(Flare),
        Arc::new(Supernova),
        Arc::new(Periodic),
        Arc::new(Eclipsing),
        Arc::new(SemiRegular),
        Arc::new(DampedRandomWalk),
        Arc::new(Mira),
        Arc::new(Quasar),
        Arc::new(Recurrent),
        Arc::new(ActiveGalaxy),
        Arc::new(ShortPeriod),
        Arc::new(Plateau),
        Arc::new(Disruption),
        Arc::new(BinaryLens),
        Arc::new(BriefFlare),
        Arc::new(Outburst),
        Arc::new(FlatTop),
        Arc::new(Drift),
        Arc::new(Nova),
        Arc::new(FiniteSourceLens),
        Arc::new(ParallaxLens),
        Arc::new(ShortLens),
        Arc::new(FlareStar),
        Arc::new(BlendedOutburst),
    ]
}

/// Writes `shape` at each time.
pub(crate) fn fill(brightening: &mut [f64], time: &[f64], shape: impl Fn(f64) -> f64) {
    brightening.iter_mut().zip(time).for_each(|(out, &t)| *out = shape(t));
}

/// Writes the brightening that `factor` times a shape gives, where the baseline's flux is 1.
pub(crate) fn fill_shape(
    brightening: &mut [f64],
    time: &[f64],
    (shape, parameters): (&dyn Shape, &[f64]),
    factor: f64,
) {
    brightening
        .iter_mut()
        .zip(shape.excess(parameters, time))
        .for_each(|(out, excess)| *out = POGSON * (factor * excess).ln_1p());
}

/// The first time and the last.
pub(crate) fn extent(time: &[f64]) -> (f64, f64) {
    (time.first().copied().unwrap_or(0.0), time.last().copied().unwrap_or(0.0))
}
