//! Each claim of the paper beside a study's figure, with remarks that follow from the figures.

use indicatif::HumanCount;
use rowave_pipeline::study::StudyResults;
use serde_json::Value;

use super::{escape, significant};

/// The claim, the paper's figure, ours, and remarks.
type Claim = [String; 4];

pub(super) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

pub(super) fn count(value: &Value) -> HumanCount {
    HumanCount(value.as_u64().unwrap_or(0))
}

fn claim(claim: &str, paper: &str, here: String, remarks: String) -> Claim {
    [claim.into(), paper.into(), here, remarks]
}

/// How a figure stands to the paper's range.
fn beside(figure: f64, low: f64, high: f64) -> &'static str {
    match figure {
        _ if figure < low => "This is below the paper's.",
        _ if figure > high => "This is above the paper's.",
        _ => "This agrees with the paper.",
    }
}

/// The unchanged preset's figure, if the study changed it.
fn unchanged(summary: &Value, name: &str, show: fn(f64) -> String) -> String {
    let figure = summary["presets"]["default"][name].as_f64();
    figure.map_or(String::new(), |figure| {
        format!(" The unchanged preset has {} on the same curves.", show(figure))
    })
}

pub(super) fn claims(results: &StudyResults) -> Vec<Claim> {
    let summary = results.summary();
    let mut all = vec![
        power(summary),
        false_discoveries(summary),
        area(summary),
        best_classifier(summary),
        iterations(summary),
    ];
    all.extend(times(&results.timings()["seconds_per_curve"]));
    all.push(claim(
"Memory",
"16 MB",
"not measured by the study".into(),
"The study holds the figures of all its curves, so its own memory says nothing of a search's. <code>benches/run surveys</code> \
measures that of whole searches, with reading and writing, and docs/performance.md has the result.".into(),
));
    all.push(claim(
"The search of EROS-2",
"candidates from the whole survey",
"cannot be had".into(),
"It needs that survey's light curves, which do not come with rowave. <code>rowave detect --preset paper</code> reads its files and \
runs that search, and docs/survey.md gives the recall and the false rates on other real surveys.".into(),
));
    all
}

fn power(summary: &Value) -> Claim {
    let (power, fdr) =
        (number(&summary["power"]), escape(summary["settings"]["fdr"].as_str().unwrap_or_default()));
    let missed =
        summary["median_strength_of_missed_events"].as_f64().map_or("None was missed.".into(), |missed| {
            format!(
                "The missed ones have a median signal-to-noise ratio of {missed:.1}, and all of them {:.1}.",
                number(&summary["median_strength_of_events"])
            )
        });
    let remarks = format!(
        "{}{} Of {} events. {missed} Power depends on the simulated population, which the paper does not describe.",
        beside(power, 0.75, 0.85),
        unchanged(summary, "power", |power| format!("{:.1}%", 100.0 * power)),
        count(&summary["events"]),
    );
    claim(
        "Power of the screen",
        "about 80% at FDR 0.0001",
        format!("{:.1}% at FDR {fdr}", 100.0 * power),
        remarks,
    )
}

fn false_discoveries(summary: &Value) -> Claim {
    let (found, settings) = (number(&summary["false_discoveries"]), &summary["settings"]);
    let rate = settings["fdr"].as_str().and_then(|text| text.parse().ok()).unwrap_or(f64::NAN);
    let allowed = rate * (found + number(&summary["power"]) * number(&summary["events"]));
    // Two and a half standard deviations of a count.
    let verdict = if found <= allowed + 2.5 * allowed.sqrt() + 1.0 {
        "is within chance of the rate or below it"
    } else {
        "<strong>exceeds the rate</strong>"
    };
    let mut remarks = format!(
        "That is a proportion of {} among the discoveries, which {verdict}.{}",
        significant(number(&summary["false_discovery_proportion"]), 2),
        unchanged(summary, "false_discoveries", |count| count.to_string()),
    );
    if settings["test"] == "chi-squared" {
        let (mean, expected) = (number(&summary["null_mean_llr"]), number(&summary["degrees_of_freedom"]));
        let meaning = match mean / expected {
            ..0.95 => "So the p-values are too large on this cadence.",
            1.05.. => "So the p-values are too small on this cadence.",
            _ => "So the approximation about holds on this cadence.",
        };
        remarks +=
            &format!(" The nulls' mean statistic is {mean:.1}, where chi-squared has {expected}. {meaning}");
    }
    claim(
        "False discoveries",
        "controlled at 0.0001",
        format!("{found} of {} nulls", count(&summary["nulls"])),
        remarks,
    )
}

