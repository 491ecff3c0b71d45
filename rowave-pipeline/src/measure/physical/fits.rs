//! Every shape, fitted to one object.

use std::sync::Arc;

use rowave_curve::{Band, Direction, TimeUnit};
use rowave_features::ObjectEvent;
use rowave_shapes::{Fluxes, PointLens, Shape, ShapeFit};

/// In choosing among shapes, each parameter counts as so much cost, and so does not being a lens, whose formula is
/// exact.
const PENALTY: f64 = 3.0;

/// The columns of the parameters of all shapes but the lens.
pub(crate) fn parameter_columns(shapes: &[Arc<dyn Shape>]) -> Vec<String> {
    let of_shape = |shape: &Arc<dyn Shape>| {
        shape.parameters().iter().map(|own| format!("{}_{}", shape.name(), own.name())).collect::<Vec<_>>()
    };
    shapes.iter().skip(1).flat_map(of_shape).collect()
}

pub(crate) struct Fits {
    pub event: ObjectEvent,
    /// One for each shape. Those of the built-in ones are all there.
    pub each: Vec<Option<ShapeFit>>,
    pub cost_without_event: f64,
    pub time_unit: TimeUnit,
    /// The lens without the steps that the event was found with, if there are any and it is the same event.
    unstepped_lens: Option<ShapeFit>,
}

impl Fits {
    /// `None` unless each built-in shape can be fitted.
    pub(crate) fn new(
        bands: &[Band],
        event: ObjectEvent,
        shapes: &[Arc<dyn Shape>],
        use_errors: bool,
    ) -> Option<Self> {
        let peak = event.peak(0);
        let with_steps = |steps| {
            Fluxes::with_steps(bands, use_errors, peak.direction(), steps)
                .map(|fluxes| fluxes.near(peak.time(), peak.duration()))
        };
        let fluxes = with_steps(event.steps())?;
        let each: Vec<Option<ShapeFit>> = shapes.iter().map(|shape| fluxes.fit(&**shape)).collect();
        let lens = each[0].as_ref()?;
        let unstepped_lens = (!event.steps().is_empty())
            .then(|| with_steps(&[])?.fit(&PointLens))
            .flatten()
            .filter(|own| (own.peak_time() - lens.peak_time()).abs() < lens.duration());
        each.get(..4)?.iter().all(Option::is_some).then(|| Self {
            event,
            each,
            cost_without_event: fluxes.cost_without_event(),
            time_unit: bands.first().map(|band| band.curve().time_unit()).unwrap_or_default(),
            unstepped_lens,
        })
    }

    /// The fits of the lens, the supernova, the flare and the outburst.
    pub(crate) fn built_in(&self) -> [&ShapeFit; 4] {
        std::array::from_fn(|place| self.each[place].as_ref().expect("it is not made without them"))
    }

    pub(crate) fn lens(&self) -> &ShapeFit {
        self.built_in()[0]
    }

    /// The lens whose parameters are given out. A step is a guess, and often the wing of a long lens, so this has a
    /// level for each named segment only, unless a step then draws the fit away from the event.
    pub(crate) fn reported_lens(&self) -> &ShapeFit {
        self.unstepped_lens.as_ref().unwrap_or_else(|| self.lens())
    }

    /// The fit that is given out for each shape.
    pub(crate) fn reported(&self) -> impl Iterator<Item = Option<&ShapeFit>> {
        std::iter::once(Some(self.reported_lens())).chain(self.each.iter().skip(1).map(Option::as_ref))
    }

    /// The place of the shape that fits best, and its fit.
    pub(crate) fn best(&self) -> (usize, &ShapeFit) {
        let score = |(place, fit): &(usize, &ShapeFit)| {
            fit.cost() + PENALTY * (fit.parameters().len() + (*place).min(1)) as f64
        };
        let fitted = self.each.iter().enumerate().filter_map(|(place, fit)| Some((place, fit.as_ref()?)));
        fitted.min_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or((0, self.lens()))
    }

    /// The value of one of the event's features.
    pub(crate) fn of_event(&self, name: &str) -> f64 {
        ObjectEvent::feature_names()
            .zip(self.event.features())
            .find(|own| own.0 == name)
            .map_or(0.0, |own| *own.1)
    }

    pub(crate) fn is_dip(&self) -> bool {
        self.event.peak(0).direction() == Direction::Fainter
    }

    /// The values of the [`parameter_columns`].
    pub(crate) fn parameters(&self, shapes: &[Arc<dyn Shape>]) -> Vec<f64> {
        let of_shape = |(fit, shape): (&Option<ShapeFit>, &Arc<dyn Shape>)| {
            fit.as_ref()
                .map_or_else(|| vec![f64::NAN; shape.parameters().len()], |fit| fit.parameters().into())
        };
        self.each.iter().zip(shapes).skip(1).flat_map(of_shape).collect()
    }
}
