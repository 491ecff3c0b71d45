//! The page that sets each claim of the paper beside our measurement.

use std::fmt::Write;

use anyhow::Result;
use indicatif::HumanCount;
use rowave_pipeline::study::StudyResults;
use serde_json::Value;

use super::{escape, page, significant, table};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn count(value: &Value) -> HumanCount {
    HumanCount(value.as_u64().unwrap_or(0))
}

/// `plots` holds each plot's name and SVG.
pub fn study_page(results: &StudyResults, plots: &[(String, String)]) -> Result<String> {
    let summary = results.summary();
    let figures = |names: &[&str]| -> String {
        let chosen = names.iter().filter_map(|name| plots.iter().find(|(other, _)| other == name));
        chosen.map(|(_, svg)| format!("<figure>{svg}</figure>\n")).collect()
    };
    let section =
        |title: &str, content: String| format!("<h2>{title}</h2>\n<div class=\"grid\">\n{content}</div>\n");
    let mut body = format!(
        "<p>The simulation study of Blocker &amp; Protopapas, <em>Semi-parametric Robust Event Detection for Massive \
         Time-Domain Databases</em> (arXiv:1301.3027), at {}% of its size, with seed {}. The paper gives no simulation \
         parameters. Ours were chosen to be physical, and were not tuned to its figures.</p>\n\
         <p class=\"note\">Simulated: {}. The plots' numbers are in the CSV files beside this page.</p>\n",
        100.0 * number(&summary["scale"]),
        summary["seed"],
        escape(summary["simulation"].as_str().unwrap_or_default()),
    );
    writeln!(
        body,
        "<h2>Claims</h2>\n{}",
        table("claims", &["Claim", "The paper", "Here", "Remarks"], claims(results))
    )?;
    body += &section(
        "The screen",
        figures(&["llr_distribution", "null_quantiles", "power_by_strength", "power_by_duration"]),
    );

    writeln!(body, "<h2>The two presets</h2>\n{}", presets(summary))?;
    body += &section("Calibration", figures(&["calibration_survey", "calibration_paper"]));

    let classifiers = summary["classifiers"].as_object().into_iter().flatten();
    let rows =
        classifiers.map(|(name, figures)| [escape(name), format!("{:.4}", number(&figures["cv_auc"]))]);
    let areas = table("", &["Classifier", "Mean AUC of ten folds"], rows);
    body += &section("The classifiers", figures(&["features", "roc", "roc_by_classifier"]) + &areas);
    body += &section(
        "Iterations and example fits",
        figures(&["iterations", "example_null", "example_variable", "example_event"]),
    );
    Ok(page("rowave: the paper's study", &body, ""))
}

/// Both presets on the same curves.
fn presets(summary: &Value) -> String {
    let both = |label: String, show: &dyn Fn(&Value) -> String| {
        [label, show(&summary["presets"]["survey"]), show(&summary["presets"]["paper"])]
    };
    let percent = |value: &Value| format!("{:.1}%", 100.0 * number(value));
    let names =
        |key: &str| summary["presets"]["survey"][key].as_object().into_iter().flat_map(|all| all.keys());

    let mut rows = vec![
        both("Power of the screen".into(), &|preset| percent(&preset["power"])),
        both("False discoveries".into(), &|preset| preset["false_discoveries"].to_string()),
        both("Verdicts that change when time is reversed".into(), &|preset| {
            percent(&preset["verdicts_changed_by_reversal"])
        }),
    ];
    rows.extend(names("recall").map(|kind| {
        let show = |preset: &Value| {
            format!(
                "{} ({})",
                percent(&preset["recall"][kind]["all"]),
                percent(&preset["recall"][kind]["visible"])
            )
        };
        both(format!("Candidates among {kind} events (with five points above the noise)"), &show)
    }));
    rows.extend(names("populations").map(|kind| {
        both(format!("Candidates among {kind}"), &|preset| percent(&preset["populations"][kind]["all"]))
    }));
    rows.extend(names("calibration").map(|nulls| {
        let ratio =
            |preset: &Value, level: f64| number(&preset["calibration"][nulls][level.to_string()]) / level;
        both(format!("Share with p ≤ a, over a, for a = 0.01 and 0.001: {nulls}"), &|p| {
            format!("{:.2} and {:.2}", ratio(p, 0.01), ratio(p, 0.001))
        })
    }));
    rows.push(both("Nulls of each kind".into(), &|preset| count(&preset["calibration_nulls"]).to_string()));
    table("", &["Figure", "survey", "paper"], rows)
        + "<p class=\"note\">A valid p-value has a ratio of at most 1.</p>"
}

fn claims(results: &StudyResults) -> Vec<[String; 4]> {
    let (summary, seconds) = (results.summary(), &results.timings()["seconds_per_curve"]);
    let [plain, augmented, accelerated] =
        ["plain", "augmented", "accelerated"].map(|name| number(&summary["mean_iterations"][name]));
    let [qr, cholesky, banded] =
        ["dense_qr", "dense_cholesky", "banded"].map(|name| 1e3 * number(&seconds[name]));
    let fdr = escape(summary["settings"]["fdr"].as_str().unwrap_or_default());
    let row =
        |claim: &str, paper: &str, here: String, remarks: String| [claim.into(), paper.into(), here, remarks];
    vec![
        row(
            "Power of the screen",
            "about 80% at FDR 0.0001",
            format!("{:.1}% at FDR {fdr}", 100.0 * results.power()),
            format!(
                "Of {} events. Power is mostly a property of the simulated population, which the paper does not describe: \
                 the missed events are weak or fall between seasons, with a median signal-to-noise ratio of {:.1}.",
                count(&summary["events"]),
                number(&summary["median_strength_of_missed_events"]),
            ),
        ),
        row(
            "False discoveries",
            "controlled at 0.0001",
            format!("{} of {} nulls", summary["false_discoveries"], count(&summary["nulls"])),
            format!(
                "That is a proportion of {} among the discoveries. The nulls' mean statistic is {:.1}, where chi-squared(120) \
                 has 120. Columns that fall between seasons add nothing to it, so the paper's p-values depend on the cadence.",
                significant(results.false_discovery_proportion(), 2),
                number(&summary["null_mean_llr"]),
            ),
        ),
        row(
            "Cross-validated AUC",
            "0.991",
            format!("{:.4}", results.cv_auc()),
            format!(
                "{} events and {} variables that passed the screen. The paper's variables were real MACHO stars and ours are \
                 simulated, so ours lack the oddities that make real ones harder.",
                count(&summary["classified_events"]),
                count(&summary["classified_variables"]),
            ),
        ),
        row(
            "Iterations saved by the optimal augmentation",
            "5 to 10 times",
            format!("{:.1} times", plain / augmented),
            format!(
                "{plain:.1} against {augmented:.1} for the full fit. The augmentation speeds up only the scale, and with 128 \
                 coefficients it is the worst-determined coefficient that sets the pace. Newton steps, the default, need {accelerated:.1}."
            ),
        ),
        row(
            "Cholesky against QR",
            "7 to 8 times faster",
            format!("{:.1} times", qr / cholesky),
            format!(
                "{cholesky:.1} against {qr:.1} ms, both dense. QR does twice the arithmetic; the rest depends on the library."
            ),
        ),
        row(
            "Time for a curve",
            "150 to 200 ms",
            format!("{} ms", significant(banded, 2)),
            format!(
                "Both fits on one core, {:.0} times faster than dense EM here. The rest is newer hardware.",
                cholesky / banded
            ),
        ),
    ]
}
