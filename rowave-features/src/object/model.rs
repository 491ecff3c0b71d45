//! One event in all series: one time and shape, and in each series a level and a height of at least zero.

use rowave_visits::kernels::{row_sums, sum_of_logarithms, widely};

use super::data::{Data, Stretch};
use super::side_sums::SideSums;
use super::template::{Side, Template};

/// No real event is the template to better than this share of its height.
pub(super) const SHAPE_ERROR: f64 = 0.12;
/// Keeps a series that sees only a far wing from getting an arbitrary height.
const RIDGE: f64 = 0.02;

#[derive(Clone)]
pub(super) struct Model {
    pub data: Data,
    /// Without one, the model is the levels alone.
    pub template: Option<Template>,
}

/// A model at its points. Each has a list for each stretch, except the heights, which are by series.
#[derive(Default)]
pub(super) struct Fitted {
    pub heights: Vec<f64>,
    pub template: Vec<Vec<f64>>,
    /// The values less their baseline.
    pub excess: Vec<Vec<f64>>,
    pub residuals: Vec<Vec<f64>>,
    /// Each stretch's baseline, as its series counts it.
    pub baselines: Vec<f64>,
}

impl Model {
    /// By how much the template lowers the weighted sum of squares.
    fn gain(&self, template: &Template, known: &mut SideSums) -> f64 {
        let (mut sums, mut gain) = (known.of(template), 0.0);
        for series in self.data.stretches.chunk_by(|a, b| a.series == b.series) {
            let (mut product, mut norm) = (0.0, RIDGE);
            for (Stretch { total_weight, .. }, (a, b)) in series.iter().zip(&mut sums) {
                (product, norm) =
                    (product + a[2] + b[2], norm + a[1] + b[1] - (a[0] + b[0]).powi(2) / total_weight);
            }
            gain += f64::max(product, 0.0).powi(2) / norm.max(RIDGE);
        }
        gain
    }

    /// An event has two nights near its peak, and neither side is much longer than the record.
    fn allows(&self, template: &Template) -> bool {
        const MAX_ASYMMETRY: f64 = 30.0;
        let (Template { centre, sides: [rise, fall] }, nights) = (template, &self.data.nights);
        let (short, long) = (rise.width.min(fall.width), rise.width.max(fall.width));
        let first = nights.partition_point(|&t| t < centre - 1.5 * rise.width);
        (-1e-9..=1.0 + 1e-9).contains(centre)
            && short > 0.0
            && long <= 0.7_f64.min(MAX_ASYMMETRY * short)
            && nights.get(first + 1).is_some_and(|&second| second <= centre + 1.5 * fall.width)
    }

    /// A pattern search from its template, with steps from `step` down to `finest`, in logarithms of the widths.
    fn refine(&mut self, mut step: f64, finest: f64) {
        const ROUNDS: usize = 30;
        let Some(template) = self.template else { return };
        let known = &mut SideSums::new(&self.data.stretches);
        let mut best = (self.gain(&template, known), template);
        // A move must win by more than rounding, or the units of a curve could decide between equals.
        let mut better = |best: (f64, Template), trials: &[Template]| {
            let scored = trials
                .iter()
                .filter(|trial| self.allows(trial))
                .map(|trial| (self.gain(trial, known), *trial));
            scored.fold(best, |best, next| if next.0 > best.0 * (1.0 + 1e-5) { next } else { best })
        };
        for _ in 0..ROUNDS {
            let next = better(best, moves(best.1, step).as_flattened());
            if next.0 < best.0 * (1.0 + 0.002 * step) {
                step *= 0.5;
                best = better(next, reshapings(next.1).as_flattened());
            } else {
                best = next;
            }
            if step < finest {
                break;
            }
        }
        self.template = Some(best.1);
    }

    /// Refines it and lowers the weights of its outliers, in turn.
    pub(super) fn fit(mut self) -> Self {
        self.refine(0.6, 0.2);
        self.reweigh();
        self.refine(0.3, 0.1);
        self.reweigh();
        self
    }

    /// The last digits of the peak's time and widths.
    pub(super) fn polish(&mut self) {
        self.refine(0.1, 0.02);
        // A round top lies later than the cusp that mimics it, and no single move leads from the one to the other.
        let Some(sharp) = self.template else { return };
        let round = sharp.rounded();
        if round != sharp && self.allows(&round) {
            self.template = Some(round);
            self.refine(0.2, 0.02);
            let known = &mut SideSums::new(&self.data.stretches);
            if self
                .template
                .is_none_or(|round| self.gain(&round, known) <= self.gain(&sharp, known) * (1.0 + 1e-5))
            {
                self.template = Some(sharp);
            }
        }
    }

