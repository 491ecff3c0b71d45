//! A search's efficiency, in words and as a page.

use anyhow::Result;
use plotters::style::RGBColor;
use rowave_pipeline::Efficiency;
use rowave_pipeline::study::Table;
use serde_json::Value;

use super::{escape, page, table};
use crate::plots::{Axis, BLUE, Figure, GREY, Mark, RED};

fn percent(share: &Value) -> String {
    share.as_f64().map_or("none".into(), |share| format!("{:.1}%", 100.0 * share))
}

/// The main figures, each with a label.
pub fn efficiency_lines(found: &Efficiency) -> Vec<(&'static str, String)> {
    let summary = found.summary();
    let (lost, threshold, times) = (&summary["lost"], &summary["threshold"], &summary["einstein_time"]);
    let share = |of: &Value| {
        let [low, high] = [0, 1].map(|end| percent(&of["interval"][end]));
        format!(
            "{} of {} events ({low} to {high} at 95% confidence)",
            percent(&of["efficiency"]),
            of["events"]
        )
    };
    let recovery =
        |of: &Value| format!("{} of {} within 20%", percent(&of["within_20_percent"]), of["lenses"]);
    let mut lines = vec![
        ("efficiency", share(summary)),
        ("clear", share(&summary["clear"]) + ", of those with three nights at four times the scatter"),
        (
            "lost",
            format!(
                "{} untested, {} at the screen, {} at the classifier, {} to vetoes, {} to another event of the host",
                lost["untested"], lost["screen"], lost["classifier"], lost["veto"], lost["elsewhere"]
            ),
        ),
        (
            "threshold",
            format!(
                "log10_p <= {:.2}, from {} ({} tests). Searching the injected curves alone would find {}",
                threshold["log10_p"].as_f64().unwrap_or(f64::NAN),
                threshold["from"].as_str().unwrap_or_default(),
                threshold["tests"],
                percent(&summary["efficiency_if_detected_alone"]),
            ),
        ),
    ];
    lines.retain(|(label, _)| *label != "clear" || summary["clear"]["events"] != 0);
    let origin = if threshold["is_recorded"] == true {
        ""
    } else {
        ". CSV does not record it: pass that search's --threshold"
    };
    lines.push((
        "classifier",
        format!("p_event >= {:.3}{origin}", threshold["p_event"].as_f64().unwrap_or(f64::NAN)),
    ));
    let constrained = &times["constrained"];
    lines.extend((times["lenses"] != 0).then(|| {
        (
            "tE",
            format!(
                "{}; where constrained, {} and {} within their errors",
                recovery(times),
                recovery(constrained),
                percent(&constrained["within_error"])
            ),
        )
    }));
    lines
}

fn cell(of: &Table, row: &[f64], name: &str) -> f64 {
    of.columns().iter().position(|own| own == name).map_or(f64::NAN, |place| row[place])
}

fn against(of: &Table, name: &str, is_log: bool) -> Figure {
    let cell = |row: &[f64], name: &str| cell(of, row, name);
    let middle = |row: &[f64]| {
        if is_log {
            (cell(row, "low") * cell(row, "high")).sqrt()
        } else {
            0.5 * (cell(row, "low") + cell(row, "high"))
        }
    };
    let points = |share: &dyn Fn(&[f64]) -> f64| {
        of.rows().map(|(_, row)| (middle(row), share(row))).collect::<Vec<_>>()
    };
    let found = points(&|row| cell(row, "efficiency"));
    let screened =
        points(&|row| 1.0 - (cell(row, "lost_untested") + cell(row, "lost_screen")) / cell(row, "events"));
    let x = if is_log {
        Axis::log(name, found.iter().map(|point| point.0))
    } else {
        Axis::linear(name, found.iter().map(|point| point.0))
    };
    let bars = of.rows().flat_map(|(_, row)| ["lower", "upper"].map(|end| (middle(row), cell(row, end))));
    Figure::new(format!("By {name}"), x, Axis::linear("share of the events", [0.0, 1.0]))
        .with("passed the screen", Mark::Dashes, BLUE, screened)
        .with("", Mark::Bars, RED, bars)
        .with("found, with 95% intervals", Mark::Line, RED, found.clone())
        .with("", Mark::Dots, RED, found)
}

