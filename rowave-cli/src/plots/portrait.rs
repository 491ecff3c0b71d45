//! One object: its whole curve, its event with the fitted shape, and what that leaves.

use anyhow::Result;
use plotters::style::RGBColor;
use rowave_pipeline::curve::ValueKind;
use rowave_pipeline::{BandMeasurement, ObjectFit, Trace};

use super::figure::text;
use super::{Axis, Figure, GREY, Mark, PALETTE, RED, arrange};

pub const PORTRAIT_SIZE: (u32, u32) = (1160, 470);
/// The bands that the legend names.
const NAMED: usize = 12;

type Column = fn(&Trace) -> &[f64];

/// The values of some points within `x`, without the lone wild ones that would flatten the picture.
fn tame(time: &[f64], values: &[f64], x: &Axis) -> Vec<f64> {
    let values: Vec<f64> = time
        .iter()
        .zip(values)
        .filter(|row| x.contains(*row.0) && !row.1.is_nan())
        .map(|row| *row.1)
        .collect();
    let low = values.windows(2).map(|pair| pair[0].max(pair[1])).fold(f64::MAX, f64::min);
    let high = values.windows(2).map(|pair| pair[0].min(pair[1])).fold(f64::MIN, f64::max);
    let (low, high) = if low < high && values.len() > 12 { (low, high) } else { (f64::NAN, f64::NAN) };
    values.iter().map(|y| y.max(low - 0.7 * (high - low)).min(high + 0.7 * (high - low))).collect()
}

fn pairs<'a>(time: &'a [f64], values: &'a [f64], x: &'a Axis) -> impl Iterator<Item = (f64, f64)> {
    time.iter().copied().zip(values.iter().copied()).filter(|point| x.contains(point.0))
}

/// Each band's error bars, and then its points.
fn with_points(mut figure: Figure, fit: &ObjectFit, x: &Axis, column: Column, has_legend: bool) -> Figure {
    let count = fit.traces().iter().map(|trace| pairs(&trace.time, column(trace), x).count()).sum::<usize>();
    for (trace, colour) in coloured(fit) {
        let rows =
            trace.time.iter().zip(column(trace)).zip(&trace.error).filter(|((t, _), _)| x.contains(**t));
        figure = figure.with(
            "",
            Mark::Bars,
            colour,
            rows.flat_map(|((&t, y), error)| [(t, y - error), (t, y + error)]),
        );
    }
    for (place, (trace, colour)) in coloured(fit).enumerate() {
        let name: String =
            trace.band.chars().take(if has_legend && place < NAMED { 14 } else { 0 }).collect();
        figure = figure.with(
            name,
            if count > 1500 { Mark::Dust } else { Mark::Dots },
            colour,
            pairs(&trace.time, column(trace), x),
        );
    }
    figure
}

fn coloured(fit: &ObjectFit) -> impl Iterator<Item = (&Trace, RGBColor)> {
    fit.traces().iter().zip(PALETTE.into_iter().cycle())
}

pub(super) fn value_axis(fit: &ObjectFit, label: &str, values: Vec<f64>) -> Axis {
    if fit.kind() == ValueKind::Magnitude {
        Axis::linear(label, values).reversed()
    } else {
        Axis::linear(label, values)
    }
}

