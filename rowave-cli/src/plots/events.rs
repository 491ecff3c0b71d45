//! A close view of each event of an object that has several.

use anyhow::Result;
use rowave_pipeline::{BandMeasurement, ObjectFit};

use super::portrait::value_axis;
use super::{Axis, BLUE, Figure, GREY, Mark, PORTRAIT_SIZE, RED, arrange};
use crate::pages::significant;

const IN_A_ROW: u32 = 4;
const HEIGHT: u32 = 210;
/// The exposures that are shown on either side of an event, at least.
const MARGIN: usize = 15;

/// The `most` most significant events in order of time, and the picture's height. It is empty for a single event.
pub fn close_views(fit: &ObjectFit, most: usize) -> Result<(String, u32)> {
    let mut events: Vec<(usize, &BandMeasurement)> = (1..).zip(fit.events()).collect();
    if events.len() < 2 {
        return Ok(Default::default());
    }
    events.sort_by(|a, b| a.1.log10_p().unwrap_or(0.0).total_cmp(&b.1.log10_p().unwrap_or(0.0)));
    events.truncate(most);
    events.sort_by_key(|event| event.0);
    let (width, height) = (PORTRAIT_SIZE.0 / IN_A_ROW, (events.len() as u32).div_ceil(IN_A_ROW) * HEIGHT);
    let panel = |(place, (number, event)): (u32, (usize, &BandMeasurement))| {
        Ok((
            (place % IN_A_ROW * width, place / IN_A_ROW * HEIGHT),
            close_view(number, event, fit).render((width, HEIGHT))?,
        ))
    };
    let panels = (0..).zip(events).map(panel).collect::<Result<Vec<_>>>()?;
    Ok((arrange(panels, (PORTRAIT_SIZE.0, height)), height))
}

fn close_view(number: usize, event: &BandMeasurement, fit: &ObjectFit) -> Figure {
    let peak = event.t_peak().unwrap_or(0.0);
    let (start, end) = event.extent().unwrap_or((peak, peak));
    let (mut own, mut others) = (Vec::new(), Vec::new());
    if let Some(trace) = fit.traces().iter().find(|trace| trace.band == event.band()) {
        let rows = trace.time.partition_point(|&t| t < start)..trace.time.partition_point(|&t| t <= end);
        let margin = MARGIN.max(rows.len());
        // Not beyond a gap.
        let reach = (end - start) * (1.0 + margin as f64 / rows.len().max(1) as f64);
        let shown = rows.start.saturating_sub(margin)..(rows.end + margin).min(trace.time.len());
        for row in shown.filter(|&row| (trace.time[row] - peak).abs() <= reach) {
            if rows.contains(&row) { &mut own } else { &mut others }
                .push((trace.time[row] - peak, trace.value[row]));
        }
    }
    let all = || own.iter().chain(&others);
    let x = Axis::linear(format!("time from {}", significant(peak, 8)), all().map(|point| point.0));
    let y = value_axis(fit, "", all().map(|point| point.1).collect());
    let energy = event
        .equivalent_duration()
        .map_or(String::new(), |seconds| format!(", {} s", significant(seconds, 2)));
    Figure::new(format!("{number}. {}{energy}", event.class().unwrap_or("event")), x, y)
        .with("", Mark::Line, GREY, own.iter().copied().filter(|_| own.len() < 100))
        .with("", Mark::Dots, BLUE, others)
        .with("", Mark::Dots, RED, own)
}
