//! The numbers that tell an object's event from what else stars and surveys do.

use rowave_visits::robust::{pooled, rough_median, scale};

use super::model::Fitted;
use super::scan::best_box;
use super::search::Contest;
use super::walk::{Costs, Nights};

/// Where the template is below this, a point is of the baseline.
const WING: f64 = 0.08;
/// In the baseline, what the event leaves counts as noise only beyond this share of its height.
const WING_ERROR: f64 = 0.015;
/// A lead over every rival at once counts from here on. Products of two features cannot express it.
const CLEAR_LEAD: f64 = 2.0;

/// The fitted event, in units of the scatter of its baseline.
pub(super) struct Evidence<'a> {
    contest: &'a Contest,
    fitted: Fitted,
    /// For each series, that scatter in errors.
    scatter: Vec<f64>,
    /// For each night of the event, how far it stands above the baseline, and how far the model says that it does.
    event: Vec<(f64, f64)>,
    /// The event's nights from the highest down.
    highest: Vec<f64>,
    /// The residual of each night of the baseline in order of time, and the highest few and the lowest from the top down.
    baseline: Vec<f64>,
    extremes: Vec<f64>,
    /// The template on each night.
    template: Vec<f64>,
    is_within_visit: bool,
    /// How well noise explains the nights without the event, and what the event leaves of them.
    walk_alone: Costs,
    walk_beside: Costs,
}

type Formula = fn(&Evidence) -> f64;

/// Each feature's name and formula. None depends on where the event lies, on time's direction, or on units, and only
/// `baseline_at_zero` on a flux's zero point.
pub(super) const FEATURES: &[(&str, Formula)] = &[
    ("event_strength", |e| e.strength_without(0)),
    ("event_support", |e| e.strength_without(2)),
    ("event_first", |e| e.nth_highest(0).asinh()),
    ("event_third", |e| e.nth_highest(2).asinh()),
    ("event_eighth", |e| e.nth_highest(7).asinh()),
    ("event_nights", |e| {
        (e.highest.iter().map(|z| (z / 3.0).max(0.0).powi(4)).map(|x| x / (1.0 + x)).sum::<f64>()).ln_1p()
    }),
    ("event_misfit", |e| {
        ratio(
            e.event.iter().map(|(z, model)| (z - model).powi(2)).sum(),
            e.event.iter().map(|(z, _)| z * z).sum(),
            1.0,
        )
    }),
    ("event_roughness", |e| e.roughness()),
    ("event_share", |e| e.event.len() as f64 / e.template.len() as f64),
    ("event_width", |e| e.contest.best.template.map_or(0.0, |template| template.duration().max(1e-3).ln())),
    ("event_enclosure", |e| e.enclosure()),
    ("event_traced", |e| e.traced()),
    ("event_seasons", |e| e.seasons()),
    ("event_agreement", |e| e.agreement()),
    ("event_within_visit", |e| f64::from(e.is_within_visit)),
    ("event_over_bump", |e| e.over_baseline(1.0)),
    ("event_over_dip", |e| e.over_baseline(-1.0)),
    ("event_over_step", |e| e.over(e.contest.stepped)),
    ("event_over_slope", |e| e.over(e.contest.sloped)),
    ("event_over_box", |e| e.over_box()),
    ("baseline_highest", |e| e.extremes.first().map_or(0.0, |z| z.asinh())),
    ("baseline_third", |e| e.extremes.get(2).map_or(0.0, |z| z.asinh())),
    ("baseline_lowest", |e| e.extremes.last().map_or(0.0, |z| -z.asinh())),
    ("baseline_tails", |e| {
        ratio(e.baseline.iter().map(|z| (z * z).min(50.0)).sum(), e.baseline.len() as f64, 3.0)
    }),
    ("baseline_redness", |e| e.redness()),
    ("baseline_wander", |e| e.wander()),
    ("baseline_skew", |e| {
        (e.baseline.iter().map(|z| z.clamp(-5.0, 5.0).powi(3)).sum::<f64>()
            / (e.baseline.len() as f64 + 10.0))
            .asinh()
    }),
    ("baseline_steps", |e| ratio(e.contest.plain, e.contest.cost, 10.0).max(0.0)),
    ("event_over_bend", |e| e.over(e.contest.bent)),
    ("event_over_walk", |e| e.over_walk()),
    ("event_beside_walk", |e| ((e.walk_alone.red - e.walk_beside.red) / 5.0).asinh()),
    ("baseline_walk", |e| ((e.walk_beside.white - e.walk_beside.red) / 5.0).asinh()),
    ("baseline_at_zero", |e| e.at_zero()),
    ("event_edges", |e| e.edges()),
    // A box that changes in gaps is the survey's, and one whose edges are seen is an occultation.
    ("event_seen_box", |e| e.edges().powi(2) * (-e.over_box()).max(0.0)),
    ("event_over_all", |e| {
        e.over_baseline(1.0).min(e.over(e.contest.stepped)).min(e.over_walk()).max(CLEAR_LEAD)
    }),
];

