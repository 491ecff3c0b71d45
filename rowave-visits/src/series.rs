use rowave_curve::ValueKind;

/// Measurements of one band that share a zero point, in order of time. Larger values are brighter.
///
/// Values and errors have no units: a typical error is about 1, and errors are scaled to the scatter from one visit
/// to the next, as the scale of Student's t with five degrees of freedom.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) band: usize,
    pub(crate) time: Vec<f64>,
    pub(crate) value: Vec<f64>,
    pub(crate) error: Vec<f64>,
    pub(crate) units: Units,
    pub(crate) inflation: f64,
    pub(crate) least_scatter: f64,
}

/// How a series' values stand to those of its band.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    /// The brightness that a value of 0 stands for, and that a step of 1 does.
    pub zero: f64,
    pub step: f64,
    pub is_flux: bool,
    /// The band is in magnitudes, and the brightness is a flux.
    pub is_converted: bool,
}

impl Units {
    pub(crate) fn new(kind: ValueKind, in_flux: bool) -> Self {
        Self {
            zero: 0.0,
            step: 1.0,
            is_flux: in_flux || kind == ValueKind::Flux,
            is_converted: in_flux && kind == ValueKind::Magnitude,
        }
    }
}

impl Series {
    /// The place of its band among the object's.
    pub fn band(&self) -> usize {
        self.band
    }

    /// The times, ascending.
    pub fn time(&self) -> &[f64] {
        &self.time
    }

    /// The brightness at each time.
    pub fn value(&self) -> &[f64] {
        &self.value
    }

    /// The error of each value.
    pub fn error(&self) -> &[f64] {
        &self.error
    }

    /// The number of measurements.
    pub fn len(&self) -> usize {
        self.time.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.time.is_empty()
    }

    /// The factor by which its errors have been scaled. Over an object's series, the true scatter is likelier to
    /// be alike in units of the errors as they were given.
    pub fn inflation(&self) -> f64 {
        self.inflation
    }

    /// The least scatter, in errors, that should be believed of any part of it. Limits and coarsely rounded values
    /// can show none.
    pub fn least_scatter(&self) -> f64 {
        self.least_scatter
    }

    /// The value that stands for no light at all, if its values are fluxes.
    pub fn zero(&self) -> Option<f64> {
        self.units.is_flux.then(|| -self.units.zero / self.units.step)
    }

    /// Scales the errors by `factor`, unless that takes them below `least`.
    pub(crate) fn inflate(&mut self, factor: f64, least: f64) {
        const LEAST_SHARE: f64 = 0.02;
        self.inflation = factor.max(least).max(1e-6);
        self.least_scatter = (least / self.inflation).max(LEAST_SHARE);
        self.error.iter_mut().for_each(|error| *error *= self.inflation);
    }

    /// How far apart two values are in the band's own magnitudes or fluxes. A source that is not detected counts
    /// as one typical error bright.
    pub fn distance(&self, a: f64, b: f64) -> f64 {
        let Units { zero, step, is_converted, .. } = self.units;
        let flux = |value: f64| (zero + step * value).max(step);
        if is_converted { 2.5 * (flux(a) / flux(b)).log10().abs() } else { step * (a - b).abs() }
    }

    pub(crate) fn empty_like(&self, capacity: usize) -> Self {
        let [time, value, error] = [(); 3].map(|()| Vec::with_capacity(capacity));
        Self { time, value, error, ..*self }
    }

    pub(crate) fn push(&mut self, time: f64, value: f64, error: f64) {
        self.time.push(time);
        self.value.push(value);
        self.error.push(error);
    }

    /// Its rows at these places.
    pub(crate) fn select(&self, rows: impl Iterator<Item = usize>) -> Self {
        let mut selected = self.empty_like(0);
        rows.for_each(|row| selected.push(self.time[row], self.value[row], self.error[row]));
        selected
    }

    /// Takes `zero` off the values, and counts them and the errors in `step`s.
    pub(crate) fn rescale(&mut self, zero: f64, step: f64) {
        // Far beyond any measurement, and small enough for sums of squares.
        const LARGEST: f64 = 1e30;
        let factor = step.recip();
        self.value.iter_mut().for_each(|value| *value = ((*value - zero) * factor).clamp(-LARGEST, LARGEST));
        self.error.iter_mut().for_each(|error| *error = (*error * factor).clamp(1e-3, LARGEST));
        self.units = Units {
            zero: self.units.zero + zero * self.units.step,
            step: self.units.step * step,
            ..self.units
        };
    }
}