fn curves(title: &str, fit: &ObjectFit, x: &Axis, is_whole: bool) -> Figure {
    let mut shown: Vec<f64> =
        fit.traces().iter().flat_map(|trace| tame(&trace.time, &trace.value, x)).collect();
    // The model may peak far above the points, in a gap.
    let (low, high) = shown.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
    for trace in fit.traces() {
        shown.extend(tame(&trace.limit_time, &trace.limit, x));
        let model = pairs(&trace.model_time, &trace.model, x).filter(|point| !point.1.is_nan() && low < high);
        shown.extend(model.map(|point| point.1.clamp(low - 0.3 * (high - low), high + 0.3 * (high - low))));
    }
    // A flare's top may be a single exposure.
    let tops: Vec<(f64, f64)> =
        fit.events().iter().filter_map(|event| top(fit, event)).filter(|top| x.contains(top.0)).collect();
    shown.extend(tops.iter().map(|top| top.1));
    let y = value_axis(fit, if fit.kind() == ValueKind::Magnitude { "magnitude" } else { "flux" }, shown);
    let mut figure =
        with_points(Figure::new(title, x.clone(), y.clone()), fit, x, |trace| &trace.value, is_whole);
    let first_with_limits = fit.traces().iter().position(|trace| !trace.limit.is_empty() && is_whole);
    for (place, (trace, colour)) in coloured(fit).enumerate() {
        let label = if first_with_limits == Some(place) { "upper limit" } else { "" };
        let model = pairs(&trace.model_time, &trace.model, x)
            .map(|(t, value)| (t, if y.contains(value) { value } else { f64::NAN }));
        figure = figure.with(label, Mark::Wedges, colour, pairs(&trace.limit_time, &trace.limit, x));
        figure = figure.with(
            "",
            Mark::Line,
            if fit.traces().len() > 1 { colour } else { PALETTE[1] },
            model.filter(|_| !is_whole),
        );
    }
    let label = if tops.len() == 1 { "1 event".into() } else { format!("{} events", tops.len()) };
    figure = figure.with(label, Mark::Rings, RED, tops.into_iter().filter(|_| is_whole));
    let (start, end) = fit.window();
    let edges =
        [(start, f64::MIN), (start, f64::MAX), (f64::NAN, f64::NAN), (end, f64::MIN), (end, f64::MAX)];
    figure.with(
        "",
        Mark::Dashes,
        RGBColor(190, 195, 200),
        edges.into_iter().filter(|_| is_whole && fit.shown().is_some()),
    )
}

/// The point at which an event peaks.
fn top(fit: &ObjectFit, event: &BandMeasurement) -> Option<(f64, f64)> {
    let (trace, peak) = (fit.traces().iter().find(|trace| trace.band == event.band())?, event.t_peak()?);
    Some((peak, *trace.value.get(trace.time.partition_point(|&t| t < peak))?))
}

/// A picture of [`PORTRAIT_SIZE`].
pub fn portrait(title: &str, fit: &ObjectFit) -> Result<String> {
    let ((width, height), half) = (PORTRAIT_SIZE, PORTRAIT_SIZE.0 / 2);
    let whole = Axis::linear(
        "time",
        fit.traces().iter().flat_map(|trace| trace.time.iter().chain(&trace.limit_time)).copied(),
    );
    let Some(shape) = fit.shown() else {
        return curves(&format!("{title} (nothing could be fitted)"), fit, &whole, true)
            .render((width, height));
    };
    let near = Axis::linear("time", [fit.window().0, fit.window().1]);
    let residuals = fit
        .traces()
        .iter()
        .flat_map(|trace| tame(&trace.time, &trace.residual, &near))
        .chain([0.0])
        .collect();
    let zero = [fit.window().0, fit.window().1].map(|time| (time, 0.0));
    let left = Figure::new("", near.clone(), value_axis(fit, "residual", residuals)).with(
        "",
        Mark::Line,
        GREY,
        zero,
    );
    let parts = [
        ((0, 0), curves(title, fit, &whole, true).render((half, height))?),
        ((half, 0), curves("The event", fit, &near.labelled(""), false).render((half, height - 140))?),
        (
            (half, height - 160),
            with_points(left, fit, &near, |trace| &trace.residual, false).render((half, 160))?,
        ),
        ((half, 0), text(72, 38, 12, "normal", &shape.describe())),
    ];
    Ok(arrange(parts, PORTRAIT_SIZE))
}

/// Lines of text to stand under a portrait, and their height.
pub fn caption(lines: &[String]) -> (String, u32) {
    (
        lines.iter().zip(1..).map(|(line, number)| text(72, 19 * number, 13, "normal", line)).collect(),
        19 * lines.len() as u32 + 14,
    )
}
