//! Injected events, efficiency, training without labels, and the guide that uses them.

use serde_json::Value;

use crate::{Desk, Row, rows, share};

fn summary(desk: &Desk, folder: &str) -> Value {
    serde_json::from_str(&desk.read(&format!("{folder}/summary.json"))).unwrap()
}

#[test]
fn an_object_gets_the_same_event_in_any_shard_and_on_any_threads() {
    let desk = Desk::new();
    desk.ok("simulate --nulls 30 --points 60 --filters 2 --seed 1 --out a.csv");
    desk.ok("simulate --nulls 20 --points 60 --filters 2 --seed 2 --out b.csv");
    let lines = |arguments: &str| {
        desk.ok(&format!("inject {arguments} --seed 3 --event-kinds supernova,microlensing"))
            .stdout
            .lines()
            .skip(1)
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let whole = lines("a.csv b.csv --threads 3");
    assert_eq!(whole, [lines("a.csv --threads 1"), lines("b.csv")].concat());
    assert!(lines("a.csv b.csv --events 7").iter().all(|line| whole.contains(line)));
    for events in [7, 123] {
        let curves =
            rows(&desk.ok(&format!("inject a.csv b.csv --events {events} --truth truth.csv")).stdout);
        let truth = rows(&desk.read("truth.csv"));
        assert!(
            truth.len() == events && truth.iter().all(|row| row["label"] == "event" && !row["u0"].is_empty())
        );
        assert!(
            curves
                .chunk_by(|a, b| a["id"] == b["id"])
                .map(|own| &own[0]["id"])
                .eq(truth.iter().map(|row| &row["id"]))
        );
    }
    desk.fails("inject a.csv --out a.csv", "would be overwritten");
    desk.fails("inject a.csv --truth a.csv", "would be overwritten");
}

#[test]
fn efficiency_counts_what_the_real_search_would_find() {
    let desk = Desk::new();
    desk.ok("simulate --nulls 3000 --points 120 --out a.parquet");
    desk.ok("efficiency a.parquet --events 400 --seed 1 --out one");
    let (own, events) = (summary(&desk, "one"), rows(&desk.read("one/events.csv")));
    let figure = |value: &Value| value.as_f64().unwrap();
    // Benjamini and Yekutieli ask for the rate times the discoveries, over the number of tests and its harmonic sum.
    let earlier =
        rows(&desk.ok("detect a.parquet").stdout).iter().filter(|row| row["screened"] == "true").count();
    let expected =
        (0.5 * (earlier + 1) as f64 / 3000.0 / (1..=3000).map(|k| 1.0 / f64::from(k)).sum::<f64>()).log10();
    assert!((figure(&own["threshold"]["log10_p"]) - expected).abs() < 1e-4, "{own:#}");

    desk.ok("inject a.parquet --events 400 --seed 1 --out b.parquet --truth truth.csv");
    let results = rows(&desk.ok("detect b.parquet").stdout);
    assert_eq!(
        share(&results, &rows(&desk.read("truth.csv")), ("label", "event"), "candidate"),
        figure(&own["efficiency_if_detected_alone"])
    );
    for (event, result) in events.iter().zip(&results) {
        let is_found = result["candidate"] == "true" && result["log10_p"].parse::<f64>().unwrap() <= expected;
        assert_eq!(
            (&event["id"], &event["candidate"], event["lost_at"].is_empty()),
            (&result["id"], &is_found.to_string(), is_found)
        );
    }
    let total = |file: &str, column: &str| {
        rows(&desk.read(file)).iter().map(|row| row[column].parse::<f64>().unwrap()).sum::<f64>()
    };
    assert_eq!(
        [total("one/by_amplitude.csv", "events"), total("one/by_timescale.csv", "found") / 400.0],
        [400.0, figure(&own["efficiency"])]
    );
    assert!(
        (0.8..1.25).contains(&figure(&own["einstein_time"]["median_ratio"]))
            && desk.read("one/index.html").contains("<svg")
    );

    for results in ["results.csv.gz", "results.parquet"] {
        desk.ok(&format!("detect a.parquet --out {results}"));
        assert!(
            desk.ok(&format!(
                "efficiency a.parquet --results {results} --events 400 --seed 1 --out two --threads 1 --quiet"
            ))
            .stderr
            .is_empty()
        );
        assert!(
            desk.read("two/events.csv") == desk.read("one/events.csv")
                && summary(&desk, "two")["threshold"]["from"] == "results"
        );
    }
}

#[test]
fn a_few_real_events_do_not_spoil_a_model_that_is_trained_without_labels() {
    let desk = Desk::new();
    let survey = "--points 80 --exposures 2 --visit-noise 1 --bad-nights 0.03 --magnitudes 16 18";
    desk.ok(&format!("simulate --nulls 3000 --events 30 {survey} --out a.parquet --truth truth.csv"));
    let train = "train a.parquet --inject --events 2000 --variables 3000 --out model.json";
    assert!(desk.ok(train).stderr.contains("too few to tell a false rate of 0.0005"));
    let said = desk.ok(&format!("{train} --false-rate 0.002")).stderr;
    assert!(said.contains("this model   built-in") && !said.contains("warning"), "{said}");

    let (truth, threshold) = (
        rows(&desk.read("truth.csv")),
        serde_json::from_str::<Value>(&desk.read("model.json")).unwrap()["threshold"].as_f64().unwrap(),
    );
    let detect = |flags: &str| rows(&desk.ok(&format!("detect a.parquet {flags}")).stdout);
    // Recalls compare only at one false rate, so the built-in model is held to the rate that was asked for.
    let is_quiet = |row: &&Row| truth.iter().any(|own| own["id"] == row["id"] && own["label"] == "quiet");
    let mut of_quiet: Vec<f64> =
        detect("").iter().filter(is_quiet).filter_map(|row| row["p_event"].parse().ok()).collect();
    of_quiet.sort_by(|a, b| b.total_cmp(a));
    let (own, built_in) =
        (detect("--model model.json"), detect(&format!("--threshold {}", of_quiet[5].max(0.5))));
    let found = |results: &[Row], label| share(results, &truth, ("label", label), "candidate");
    assert!(found(&own, "event") >= found(&built_in, "event") - 0.07 && found(&own, "quiet") <= 0.003);
    assert!(
        own.iter().filter(|row| row["screened"] == "true").all(|row| (row["p_event"]
            .parse::<f64>()
            .unwrap()
            >= threshold)
            == (row["candidate"] == "true"))
    );
    desk.fails("train a.parquet --out model.json", "--labels, or --inject");
    desk.fails("train --inject --out model.json", "needs curves");
}

#[test]
fn the_guides_commands_run() {
    let desk = Desk::new();
    let commands: Vec<&str> = include_str!("../../../docs/guide.md")
        .lines()
        .filter_map(|line| line.strip_prefix("    rowave "))
        .collect();
    desk.write("curves/README", "");
    for command in &commands {
        if command.contains("labels.csv") {
            // As the report saves them.
            let (results, truth) = (rows(&desk.read("results.csv")), rows(&desk.read("truth.csv")));
            let mark = |row: &Row| {
                format!(
                    "\"{}\",{}\n",
                    row["id"],
                    if truth.iter().any(|own| own["id"] == row["id"] && own["label"] == "event") {
                        "yes"
                    } else {
                        "no"
                    }
                )
            };
            desk.write(
                "labels.csv",
                "id,label\n".to_owned()
                    + &results.iter().filter(|row| row["candidate"] == "true").map(mark).collect::<String>(),
            );
        }
        desk.ok(command);
    }
    assert!(commands.len() >= 7 && summary(&desk, "efficiency")["efficiency"].as_f64().unwrap() > 0.3);
}

#[test]
#[cfg(unix)]
#[ignore = "needs ../shared"]
fn a_real_field_is_learnt_and_its_efficiency_is_near_that_of_the_injected_curves_alone() {
    let desk = Desk::with_shared();
    desk.ok("efficiency shared/surveys/ztf-field.parquet --events 1500 --out ztf");
    let figure = |folder: &str, path: &str| summary(&desk, folder).pointer(path).unwrap().as_f64().unwrap();
    assert!(
        (0.0..0.07)
            .contains(&(figure("ztf", "/efficiency_if_detected_alone") - figure("ztf", "/efficiency")))
    );

    desk.ok("train shared/surveys/crts-field.parquet --inject --out model.json");
    let results = rows(&desk.ok("detect shared/surveys/crts-field.parquet --model model.json").stdout);
    assert!(results.iter().filter(|row| row["candidate"] == "true").count() <= 9);
    desk.ok(
        "efficiency shared/surveys/crts-field.parquet --model model.json --events 3000 --seed 9 --out crts",
    );
    assert!(figure("crts", "/clear/lost/classifier") < 0.05 * figure("crts", "/clear/events"));
}
