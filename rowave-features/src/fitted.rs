use std::cell::OnceCell;

use rowave_curve::Direction;
use rowave_em::Fit;

use crate::isolation::Isolation;
use crate::series::standardise;
use crate::strongest::StrongestBump;

/// The strongest bump of a curve, in the curve's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    time: f64,
    amplitude: f64,
    duration: f64,
    direction: Direction,
}

impl Peak {
    pub(crate) fn new(time: f64, amplitude: f64, duration: f64, direction: Direction) -> Self {
        Self { time, amplitude, duration, direction }
    }

    /// When it is highest.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Its height above the baseline, never negative.
    pub fn amplitude(&self) -> f64 {
        self.amplitude
    }

    /// Its full width at half that height.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// Whether the source gets brighter or fainter in it.
    pub fn direction(&self) -> Direction {
        self.direction
    }
}

/// A fitted curve as features see it. Each part is computed when it is first asked for.
pub struct FittedCurve<'a> {
    fit: &'a Fit<'a>,
    direction: Direction,
    detail: OnceCell<Vec<f64>>,
    strongest: OnceCell<StrongestBump>,
    isolation: OnceCell<Isolation>,
}

impl<'a> FittedCurve<'a> {
    /// Looks at `fit` for events that go in `direction`. With both, the stronger bump decides.
    pub fn new(fit: &'a Fit<'a>, direction: Direction) -> Self {
        Self {
            fit,
            direction,
            detail: OnceCell::new(),
            strongest: OnceCell::new(),
            isolation: OnceCell::new(),
        }
    }

    /// The fit, and through it the curve.
    pub fn fit(&self) -> &'a Fit<'a> {
        self.fit
    }

    /// The factor, 1 or -1, that makes the event point upwards in the curve's values.
    pub fn sign(&self) -> f64 {
        let mut signs = self.direction.signs(self.fit.curve().kind());
        match (signs.next(), signs.next()) {
            (Some((_, sign)), None) => sign,
            _ => self.strongest().sign,
        }
    }

    /// The detail of the full fit in every cell, with the event upwards, at mean 0 and standard deviation 1.
    pub fn detail(&self) -> &[f64] {
        self.detail.get_or_init(|| standardise(self.fit.detail(), self.sign()))
    }

    /// The strongest bump: a Lorentzian with a width for either side, fitted together with a straight
    /// baseline after lone outliers are clipped.
    pub fn peak(&self) -> Peak {
        let (StrongestBump { series, bump, direction, .. }, curve) = (self.strongest(), self.fit.curve());
        Peak {
            time: curve.time()[0] + bump.profile.centre * curve.span(),
            amplitude: bump.height * series.unit,
            duration: (bump.profile.rise + bump.profile.fall) * curve.span(),
            direction: *direction,
        }
    }

    pub(crate) fn isolation(&self) -> &Isolation {
        self.isolation.get_or_init(|| Isolation::new(self.strongest()))
    }

    pub(crate) fn strongest(&self) -> &StrongestBump {
        self.strongest.get_or_init(|| StrongestBump::new(self.fit, self.direction))
    }
}
