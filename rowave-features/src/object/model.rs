//! One event in all series: one time and shape, and in each series a level and a height of at least zero.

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
    /// Calls `visit` with each series' place, the template's product with its values, and its squared norm.
    fn project(&self, template: &Template, known: &mut SideSums, mut visit: impl FnMut(usize, f64, f64)) {
        let mut sums = known.of(template, &self.data.stretches);
        for own in self.data.stretches.chunk_by(|a, b| a.series == b.series) {
            let (mut product, mut norm) = (0.0, RIDGE);
            for (Stretch { total_weight, .. }, (a, b)) in own.iter().zip(&mut sums) {
                (product, norm) =
                    (product + a[2] + b[2], norm + a[1] + b[1] - (a[0] + b[0]).powi(2) / total_weight);
            }
            visit(own[0].series, product.max(0.0), norm.max(RIDGE));
        }
    }

    /// By how much the template lowers the weighted sum of squares.
    fn gain(&self, template: &Template, known: &mut SideSums) -> f64 {
        let mut gain = 0.0;
        self.project(template, known, |_, product, norm| gain += product * product / norm);
        gain
    }

    /// An event has two nights near its peak, and neither side is much longer than the record.
    fn allows(&self, template: &Template) -> bool {
        const MAX_ASYMMETRY: f64 = 30.0;
        let (Template { centre, sides: [rise, fall] }, nights) = (template, &self.data.nights);
        let (short, long) = (rise.width.min(fall.width), rise.width.max(fall.width));
        let near = nights.partition_point(|&t| t <= centre + 1.5 * fall.width)
            - nights.partition_point(|&t| t < centre - 1.5 * rise.width);
        (-1e-9..=1.0 + 1e-9).contains(centre)
            && short > 0.0
            && long <= 0.7_f64.min(MAX_ASYMMETRY * short)
            && near >= 2
    }

    /// A pattern search from its template, with steps from `step` down to `finest`, in logarithms of the widths.
    fn refine(&mut self, mut step: f64, finest: f64) {
        const ROUNDS: usize = 30;
        let known = &mut SideSums::default();
        let Some(mut best) = self.template.map(|template| (self.gain(&template, known), template)) else {
            return;
        };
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
            let known = &mut SideSums::default();
            if self
                .template
                .is_none_or(|round| self.gain(&round, known) <= self.gain(&sharp, known) * (1.0 + 1e-5))
            {
                self.template = Some(sharp);
            }
        }
    }

    fn reweigh(&mut self) {
        let Fitted { heights, template, residuals, .. } = self.fitted();
        for (place, stretch) in self.data.stretches.iter_mut().enumerate() {
            for (i, weight) in stretch.weight.iter_mut().enumerate() {
                let (root, signal) = (stretch.root[i], heights[stretch.series] * template[place][i]);
                let square =
                    (root * residuals[place][i]).powi(2) / (1.0 + (root * SHAPE_ERROR * signal).powi(2));
                *weight = root * root / (1.0 + square / 9.0);
            }
            stretch.centre();
        }
    }

    pub(super) fn fitted(&self) -> Fitted {
        let mut heights = vec![0.0; self.data.scales.len()];
        self.template.iter().for_each(|template| {
            self.project(template, &mut SideSums::default(), |series, product, norm| {
                heights[series] = product / norm
            })
        });
        let mut fitted = Fitted {
            heights,
            template: Vec::new(),
            excess: Vec::new(),
            residuals: Vec::new(),
            baselines: Vec::new(),
        };
        for stretch in &self.data.stretches {
            let template: Vec<f64> =
                stretch.time.iter().map(|&t| self.template.map_or(0.0, |template| template.at(t))).collect();
            let height = fitted.heights[stretch.series];
            let lift = height * template.iter().zip(&stretch.weight).map(|(k, w)| w * k).sum::<f64>()
                / stretch.total_weight;
            fitted.excess.push(stretch.value.iter().map(|y| y + lift).collect());
            fitted
                .residuals
                .push(stretch.value.iter().zip(&template).map(|(y, k)| y + lift - height * k).collect());
            fitted.template.push(template);
            fitted.baselines.push(stretch.level - lift);
        }
        fitted
    }

    /// Minus twice the log-likelihood under Student's t, with the errors as its scale.
    pub(super) fn cost(&self) -> f64 {
        let residuals = self.fitted().residuals;
        let of_stretch = |(stretch, residuals): (&Stretch, &Vec<f64>)| {
            let terms = |(r, root): (&[f64], &[f64])| {
                r.iter().zip(root).map(|(r, root)| 1.0 + 0.2 * (r * root).powi(2)).product::<f64>().ln()
            };
            6.0 * residuals.chunks(4).zip(stretch.root.chunks(4)).map(terms).sum::<f64>()
        };
        self.data.stretches.iter().zip(&residuals).map(of_stretch).sum()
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
