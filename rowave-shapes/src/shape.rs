/// The most parameters that a shape may have.
pub(crate) const MAX_PARAMETERS: usize = 8;

/// One parameter of a [`Shape`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    name: &'static str,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Time,
    Duration,
    Number { typical: f64, low: f64, high: f64 },
}

impl Parameter {
    /// A moment. Moving it moves the whole shape.
    pub const fn time(name: &'static str) -> Self {
        Self { name, kind: Kind::Time }
    }

    /// A positive length of time.
    pub const fn duration(name: &'static str) -> Self {
        Self { name, kind: Kind::Duration }
    }

    /// A positive number from `low` to `high`. Where the data say nothing of it, it stays near `typical`.
    pub const fn number(name: &'static str, typical: f64, low: f64, high: f64) -> Self {
        Self { name, kind: Kind::Number { typical, low, high } }
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }
}

/// The light that an event adds, up to a factor in each band. Test an implementation with
/// [`check_shape`](crate::check_shape).
#[auto_impl::auto_impl(Box, Arc)]
pub trait Shape: Send + Sync {
    /// A short name, with which its columns start.
    fn name(&self) -> &str;

    /// Up to eight parameters. The first is a [time](Parameter::time) at or near the peak, and no other is.
    fn parameters(&self) -> &[Parameter];

    /// Values to start from, for a bump that peaks at `time` and has this full width at half its height.
    fn starts(&self, time: f64, duration: f64) -> Vec<Vec<f64>>;

    /// Writes the added light at each time, and into `derivatives` its derivative by the first parameter at each time,
    /// then that by the second, and so on. The light is never negative, and vanishes far from the peak.
    fn evaluate(&self, parameters: &[f64], time: &[f64], excess: &mut [f64], derivatives: &mut [f64]);

    /// By what share of their height real events depart from the formula. The fit adds that to each error.
    fn tolerance(&self) -> f64 {
        crate::fluxes::ROUGH
    }

    /// The added light at each time.
    fn excess(&self, parameters: &[f64], time: &[f64]) -> Vec<f64> {
        let mut excess = vec![0.0; time.len()];
        self.evaluate(parameters, time, &mut excess, &mut vec![0.0; time.len() * self.parameters().len()]);
        excess
    }
}

/// Does [`Shape::evaluate`] by a formula for one time.
#[inline(always)]
pub(crate) fn each_time<const N: usize>(
    time: &[f64],
    excess: &mut [f64],
    derivatives: &mut [f64],
    formula: impl Fn(f64) -> (f64, [f64; N]),
) {
    let (n, mut rest) = (time.len().min(excess.len()).min(derivatives.len() / N), derivatives);
    let columns: [&mut [f64]; N] =
        std::array::from_fn(|_| &mut rest.split_off_mut(..n).unwrap_or_default()[..n]);
    let (time, excess) = (&time[..n], &mut excess[..n]);
    for i in 0..n {
        let (value, slopes) = formula(time[i]);
        excess[i] = value;
        (0..N).for_each(|j| columns[j][i] = slopes[j]);
    }
}