/// Each cell of amplitude and timescale, coloured by its recovery.
fn map(of: &Table) -> Figure {
    const SHADES: [(&str, f64, RGBColor); 4] = [
        ("under 10%", 0.1, RGBColor(222, 226, 230)),
        ("to 50%", 0.5, RGBColor(158, 202, 225)),
        ("to 90%", 0.9, RGBColor(66, 146, 198)),
        ("more", 1.1, RGBColor(8, 48, 107)),
    ];
    let middle = |row: &[f64], side: &str| {
        (cell(of, row, &format!("{side}_low")) * cell(of, row, &format!("{side}_high"))).sqrt()
    };
    let place = |row: &[f64]| (middle(row, "timescale"), middle(row, "amplitude"));
    let x = Axis::log(
        "timescale",
        of.rows().flat_map(|(_, row)| ["timescale_low", "timescale_high"].map(|end| cell(of, row, end))),
    );
    let y = Axis::log(
        "amplitude, in magnitudes",
        of.rows().flat_map(|(_, row)| ["amplitude_low", "amplitude_high"].map(|end| cell(of, row, end))),
    );
    let shade = |row: &[f64]| SHADES.iter().position(|shade| cell(of, row, "recovery") < shade.1);
    SHADES.into_iter().enumerate().fold(
        Figure::new("Recovery of those that did not peak in a gap", x, y),
        |figure, (own, (name, _, colour))| {
            figure.with(
                name,
                Mark::Tiles,
                colour,
                of.rows().filter(|(_, row)| shade(row) == Some(own)).map(|(_, row)| place(row)),
            )
        },
    )
}

fn einstein_times(found: &Efficiency) -> Figure {
    let range = || found.einstein_times().flat_map(|own| [own.0 / 2.0, own.0 * 2.0]);
    let of = |is_constrained| {
        found.einstein_times().filter(move |own| own.2 == is_constrained).map(|own| (own.0, own.1))
    };
    let ends = [range().fold(f64::MAX, f64::min), range().fold(0.0, f64::max)].map(|time| (time, time));
    Figure::new("Einstein times", Axis::log("true", range()), Axis::log("fitted", range()))
        .with("not constrained", Mark::Dust, GREY, of(false))
        .with("constrained", Mark::Dust, RED, of(true))
        .with("", Mark::Dashes, BLUE, ends)
}

/// # Errors
/// If a plot cannot be drawn.
pub fn efficiency_page(found: &Efficiency) -> Result<String> {
    let lines = efficiency_lines(found).into_iter().map(|(label, line)| [label.into(), escape(&line)]);
    let [timescale, amplitude, baseline, kinds] = found.tables() else {
        anyhow::bail!("a table of the efficiency is missing")
    };
    let mut figures = vec![
        against(timescale, "timescale", true),
        against(amplitude, "amplitude, in magnitudes", true),
        against(baseline, "baseline", false),
        map(found.by_amplitude_and_timescale()),
    ];
    figures.extend(found.einstein_times().next().map(|_| einstein_times(found)));
    let figures = figures
        .iter()
        .map(|figure| Ok(format!("<figure>{}</figure>\n", figure.render((560, 360))?)))
        .collect::<Result<String>>()?;
    let rows = kinds.rows().map(|(kind, row)| {
        [escape(kind)]
            .into_iter()
            .chain(row.iter().map(|x| ((x * 1e3).round() / 1e3).to_string()))
            .collect::<Vec<_>>()
    });
    let header: Vec<&str> = ["kind"].into_iter().chain(kinds.columns().iter().map(String::as_str)).collect();
    let body = format!(
        "{}<h2>Efficiency</h2>\n<div class=\"grid\">\n{figures}</div>\n<h2>By kind of event</h2>\n{}\
         <p class=\"note\">The numbers are in the CSV files beside this page, and events.csv has every event.</p>",
        table("", &["Figure", "Value"], lines),
        table("", &header, rows),
    );
    Ok(page("rowave: a search's efficiency", &body, ""))
}