fn area(summary: &Value) -> Claim {
    let area = number(&summary["cv_auc"]);
    let remarks = format!(
        "{}{} Of {} events and {} variables that passed the screen. The paper's variables were real MACHO stars, and ours are simulated.",
        beside(area, 0.988, 0.994),
        unchanged(summary, "cv_auc", |area| format!("{area:.4}")),
        count(&summary["classified_events"]),
        count(&summary["classified_variables"]),
    );
    claim("Cross-validated AUC", "0.991", format!("{area:.4}"), remarks)
}

fn best_classifier(summary: &Value) -> Claim {
    let all = &summary["classifiers"];
    let area = |name: &str| number(&all[name]["cv_auc"]);
    let best = all
        .as_object()
        .into_iter()
        .flat_map(|all| all.keys())
        .max_by(|a, b| area(a).total_cmp(&area(b)))
        .map_or("", String::as_str);
    let folds = |name: &str| all[name]["auc_by_fold"].as_array().into_iter().flatten().map(number);
    let leads: Vec<f64> =
        folds(best).zip(folds("logistic")).map(|(best, logistic)| best - logistic).collect();
    let (lead, folds) = (area(best) - area("logistic"), leads.len() as f64);
    let error = (leads.iter().map(|own| (own - lead).powi(2)).sum::<f64>() / (folds * (folds - 1.0))).sqrt();
    let remarks = match lead {
        _ if best == "logistic" || lead == 0.0 => "No other does better, which agrees with the paper.".into(),
        _ if lead < 2.0 * error => format!(
            "Logistic regression is {} behind, which the folds cannot tell from a tie.",
            significant(lead, 1)
        ),
        _ => format!(
            "Logistic regression is {} behind, by more than two standard errors of the folds.",
            significant(lead, 1)
        ),
    };
    claim(
        "The best classifier",
        "logistic regression",
        format!("{}, at {:.4}", escape(best), area(best)),
        remarks,
    )
}

fn iterations(summary: &Value) -> Claim {
    let [plain, augmented, accelerated] =
        ["plain", "augmented", "accelerated"].map(|name| number(&summary["mean_iterations"][name]));
    let is_student =
        summary["settings"]["noise"].as_str().is_some_and(|noise| noise.starts_with("student-t"));
    let why = match plain / augmented {
        _ if !is_student => " The augmentation is for Student's t alone.",
        ..5.0 => {
            " The augmentation speeds up only the scale, and the worst-determined coefficient sets the pace."
        }
        _ => "",
    };
    let remarks = format!(
        "{} The full fit takes {augmented:.1} in place of {plain:.1}.{why} Newton steps need {accelerated:.1}.",
        beside(plain / augmented, 5.0, 10.0)
    );
    claim(
        "Iterations saved by the optimal augmentation",
        "5 to 10 times",
        format!("{:.1} times", plain / augmented),
        remarks,
    )
}

fn times(seconds: &Value) -> [Claim; 2] {
    let [qr, cholesky, own] =
        ["dense_qr", "dense_cholesky", "banded"].map(|name| 1e3 * number(&seconds[name]));
    [
        claim(
            "Cholesky against QR",
            "7 to 8 times faster",
            format!("{:.1} times", qr / cholesky),
            format!(
                "{} It is {cholesky:.1} against {qr:.1} ms, both dense. QR does twice the arithmetic; the rest depends on the library.",
                beside(qr / cholesky, 7.0, 8.0)
            ),
        ),
        claim(
            "Time for a curve",
            "150 to 200 ms",
            format!("{} ms", significant(own, 2)),
            format!(
                "Both fits on one core, at {:.1} times the speed of dense EM on this machine.",
                cholesky / own
            ),
        ),
    ]
}
