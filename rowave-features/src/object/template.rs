//! The shape of an event: a peak with its own width and form on either side.

use std::ops::Range;

use wide::f64x4;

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

    fn at(self, offset: f64x4) -> f64x4 {
        let x = (offset * self.width.recip()).abs();
        let polynomial = FORMS[self.form].0.iter().rev().fold(f64x4::ZERO, |sum, &a| (sum + a) * x);
        f64x4::ONE / (if self.form == BOX { polynomial * polynomial * polynomial } else { polynomial } + 1.0)
    }

    fn reach(self) -> f64 {
        self.width * FORMS[self.form].1
    }

    /// With `k` the template at these points, the sums of `w k`, `w k²` and `w k y`.
    pub(super) fn sums(self, centre: f64, [time, value, weight]: [&[f64]; 3]) -> [f64; 3] {
        let [time, value, weight] = [time, value, weight].map(<[f64]>::as_chunks::<4>);
        let mut sums = [f64x4::ZERO; 3];
        let mut add = |[time, value, weight]: [f64x4; 3]| {
            let k = self.at(time - centre);
            sums = [sums[0] + weight * k, sums[1] + weight * k * k, sums[2] + weight * k * value];
        };
        time.0.iter().zip(value.0).zip(weight.0).for_each(|((&t, &y), &w)| add([t, y, w].map(f64x4::new)));
        if !time.1.is_empty() {
            let padded =
                |rest: &[f64], pad| f64x4::new(std::array::from_fn(|i| rest.get(i).copied().unwrap_or(pad)));
            add([padded(time.1, centre), padded(value.1, 0.0), padded(weight.1, 0.0)]);
        }
        sums.map(f64x4::reduce_add)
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
        if offset.abs() > side.reach() { 0.0 } else { side.at(f64x4::splat(offset)).to_array()[0] }
    }

    /// The places among ascending times of those that each side reaches.
    pub(super) fn places(&self, time: &[f64]) -> [Range<usize>; 2] {
        let place = |limit: f64| time.partition_point(|&t| t < limit);
        let peak = place(self.centre);
        [place(self.centre - self.sides[0].reach())..peak, peak..place(self.centre + self.sides[1].reach())]
    }

    /// The full width at half height.
    pub(super) fn duration(&self) -> f64 {
        self.sides[0].width + self.sides[1].width
    }
}
