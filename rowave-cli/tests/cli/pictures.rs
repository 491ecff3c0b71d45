//! The demo, the study, reports and plots.

use crate::{Desk, rows};

/// A bump of one magnitude under each id.
fn events(ids: impl Iterator<Item = String>, points: u32) -> String {
    let row = |id: &str, i: u32| {
        let t = f64::from(i) * 400.0 / f64::from(points);
        format!(
            "{id},{t},{:.3},0.02\n",
            18.0 - 1.0 / (1.0 + ((t - 150.0) / 8.0).powi(2)) + 0.03 * f64::from(i * i).sin()
        )
    };
    ids.fold("id,time,mag,mag_err\n".into(), |table, id| {
        table + &(0..points).map(|i| row(&id, i)).collect::<String>()
    })
}

#[test]
fn the_demo_counts_what_it_found() {
    let desk = Desk::new();
    let said = desk.ok("demo").stdout;
    let (truth, mut results) =
        (rows(&desk.read("rowave-demo/truth.csv")), rows(&desk.read("rowave-demo/results.csv")));
    results.dedup_by(|a, b| a["id"] == b["id"]);
    for class in ["lens", "supernova", "flare", "outburst"] {
        assert!(results.iter().any(|row| row["class"] == class), "{class}");
    }
    let found = truth
        .iter()
        .zip(&results)
        .filter(|(truth, result)| truth["label"] == "event" && result["candidate"] == "true")
        .count();
    assert!(found > 35 && said.contains(&format!("Found {found} of 40")), "{said}");
    assert!(desk.read("rowave-demo/report.html").contains("<figure id=\"curve-1\">"));
}

#[test]
fn a_study_is_the_same_on_any_number_of_threads() {
    let desk = Desk::new();
    desk.ok("study --scale 0.004 --threads 1 --out one");
    desk.ok("study --scale 0.004 --threads 3 --out three");
    let files = std::fs::read_dir(desk.path("one"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let seeded: Vec<String> = files.filter(|name| name != "timings.json" && name != "index.html").collect();
    assert!(
        seeded.len() > 18
            && seeded
                .iter()
                .all(|name| desk.read(&format!("one/{name}")) == desk.read(&format!("three/{name}")))
    );

    let summary: serde_json::Value = serde_json::from_str(&desk.read("one/summary.json")).unwrap();
    let figure = |name: &str| summary[name].as_f64().unwrap();
    assert!(
        (0.5..0.95).contains(&figure("power"))
            && figure("false_discovery_proportion") < 0.02
            && figure("cv_auc") > 0.95
    );
    assert_eq!(summary["classifiers"].as_object().unwrap().len(), 5);
    assert!(desk.read("one/index.html").contains(&format!("{:.1}%", 100.0 * figure("power"))));
}

#[test]
fn an_id_stays_text_in_a_report_and_in_a_plot() {
    let desk = Desk::new();
    desk.write("a.csv", events(["<b>&".to_owned()].into_iter(), 400));
    desk.ok("detect a.csv --report report.html");
    desk.ok("plot a.csv --id <b>& --out plot.svg");
    for text in [desk.read("report.html"), desk.read("plot.svg")] {
        assert!(text.contains("&lt;b&gt;&amp;") && !text.contains("<b>"));
        assert!(
            !text.replace("http://www.w3.org/2000/svg", "").contains("://"),
            "it refers to nothing outside"
        );
    }
}

#[test]
fn a_report_stops_growing() {
    let desk = Desk::new();
    let size = |count| {
        desk.write("a.csv", events((0..count).map(|i| format!("star{i:05}")), 400));
        assert!(
            desk.ok("detect a.csv --out out.csv --report report.html")
                .stderr
                .contains(&format!("{:03}\n", count % 1000))
        );
        desk.read("report.html").len()
    };
    let (few, many) = (size(600), size(3000));
    assert!(few > 300_000 && many < few + 1000, "{few} and {many}");
}

#[test]
fn magnitudes_run_upside_down_and_fluxes_do_not() {
    let desk = Desk::new();
    desk.write("a.csv", events(["a".to_owned()].into_iter(), 400));
    for (values, brightest_is_above) in [("mag", true), ("flux", false)] {
        desk.ok(&format!("plot a.csv --value-column mag --values {values} --out plot.svg"));
        let svg = desk.read("plot.svg");
        let height = |label: &str| -> f64 {
            let before = &svg[..svg.find(&format!(">\n{label}\n<")).unwrap()];
            before.rsplit(" y=\"").next().unwrap().split('"').next().unwrap().parse().unwrap()
        };
        assert_eq!(height("17") < height("18"), brightest_is_above);
    }
    desk.fails("plot a.csv --id b --out plot.svg", "no object `b`. Its ids look like `a`");
}