    /// Zeros without a template.
    pub(super) fn template_at(&self, time: &[f64]) -> Vec<f64> {
        self.template.map_or_else(|| vec![0.0; time.len()], |template| template.at_each(time))
    }

    /// The least-squares fit in each stretch.
    fn stretch_fits(&self) -> Vec<StretchFit> {
        let mut fits = Vec::with_capacity(self.data.stretches.len());
        for series in self.data.stretches.chunk_by(|a, b| a.series == b.series) {
            let (first, mut product, mut norm) = (fits.len(), 0.0, RIDGE);
            for Stretch { time, value, weight, total_weight, .. } in series {
                let template = self.template_at(time);
                let [plain, square, with_values] = match self.template {
                    Some(_) => {
                        row_sums([weight, &template, value], |[w, k, y]| [w * k, w * k * k, w * k * y])
                    }
                    None => [0.0; 3],
                };
                (product, norm) = (product + with_values, norm + square - plain * plain / total_weight);
                fits.push(StretchFit { template, mean: plain / total_weight, height: 0.0 });
            }
            fits[first..].iter_mut().for_each(|fit| fit.height = f64::max(product, 0.0) / norm.max(RIDGE));
        }
        fits
    }

    fn reweigh(&mut self) {
        /// A residual of this many errors halves a point's weight.
        const KNEE: f64 = 3.0;
        for (fit, stretch) in self.stretch_fits().into_iter().zip(&mut self.data.stretches) {
            let points = stretch.value.iter().zip(&*stretch.root).zip(&fit.template);
            widely(
                #[inline(always)]
                || {
                    for (weight, ((&y, root), &k)) in stretch.weight.iter_mut().zip(points) {
                        let allowed = KNEE * KNEE * (1.0 + (root * SHAPE_ERROR * fit.height * k).powi(2));
                        *weight = root * root * allowed / (allowed + (root * fit.residual(y, k)).powi(2));
                    }
                },
            );
            stretch.centre();
        }
    }

    pub(super) fn fitted(&self) -> Fitted {
        let mut fitted = Fitted { heights: vec![0.0; self.data.scales.len()], ..Fitted::default() };
        for (fit, stretch) in self.stretch_fits().into_iter().zip(&self.data.stretches) {
            let lift = fit.height * fit.mean;
            fitted.heights[stretch.series] = fit.height;
            fitted.excess.push(stretch.value.iter().map(|y| y + lift).collect());
            fitted
                .residuals
                .push(stretch.value.iter().zip(&fit.template).map(|(&y, &k)| fit.residual(y, k)).collect());
            fitted.template.push(fit.template);
            fitted.baselines.push(stretch.level - lift);
        }
        fitted
    }

    /// Minus twice the log-likelihood under Student's t, with the errors as its scale.
    pub(super) fn cost(&self) -> f64 {
        let of_stretch = |(mut fit, stretch): (StretchFit, &Stretch)| {
            let mut residuals = std::mem::take(&mut fit.template);
            residuals.iter_mut().zip(&stretch.value).for_each(|(k, &y)| *k = fit.residual(y, *k));
            6.0 * sum_of_logarithms([&residuals, &stretch.root], |[r, root]| 1.0 + 0.2 * (r * root).powi(2))
        };
        self.stretch_fits().into_iter().zip(&self.data.stretches).map(of_stretch).sum()
    }
}

struct StretchFit {
    /// At each point, and its weighted mean.
    template: Vec<f64>,
    mean: f64,
    height: f64,
}

impl StretchFit {
    #[inline(always)]
    fn residual(&self, value: f64, template: f64) -> f64 {
        value - self.height * (template - self.mean)
    }
}

fn moves(from: Template, step: f64) -> [[Template; 4]; 2] {
    let Template { centre, sides: [rise, fall] } = from;
    let with = |centre: f64, widths: [f64; 2]| Template {
        centre,
        sides: [Side { width: widths[0], ..rise }, Side { width: widths[1], ..fall }],
    };
    [step, -step].map(|step| {
        let (shift, factor) = (step * rise.width.min(fall.width), step.exp());
        [
            with(centre + shift, [rise.width, fall.width]),
            // The peak moves while the times of half height stay.
            with(centre + shift, [rise.width + shift, fall.width - shift]),
            with(centre, [rise.width * factor, fall.width]),
            with(centre, [rise.width, fall.width * factor]),
        ]
    })
}

/// Each other form on the rise, on the fall, and on both.
fn reshapings(from: Template) -> [[Template; 3]; Side::FORMS] {
    std::array::from_fn(|form| {
        [[true, false], [false, true], [true, true]].map(|changes| {
            let side = |i: usize| if changes[i] { Side { form, ..from.sides[i] } } else { from.sides[i] };
            Template { sides: [side(0), side(1)], ..from }
        })
    })
}
