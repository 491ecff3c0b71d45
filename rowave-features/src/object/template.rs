//! The shape of an event: a peak with its own width and form on either side.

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

    /// At `x` half-widths from the peak.
    #[inline(always)]
    fn at(self, x: f64) -> f64 {
        let polynomial = FORMS[self.form].0.iter().rev().fold(0.0, |sum, &a| (sum + a) * x);
        1.0 / (if self.form == BOX { polynomial * polynomial * polynomial } else { polynomial } + 1.0)
    }

    pub(super) fn reach(self) -> f64 {
        self.width * FORMS[self.form].1
    }

    /// With `k` the template at these points, the sums of `w k`, `w k²` and `w k y`.
    #[inline(always)]
    pub(super) fn sums(self, centre: f64, [time, value, weight]: [&[f64]; 3]) -> [f64; 3] {
        const LANES: usize = 4;
        let (per_width, mut sums) = (self.width.recip(), [[0.0; LANES]; 3]);
        let mut add = |lane: usize, time: f64, value: f64, weight: f64| {
            let k = self.at(((time - centre) * per_width).abs());
            sums[0][lane] += weight * k;
            sums[1][lane] += weight * k * k;
            sums[2][lane] += weight * k * value;
        };
        let (time, value, weight) =
            (time.as_chunks::<LANES>(), value.as_chunks::<LANES>(), weight.as_chunks::<LANES>());
        for ((t, y), w) in time.0.iter().zip(value.0).zip(weight.0) {
            for lane in 0..LANES {
                add(lane, t[lane], y[lane], w[lane]);
            }
        }
        for (lane, ((&t, &y), &w)) in time.1.iter().zip(value.1).zip(weight.1).enumerate() {
            add(lane, t, y, w);
        }
        let total = |[a, b, c, d]: [f64; LANES]| (a + b) + (c + d);
        [total(sums[0]), total(sums[1]), total(sums[2])]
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
        if offset.abs() > side.reach() { 0.0 } else { side.at((offset * side.width.recip()).abs()) }
    }

    /// The full width at half height.
    pub(super) fn duration(&self) -> f64 {
        self.sides[0].width + self.sides[1].width
    }
}
