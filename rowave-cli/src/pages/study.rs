//! The page that sets each claim of the paper beside our measurement.

use std::fmt::Write;

use anyhow::Result;

use rowave_pipeline::study::StudyResults;
use serde_json::Value;

use super::claims::{claims, count, number};
use super::{escape, page, table};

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
    writeln!(body, "<p>{}</p>", method(summary))?;
    writeln!(
        body,
        "<h2>Claims</h2>\n{}",
        table("claims", &["Claim", "The paper", "Here", "Remarks"], claims(results))
    )?;
    body += &section(
        "The screen",
        figures(&["llr_distribution", "null_quantiles", "power_by_strength", "power_by_duration"]),
    );

    writeln!(body, "<h2>On the same curves</h2>\n{}", presets(summary))?;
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

/// What was run, in words.
fn method(summary: &Value) -> String {
    let setting = |name: &str| escape(summary["settings"][name].as_str().unwrap_or_default());
    let changes = Vec::from_iter(
        summary["changes"].as_object().into_iter().flat_map(|all| all.keys().map(String::as_str)),
    );
    let preset = match changes.is_empty() {
        true => format!("the {} preset", setting("preset")),
        false => format!("the {} preset with another {}", setting("preset"), changes.join(", ")),
    };
    format!(
        "<strong>The method is {preset}:</strong> the basis {} of {} columns, {} noise, the test {}, the procedure {} at {}, and the classifier {}.",
        setting("basis"),
        setting("basis_size"),
        setting("noise"),
        setting("test"),
        setting("procedure"),
        setting("fdr"),
        escape(summary["classifier"].as_str().unwrap_or_default()),
    )
}

/// Both presets on the same curves, and the unchanged one beside a changed one.
fn presets(summary: &Value) -> String {
    let (own, is_changed) = (
        summary["settings"]["preset"].as_str().unwrap_or_default(),
        summary["presets"]["default"].is_object(),
    );
    let other = if own == "paper" { "survey" } else { "paper" };
    let (columns, header) = match is_changed {
        true => (vec![own, "default", other], vec!["Figure", "this method", own, other]),
        false => (vec!["survey", "paper"], vec!["Figure", "survey", "paper"]),
    };
    let both = |label: String, show: &dyn Fn(&Value) -> String| {
        [label]
            .into_iter()
            .chain(columns.iter().map(|name| show(&summary["presets"][name])))
            .collect::<Vec<_>>()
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
    table("", &header, rows) + "<p class=\"note\">A valid p-value has a ratio of at most 1.</p>"
}