/// The logarithm of a ratio whose terms may be near zero.
fn ratio(top: f64, bottom: f64, floor: f64) -> f64 {
    ((top.max(0.0) + floor) / (bottom.max(0.0) + floor)).ln()
}

fn descending(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    values
}

/// The three highest and the lowest, in descending order.
fn extremes(values: &[f64]) -> Vec<f64> {
    let mut kept = descending(values.iter().take(4).copied());
    for &value in values.iter().skip(4) {
        if value > kept[2] {
            kept[2] = value;
            kept[..3].sort_unstable_by(|a, b| b.total_cmp(a));
        }
        kept[3] = kept[3].min(value);
    }
    kept
}

impl<'a> Evidence<'a> {
    pub(super) fn new(contest: &'a Contest, is_within_visit: bool) -> Self {
        let (data, fitted) = (&contest.best.data, contest.best.fitted());
        let scatter = baseline_scatter(contest, &fitted);
        let template = contest.best.template_at(&data.nights);
        let top = template.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let template: Vec<f64> = template.iter().map(|k| k / top).collect();

        // Within a night, series count as much as they would show the event.
        let by_night = |of: &[Vec<f64>]| {
            data.by_night(|place, i| {
                let series = data.stretches[place].series;
                let unit = data.stretches[place].root[i] / scatter[series];
                (of[place][i] * unit, (fitted.heights[series] * top * unit).clamp(0.5, 10.0))
            })
        };
        let (excess, residuals) = (by_night(&fitted.excess), by_night(&fitted.residuals));
        let nights =
            || (0..template.len()).map(|night| (template[night] >= WING, excess[night], residuals[night]));
        let event: Vec<(f64, f64)> =
            nights().filter(|night| night.0).map(|(_, z, residual)| (z, z - residual)).collect();
        let height = event.iter().map(|night| night.1).fold(0.0, f64::max);
        let allowance = |k: f64| (1.0 + (WING_ERROR * height).powi(2) * (k / WING)).sqrt().recip();
        let baseline: Vec<f64> = nights()
            .zip(&template)
            .filter(|(night, _)| !night.0)
            .map(|(night, &k)| night.2 * allowance(k))
            .collect();
        let (highest, extremes) = (descending(event.iter().map(|night| night.0)), extremes(&baseline));
        let [walk_alone, walk_beside] = walks(contest, &fitted, &scatter);
        Self {
            contest,
            fitted,
            scatter,
            event,
            highest,
            baseline,
            extremes,
            template,
            is_within_visit,
            walk_alone,
            walk_beside,
        }
    }

    fn nth_highest(&self, place: usize) -> f64 {
        self.highest.get(place).map_or(0.0, |z| z.max(0.0))
    }

    /// The matched filter's signal-to-noise ratio, without the nights that add most to it.
    fn strength_without(&self, count: usize) -> f64 {
        let mut nights = self.event.clone();
        nights.sort_unstable_by(|a, b| (b.0 * b.1).total_cmp(&(a.0 * a.1)));
        let (product, norm) = nights
            .iter()
            .skip(count)
            .fold((0.0, 1e-9), |(product, norm), (z, model)| (product + z * model, norm + model * model));
        (product / f64::sqrt(norm)).max(0.0).ln_1p()
    }

    /// How much the event changes from one point of a series to the next, beside its size. It asks no model.
    fn roughness(&self) -> f64 {
        let (mut changes, mut squares) = (0.0, 0.0);
        for (place, stretch) in self.contest.best.data.stretches.iter().enumerate() {
            let (excess, template) = (&self.fitted.excess[place], &self.fitted.template[place]);
            let unit = |i: usize| {
                stretch.root[i - 1].min(stretch.root[i]).min(stretch.root[i + 1])
                    / self.scatter[stretch.series]
            };
            for i in (1..excess.len().saturating_sub(1)).filter(|&i| template[i] > 0.2) {
                // Only a point that lies outside both of its neighbours is rough.
                let (a, b) = (excess[i - 1], excess[i + 1]);
                changes += unit(i) * (a.min(b) - excess[i]).max(0.0);
                squares += unit(i) * excess[i].abs();
            }
        }
        ratio(changes, squares, 0.5 + 0.003 * squares)
    }

