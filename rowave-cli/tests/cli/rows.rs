//! Fewer rows and columns.

use crate::{Desk, Row, rows};

#[test]
fn fewer_rows_are_the_same_rows_also_through_parts() {
    let desk = Desk::new();
    desk.ok("simulate --nulls 200 --events 30 --variables 30 --points 200 --filters 2 --out a.parquet");
    for flags in ["", "--preset paper"] {
        let all = rows(&desk.ok(&format!("detect a.parquet {flags}")).stdout);
        desk.ok(&format!("fit a.parquet {flags} --rows screened --out part.parquet"));
        for (choice, column) in [("screened", "screened"), ("candidates", "candidate")] {
            let objects = all
                .chunk_by(|a, b| a["id"] == b["id"])
                .filter(|bands| bands.iter().any(|row| row[column] == "true"));
            let expected: Vec<Row> = objects.flatten().cloned().collect();
            assert!(!expected.is_empty() && expected.len() < all.len() / 2);
            assert_eq!(rows(&desk.ok(&format!("detect a.parquet {flags} --rows {choice}")).stdout), expected);
            assert_eq!(rows(&desk.ok(&format!("screen part.parquet --rows {choice}")).stdout), expected);
        }
        desk.fails("screen part.parquet --rows all", "fewer --rows");
    }
}

#[test]
fn an_efficiency_takes_its_threshold_from_screened_rows() {
    let desk = Desk::new();
    desk.ok("simulate --nulls 3000 --events 3 --points 60 --magnitudes 15 17 --out a.parquet");
    let threshold = |flags: &str| {
        desk.ok(&format!("efficiency a.parquet --events 5 {flags} --out found"));
        let summary: serde_json::Value = serde_json::from_str(&desk.read("found/summary.json")).unwrap();
        (summary["threshold"]["tests"].as_u64().unwrap(), summary["threshold"]["log10_p"].as_f64().unwrap())
    };
    let (tests, log10_p) = threshold("");
    for results in ["results.parquet", "results.csv"] {
        desk.ok(&format!("detect a.parquet --rows screened --out {results}"));
        let read = threshold(&format!("--results {results}"));
        assert!(read.0 == tests && (read.1 - log10_p).abs() < 0.2, "{results}: {read:?} for {log10_p}");
    }
}

#[test]
fn columns_come_by_name_and_group_in_the_order_given() {
    let desk = Desk::with_survey();
    let header = |columns: &str| {
        desk.ok(&format!("detect curves.csv --columns {columns}")).stdout.lines().next().unwrap().to_owned()
    };
    assert_eq!(header("llr,id,classes,id"), "llr,id,class,p_lens,p_supernova,p_flare,p_outburst,p_other");
    assert_eq!(header("brief").split(',').count(), 13);
    desk.fails("detect curves.csv --columns id,pevent", "`pevent`, which is no group");
}
