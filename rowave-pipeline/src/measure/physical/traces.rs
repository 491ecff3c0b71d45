//! An object's bands and its fitted shape, as a plot shows them.

use std::f64::consts::LN_10;

use rowave_curve::{Band, ValueKind};
use rowave_dense::BriefEvent;
use rowave_shapes::{Shape, ShapeFit};

/// The model is drawn at so many times across the event, and as many across the whole curve.
const STEPS: u32 = 400;

/// One band, ready to be drawn. Segments are shifted onto the level of the one that saw most of the event.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The band's name.
    pub band: String,
    /// The points' times.
    pub time: Vec<f64>,
    /// Their values.
    pub value: Vec<f64>,
    /// Their errors, or nothing.
    pub error: Vec<f64>,
    /// Their values less the model, or nothing. Far from a brief event they are NaN.
    pub residual: Vec<f64>,
    /// The upper limits' times.
    pub limit_time: Vec<f64>,
    /// Their values.
    pub limit: Vec<f64>,
    /// The times at which the model is given, or nothing.
    pub model_time: Vec<f64>,
    /// The model. It is NaN where it has no magnitude.
    pub model: Vec<f64>,
}

impl Trace {
    /// Band number `place`, as this `kind` of value, with a fit that is drawn finely within `window`.
    pub(super) fn new(
        band: &Band,
        place: usize,
        kind: ValueKind,
        fitted: Option<(&dyn Shape, &ShapeFit)>,
        [window, whole]: [(f64, f64); 2],
    ) -> Self {
        let curve = band.curve();
        let mut trace = Self {
            band: band.name().into(),
            time: curve.time().into(),
            value: curve.value().into(),
            error: curve.error().unwrap_or_default().into(),
            limit_time: curve.limits().time().into(),
            limit: curve.limits().value().into(),
            ..Self::default()
        };
        if let Some(((shape, fit), light)) = fitted.and_then(|fitted| Some((fitted, fitted.1.light(place)?)))
        {
            for (row, excess) in shape.excess(fit.parameters(), curve.time()).into_iter().enumerate() {
                let own = fit.light_at(place, row).unwrap_or(light);
                trace.residual.push(trace.value[row] - own.value(excess));
                trace.value[row] +=
                    Some(light.value(0.0) - own.value(0.0)).filter(|shift| shift.is_finite()).unwrap_or(0.0);
            }
            let across = |(start, end): (f64, f64)| {
                (0..=STEPS).map(move |step| start + (end - start) * f64::from(step) / f64::from(STEPS))
            };
            trace.model_time = across(window)
                .chain(across(whole))
                .chain([fit.peak_time().max(window.0).min(window.1)])
                .collect();
            trace.model_time.sort_by(f64::total_cmp);
            trace.model = shape
                .excess(fit.parameters(), &trace.model_time)
                .into_iter()
                .map(|excess| light.value(excess))
                .collect();
        }
        if curve.kind() != kind {
            trace.make_fluxes();
        }
        trace
    }

    /// The same, where the fit is to a brief event alone. The model is that fit on top of the star's predicted light.
    pub(super) fn of_brief(
        band: &Band,
        place: usize,
        kind: ValueKind,
        fitted: Option<(&dyn Shape, &ShapeFit)>,
        event: &BriefEvent,
    ) -> Self {
        let mut trace = Self::new(band, place, band.curve().kind(), None, Default::default());
        let fitted =
            fitted.filter(|_| place == event.band()).and_then(|fitted| Some((fitted, fitted.1.light(0)?)));
        if let Some(((shape, fit), light)) = fitted {
            let flat = event.flattened();
            trace.residual = vec![f64::NAN; trace.time.len()];
            for ((&time, value), excess) in
                flat.time().iter().zip(flat.value()).zip(shape.excess(fit.parameters(), flat.time()))
            {
                let row = trace.time.partition_point(|&t| t < time).min(trace.time.len() - 1);
                trace.residual[row] = value - light.value(excess);
                trace.model_time.push(time);
                trace.model.push(trace.value[row] - trace.residual[row]);
            }
        }
        if band.curve().kind() != kind {
            trace.make_fluxes();
        }
        trace
    }

    fn make_fluxes(&mut self) {
        let flux = |magnitude: f64| 10.0_f64.powf(0.4 * (23.9 - magnitude));
        self.error
            .iter_mut()
            .zip(&self.value)
            .for_each(|(error, &value)| *error *= 0.4 * LN_10 * flux(value));
        self.residual
            .iter_mut()
            .zip(&self.value)
            .for_each(|(residual, &value)| *residual = flux(value) - flux(value - *residual));
        [&mut self.value, &mut self.limit, &mut self.model]
            .into_iter()
            .flatten()
            .for_each(|value| *value = flux(*value));
    }
}