    /// How surely the source is back at its baseline on the side where that is less sure.
    fn enclosure(&self) -> f64 {
        const ENOUGH: f64 = 8.0;
        let peak = self.template.iter().position(|&k| k == 1.0).unwrap_or(0);
        let side = |nights: &[f64]| nights.iter().map(|k| (1.0 - k).powi(2)).sum::<f64>().min(ENOUGH);
        side(&self.template[..peak]).min(side(&self.template[peak..])).ln_1p()
    }

    /// How much of its rise and fall happens between nights that are close together, rather than in gaps.
    fn traced(&self) -> f64 {
        let (nights, duration) = (
            &self.contest.best.data.nights,
            self.contest.best.template.map_or(1.0, |template| template.duration()),
        );
        let change = |(t, k): (&[f64], &[f64])| {
            (k[1] - k[0]).abs().min(0.25) / (1.0 + (2.0 * (t[1] - t[0]) / duration).powi(2))
        };
        nights.windows(2).zip(self.template.windows(2)).map(change).sum()
    }

    /// How closely nights enclose the passage through half its height, on the side where that is less so. What changes
    /// only in gaps may be the survey.
    fn edges(&self) -> f64 {
        let Some(template) = self.contest.best.template else { return 0.0 };
        let nights = &self.contest.best.data.nights;
        let closeness = |time: f64| {
            let after = nights.partition_point(|&night| night < time);
            let gap = nights
                .get(after)
                .zip(nights.get(after.wrapping_sub(1)))
                .map_or(f64::INFINITY, |(next, last)| next - last);
            (1.0 + 3.0 * gap / template.duration()).recip()
        };
        closeness(template.centre - template.sides[0].width)
            .min(closeness(template.centre + template.sides[1].width))
    }

    /// Whether the baseline is no light at all, from 1 if it is to 0 if it is far from that or not in flux. Series count
    /// by their evidence.
    fn at_zero(&self) -> f64 {
        let (data, mut sum, mut total) = (&self.contest.best.data, 0.0, 1e-9);
        for (stretch, baseline) in data.stretches.iter().zip(&self.fitted.baselines) {
            let (height, scatter) = (self.fitted.heights[stretch.series], self.scatter[stretch.series]);
            let evidence = stretch.total_weight * (height / scatter).powi(2);
            let distance = data.zeros[stretch.series]
                .map_or(1.0, |zero| (baseline - zero).abs() / (scatter + 0.25 * height));
            (sum, total) = (sum + evidence * (1.0 - distance * distance).max(0.0), total + evidence);
        }
        sum / total
    }

    /// Over how many gaps between seasons it lasts.
    fn seasons(&self) -> f64 {
        let gaps: Vec<f64> = self.contest.best.data.nights.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let longest = (6.0 * rough_median(&gaps, |gap| gap)).max(0.015);
        let across = gaps.iter().zip(self.template.windows(2)).filter(|(gap, _)| **gap > longest);
        across.map(|(_, k)| k[0].min(k[1]).sqrt()).sum::<f64>().ln_1p()
    }

    /// The signal-to-noise ratio in all series but the strongest.
    fn agreement(&self) -> f64 {
        let mut gains = vec![0.0; self.scatter.len()];
        for (stretch, template) in self.contest.best.data.stretches.iter().zip(&self.fitted.template) {
            let unit = self.fitted.heights[stretch.series] / self.scatter[stretch.series];
            gains[stretch.series] +=
                stretch.weight.iter().zip(template).map(|(w, k)| w * (unit * k).powi(2)).sum::<f64>();
        }
        let (total, largest) = (gains.iter().sum::<f64>(), gains.iter().copied().fold(0.0, f64::max));
        ((total - largest).max(0.0) / (total + 1.0)).sqrt()
    }

    /// The event's best box over the baseline's best bump or dip.
    fn over_baseline(&self, sign: f64) -> f64 {
        let mut sum = 0.0;
        let gain = self.highest.iter().enumerate().map(|(place, z)| {
            sum += z.min(2.0 * self.nth_highest(1)).max(0.0);
            sum * sum / (place + 1) as f64
        });
        let rival: Vec<f64> = (0..self.baseline.len()).map(|i| sign * self.baseline[i]).collect();
        let tamed = |i: usize| {
            let neighbours = [i.wrapping_sub(1), i + 1].map(|j| rival.get(j).copied().unwrap_or(0.0));
            rival[i].min(3.0 + 2.0 * neighbours[0].max(neighbours[1]).max(0.0)).max(-3.0)
        };
        ratio(gain.fold(0.0, f64::max), best_box(&(0..rival.len()).map(tamed).collect::<Vec<_>>(), 2).0, 8.0)
    }

