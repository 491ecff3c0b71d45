//! A light curve with its two fits.

use rowave_pipeline::curve::{LightCurve, ValueKind};
use rowave_pipeline::em::Model;

use super::{Axis, BLUE, Figure, GREY, Mark, RED, YELLOW};

/// A point whose weight in the full fit is below this is marked.
const LOW_WEIGHT: f64 = 0.5;

pub fn curve_figure(title: &str, curve: &LightCurve, model: &Model) -> Figure {
    let fit = model.fit(curve);
    let points = || curve.time().iter().copied().zip(curve.value().iter().copied());
    let weights = fit.as_ref().map_or_else(|_| vec![1.0; curve.len()], |fit| fit.full().weights());
    let weighted = |is_low: bool| {
        points()
            .zip(&weights)
            .filter(move |(_, weight)| (**weight < LOW_WEIGHT) == is_low)
            .map(|(point, _)| point)
    };

    // A lone wild point must not flatten the picture: it stays on the frame's edge. Two in a row are shown.
    let low = curve.value().windows(2).map(|pair| pair[0].max(pair[1])).fold(f64::MAX, f64::min);
    let high = curve.value().windows(2).map(|pair| pair[0].min(pair[1])).fold(f64::MIN, f64::max);
    let (low, high) = if low < high { (low, high) } else { (f64::NAN, f64::NAN) };
    let shown = curve.value().iter().map(|y| y.max(low - 0.7 * (high - low)).min(high + 0.7 * (high - low)));
    let y = match curve.kind() {
        ValueKind::Magnitude => Axis::linear("magnitude", shown).reversed(),
        ValueKind::Flux => Axis::linear("flux", shown),
    };
    let bars = points()
        .zip(curve.error().unwrap_or_default())
        .flat_map(|((t, y), error)| [(t, y - error), (t, y + error)]);
    let title = fit.as_ref().map_or_else(|why| format!("{title} (not fitted: {why})"), |_| title.into());
    let figure = Figure::new(title, Axis::linear("time", curve.time().iter().copied()), y)
        .with("", Mark::Bars, GREY, bars)
        .with("data", if curve.len() > 1500 { Mark::Dust } else { Mark::Dots }, GREY, weighted(false))
        .with("down-weighted", Mark::Crosses, YELLOW, weighted(true));
    let Ok(fit) = &fit else { return figure };

    // The full fit says nothing about the gaps, so it is drawn only near points.
    const STEPS: u32 = 1200;
    let times =
        || (0..=STEPS).map(|step| curve.time()[0] + curve.span() * f64::from(step) / f64::from(STEPS));
    let longest_gap =
        curve.span() * (2.0 / model.basis().shape().size() as f64).max(4.0 / curve.len() as f64);
    let is_covered = |t: f64| {
        let next = curve.time().partition_point(|&other| other < t).clamp(1, curve.len() - 1);
        curve.time()[next] - curve.time()[next - 1] <= longest_gap
    };
    figure.with("trend", Mark::Dashes, BLUE, times().step_by(6).map(|t| (t, fit.trend_at(t)))).with(
        "full fit",
        Mark::Line,
        RED,
        times().map(|t| (t, if is_covered(t) { fit.full_at(t) } else { f64::NAN })),
    )
}
