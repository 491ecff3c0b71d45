//! The plots of a study, each from its table.

use rowave_pipeline::study::StudyResults;

use super::{Axis, BLUE, Figure, GREY, Mark, PALETTE, RED};

type Series<'a> = Vec<(&'a str, Vec<(f64, f64)>)>;

/// Two columns of a table, series by series.
fn series<'a>(results: &'a StudyResults, table: &str, (x, y): (usize, usize)) -> Series<'a> {
    let mut all: Series = Vec::new();
    for (name, row) in
        results.tables().iter().filter(|found| found.name() == table).flat_map(|found| found.rows())
    {
        match all.last_mut() {
            Some((last, points)) if *last == name => points.push((row[x], row[y])),
            _ => all.push((name, vec![(row[x], row[y])])),
        }
    }
    all
}

fn xs<'a>(all: &'a Series) -> impl Iterator<Item = f64> + 'a {
    all.iter().flat_map(|(_, points)| points).map(|point| point.0)
}

fn ys<'a>(all: &'a Series) -> impl Iterator<Item = f64> + 'a {
    all.iter().flat_map(|(_, points)| points).map(|point| point.1)
}

fn draw(figure: Figure, all: &Series, mark: Mark) -> Figure {
    let coloured = all.iter().zip(PALETTE.into_iter().cycle());
    coloured.fold(figure, |figure, ((name, points), colour)| {
        figure.with(*name, mark, colour, points.iter().copied())
    })
}

/// The plot of this name, if the study has its table.
pub fn study_figure(results: &StudyResults, name: &str) -> Option<Figure> {
    let all = series(results, name, (0, 1));
    let share = |label| Axis::linear(label, [0.0, 1.0]);
    let lines = |title, x, y| draw(Figure::new(title, x, y), &all, Mark::Line);
    Some(match name {
        "llr_distribution" => {
            let critical = results.summary()["critical_llr"].as_f64().unwrap_or(f64::NAN);
            lines(
                "The statistic",
                Axis::log("llr", xs(&all)),
                Axis::linear("share of curves in the bin", ys(&all)),
            )
            .with(
                format!("critical value {critical:.1}"),
                Mark::Dashes,
                GREY,
                [(critical, -1.0), (critical, 2.0)],
            )
        }
        "null_quantiles" => {
            let both: Vec<f64> = xs(&all).chain(ys(&all)).collect();
            let axis = |label| Axis::linear(label, both.iter().copied());
            let equality = [f64::min, f64::max]
                .map(|end| both.iter().copied().reduce(end).map_or((0.0, 0.0), |x| (x, x)));
            let figure = Figure::new("Nulls against chi-squared", axis("chi-squared quantile"), axis("llr"));
            draw(figure.with("equality", Mark::Dashes, GREY, equality), &all, Mark::Dots)
        }
        "power_by_strength" => lines(
            "Power against strength",
            Axis::log("signal-to-noise ratio of the whole event", xs(&all)),
            share("power"),
        ),
        "power_by_duration" => lines(
            "Power against duration",
            Axis::log("Einstein time, or other timescale (days)", xs(&all)),
            share("power"),
        ),
        "iterations" => {
            lines("Iterations of the full fit", Axis::log("iterations", xs(&all)), share("share converged"))
        }
        // As in the paper, `dv` runs across.
        "features" => {
            let all = series(results, name, (1, 0));
            let figure = Figure::new(
                "Curves that passed the screen",
                Axis::linear("dv", xs(&all)),
                Axis::linear("cusum", ys(&all)),
            );
            let boundary = series(results, "boundary", (1, 0)).into_iter().flat_map(|(_, points)| points);
            draw(figure, &all, Mark::Dust).with("boundary", Mark::Line, plotters::style::BLACK, boundary)
        }
        "calibration_survey" | "calibration_paper" => {
            calibration(results, name.trim_start_matches("calibration_"))
        }
        "roc" | "roc_by_classifier" => roc(results, name == "roc"),
        _ => return None,
    })
}

/// Valid p-values stay on or below the diagonal.
fn calibration(results: &StudyResults, preset: &str) -> Figure {
    let own = series(results, "calibration", (0, 1)).into_iter().filter_map(|(name, mut points)| {
        points.retain(|point| point.1 > 0.0);
        Some((name.strip_prefix(preset)?.strip_prefix(": ")?, points))
    });
    let (x, y) = (Axis::log("level a", [1e-4, 0.3]), Axis::log("share of nulls with p ≤ a", [1e-5, 1.0]));
    let figure = Figure::new(format!("Calibration of the {preset} preset"), x, y);
    draw(figure, &own.collect(), Mark::Line).with("a", Mark::Dashes, GREY, [(1e-4, 1e-4), (0.3, 0.3)])
}

/// The first classifier's folds, or each classifier's mean over its folds.
fn roc(results: &StudyResults, shows_folds: bool) -> Figure {
    let all = series(results, "roc", (1, 2));
    let folds =
        |points: &[(f64, f64)]| points.chunk_by(|a, b| a.0 < b.0).map(<[_]>::to_vec).collect::<Vec<_>>();
    let mean = |points: &[(f64, f64)]| {
        let folds = folds(points);
        let at =
            |i: usize| (folds[0][i].0, folds.iter().map(|fold| fold[i].1).sum::<f64>() / folds.len() as f64);
        (0..folds[0].len()).map(at).collect()
    };
    let means: Series = all.iter().map(|(name, points)| (*name, mean(points))).collect();
    let figure = |title: &str, of: &Series| {
        Figure::new(title, Axis::log("false-alarm rate", xs(of)), Axis::linear("recall", ys(of)))
    };
    match all.first().filter(|_| shows_folds) {
        Some(first @ (name, points)) => {
            let broken =
                folds(points).into_iter().flat_map(|fold| fold.into_iter().chain([(f64::NAN, f64::NAN)]));
            figure(&format!("ROC curves of {name}"), &vec![first.clone()])
                .with("ten folds", Mark::Line, BLUE, broken)
                .with("mean", Mark::Line, RED, means[0].1.clone())
        }
        None => draw(figure("Mean ROC curves", &means), &means, Mark::Line),
    }
}
