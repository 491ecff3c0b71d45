//! The shape of an event: a peak with its own width and form on either side.

use rowave_visits::kernels::{Quad, widely};

/// Each form is `1 / (1 + a₁ x + … + a₆ x⁶)` at `x` half-widths from the peak, and ends at its reach.
const FORMS: [([f64; 6], f64); 7] = [
    // Lorentzian, as a lens.
    ([0.0, 1.0, 0.0, 0.0, 0.0, 0.0], 16.0),
    // Gaussian.
    ([0.0, 0.693, 0.0, 0.24, 0.0, 0.067], 4.5),
    // Exponential, as a flare or a supernova fades.
    ([0.693, 0.24, 0.056, 0.0, 0.011, 0.0], 8.0),
    // A cusp with long wings, as a highly magnified lens.
    ([0.75, 0.25, 0.0, 0.0, 0.0, 0.0], 30.0),
    // A plateau.
    ([0.0, 0.4, 0.0, 0.0, 0.0, 0.6], 3.0),
    // A round top and an exponential tail, as a supernova has.
    ([0.3, 0.6, 0.05, 0.03, 0.02, 0.0], 8.0),
    // A box, as an occultation or a transit is. Its polynomial is cubed.
    ([0.0, 0.0, 0.0, 0.0, 0.0, 1.0], 1.5),
];
const GAUSSIAN: usize = 1;
const FLAT: usize = 4;
const ROUND: usize = FORMS.len() - 2;
const BOX: usize = FORMS.len() - 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Side {
    pub width: f64,
    pub form: usize,
}

impl Side {
    pub(super) const FORMS: usize = FORMS.len();

    /// Its height at each time, on either side of `centre` and however far.
    #[inline(always)]
    fn heights(self, centre: f64) -> impl Fn(f64) -> f64 {
        let ([a, b, c, d, e, f], per_width, is_box) =
            (FORMS[self.form].0, self.width.recip(), self.form == BOX);
        #[inline(always)]
        move |time| {
            let x = ((time - centre) * per_width).abs();
            let square = x * x;
            let polynomial = x * ((a + b * x) + square * ((c + d * x) + square * (e + f * x)));
            1.0 / (if is_box { polynomial * polynomial * polynomial } else { polynomial } + 1.0)
        }
    }

    pub(super) fn reach(self) -> f64 {
        self.width * FORMS[self.form].1
    }

    /// The same for four times at once.
    #[inline(always)]
    pub(super) fn quad_heights<Q: Quad>(self, zero: Q, distance: Q) -> Q {
        let [a, b, c, d, e, f] = FORMS[self.form].0;
        let (x, one) = (distance * zero.splat(self.width.recip()), zero.splat(1.0));
        let square = x * x;
        let (low, middle, high) = (
            zero.splat(a) + zero.splat(b) * x,
            zero.splat(c) + zero.splat(d) * x,
            zero.splat(e) + zero.splat(f) * x,
        );
        let polynomial = x * (low + square * (middle + square * high));
        one / (if self.form == BOX { polynomial * polynomial * polynomial } else { polynomial } + one)
    }
}

/// It is 1 at its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Template {
    pub centre: f64,
    /// The rise and the fall.
    pub sides: [Side; 2],
}

impl Template {
    /// A Gaussian that is half as high at these times.
    pub(super) fn between(start: f64, end: f64) -> Self {
        Self { centre: 0.5 * (start + end), sides: [Side { width: 0.5 * (end - start), form: GAUSSIAN }; 2] }
    }

    /// If one side is much the longer, the same with a round top that is moved into that side.
    pub(super) fn rounded(self) -> Self {
        let long = usize::from(self.sides[1].width > self.sides[0].width);
        let (short_width, long_width) = (self.sides[1 - long].width, self.sides[long].width);
        if long_width < 2.0 * short_width {
            return self;
        }
        let (shift, mut sides) = (0.12 * long_width, self.sides);
        sides[long] = Side { width: long_width - shift, form: ROUND };
        sides[1 - long] = Side { width: short_width + shift, form: FLAT };
        Self { centre: self.centre + if long == 1 { shift } else { -shift }, sides }
    }

    pub(super) fn at(&self, time: f64) -> f64 {
        let (offset, side) = (time - self.centre, self.sides[usize::from(time >= self.centre)]);
        if offset.abs() > side.reach() { 0.0 } else { side.heights(self.centre)(time) }
    }

    /// The same at each of some ascending times.
    pub(super) fn at_each(&self, time: &[f64]) -> Vec<f64> {
        let ([rise, fall], mut heights) = (self.sides, vec![0.0; time.len()]);
        let start = time.partition_point(|t| self.centre - t > rise.reach());
        let peak = time.partition_point(|&t| t < self.centre).max(start);
        let end = time.partition_point(|t| t - self.centre <= fall.reach()).max(peak);
        widely(
            #[inline(always)]
            || {
                for (side, places) in [(rise, start..peak), (fall, peak..end)] {
                    let height = side.heights(self.centre);
                    for (out, &t) in heights[places.clone()].iter_mut().zip(&time[places]) {
                        *out = height(t);
                    }
                }
            },
        );
        heights
    }

    /// The full width at half height.
    pub(super) fn duration(&self) -> f64 {
        self.sides[0].width + self.sides[1].width
    }
}