    /// What the event gains over a rival model, over what that gains over nothing.
    fn over(&self, rival: f64) -> f64 {
        ratio(rival - self.contest.cost, self.contest.flat - rival, 10.0)
    }

    fn over_box(&self) -> f64 {
        ((self.contest.boxed - self.contest.cost) / 10.0).asinh()
    }

    /// The likelihood of the event in white noise, over that of red noise alone. A walk follows any precise curve better
    /// than a template does, so how far it wins says nothing.
    fn over_walk(&self) -> f64 {
        ((self.walk_alone.red - self.walk_beside.white) / 5.0).asinh().max(-2.0)
    }

    /// How much the means of long stretches of the baseline differ, over what chance gives: 0 for white noise.
    fn wander(&self) -> f64 {
        let clipped: Vec<f64> = self.baseline.iter().map(|z| z.clamp(-3.0, 3.0)).collect();
        let (length, mut running) = ((clipped.len() / 8).clamp(2, 30), vec![0.0]);
        clipped.iter().for_each(|z| running.push(running[running.len() - 1] + z));
        let sums = running
            .iter()
            .skip(length)
            .zip(&running)
            .map(|(end, start)| (end - start).powi(2) / length as f64);
        ratio(sums.sum(), clipped.windows(2).map(|pair| 0.5 * (pair[1] - pair[0]).powi(2)).sum(), 5.0)
    }

    /// The baseline's scatter over that from point to point: 0 for white noise.
    fn redness(&self) -> f64 {
        let clipped: Vec<f64> = self.baseline.iter().map(|z| z.clamp(-4.0, 4.0)).collect();
        let differences = clipped.windows(2).map(|pair| 0.5 * (pair[1] - pair[0]).powi(2)).sum();
        ratio(clipped.iter().map(|z| z * z).sum(), differences, 3.0)
    }
}

/// The costs of noise alone, and of noise beside the event. A walk is taken to move each series as much as the event does.
fn walks(contest: &Contest, fitted: &Fitted, scatter: &[f64]) -> [Costs; 2] {
    let data = &contest.best.data;
    let strongest =
        fitted.heights.iter().zip(scatter).map(|(height, scatter)| height / scatter).fold(1e-9, f64::max);
    let [mut weight, mut excess, mut residuals] = [(); 3].map(|()| vec![0.0; data.nights.len()]);
    for (place, stretch) in data.stretches.iter().enumerate() {
        let scatter = scatter[stretch.series];
        let gain = (fitted.heights[stretch.series] / scatter / strongest).max(0.1);
        for (i, night) in stretch.nights().enumerate() {
            weight[night] += stretch.weight[i] * gain * gain;
            excess[night] += stretch.weight[i] * gain * fitted.excess[place][i] / scatter;
            residuals[night] += stretch.weight[i] * gain * fitted.residuals[place][i] / scatter;
        }
    }
    for sums in [&mut excess, &mut residuals] {
        sums.iter_mut().zip(&weight).for_each(|(sum, weight)| *sum /= weight.max(f64::MIN_POSITIVE));
    }
    Nights::new(&data.nights, &weight).costs([&excess, &residuals])
}

/// The scatter of each series away from the event, in errors. A series with few such points leans on the others,
/// and on the errors.
fn baseline_scatter(contest: &Contest, fitted: &Fitted) -> Vec<f64> {
    const PRIOR_POINTS: f64 = 5.0;
    let data = &contest.best.data;
    let mut residuals = vec![Vec::new(); data.scales.len()];
    for (place, stretch) in data.stretches.iter().enumerate() {
        let away = (0..stretch.time.len()).filter(|&i| fitted.template[place][i] < 2.0 * WING);
        residuals[stretch.series].extend(away.map(|i| fitted.residuals[place][i] * stretch.root[i]));
    }
    let own = |(all, (inflation, least)): (&Vec<f64>, &(f64, f64))| {
        // With few points, the errors' own scale is the better guess.
        let count = all.len().saturating_sub(1) as f64;
        (inflation * scale(all).max(*least).powf(count / (count + 2.0)), count)
    };
    let scales: Vec<(f64, f64)> = residuals.iter().zip(&data.scales).map(own).collect();
    pooled(&scales, PRIOR_POINTS)
        .zip(&data.scales)
        .map(|(scale, (inflation, least))| (scale / inflation).max(*least))
        .collect()
}
