//! Real files as surveys publish them.
#![cfg(unix)]

use crate::{Desk, rows};

#[test]
#[ignore = "needs ../shared"]
fn every_published_format_is_read_by_every_command() {
    let desk = Desk::with_shared();
    for expected in rows(&desk.read("shared/formats/expected.csv")) {
        let input = format!("shared/formats/{} {}", expected["file"], expected["options"]);
        let read = rows(&desk.ok(&format!("convert {input}")).stdout);
        let median = |column: &str| {
            let mut values: Vec<f64> = read
                .iter()
                .map(|row| row.get(column).unwrap_or_else(|| &row["flux"]).parse().unwrap())
                .collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        for (found, low, high) in [
            (read.len() as f64, "rows_min", "rows_max"),
            (median("time"), "time_q1", "time_q3"),
            (median("mag"), "value_q1", "value_q3"),
        ] {
            assert!(
                (expected[low].parse().unwrap()..=expected[high].parse().unwrap()).contains(&found),
                "{input}: {low} {found}"
            );
        }
        let results = desk.ok(&format!("detect {input}")).stdout;
        assert_eq!(
            rows(&results).iter().map(|row| row["n_obs"].parse::<usize>().unwrap()).sum::<usize>(),
            read.len()
        );
        desk.ok(&format!("fit {input} --out part.parquet"));
        assert_eq!(desk.ok("screen part.parquet").stdout, results);
        desk.ok(&format!("plot {input} --id {} --out plot.svg", read[0]["id"]));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_hats_collection_has_each_object_once() {
    let read = rows(&Desk::with_shared().ok("convert shared/formats/hats-catalog").stdout);
    assert_eq!(
        (read.iter().map(|row| &row["id"]).collect::<std::collections::HashSet<_>>().len(), read.len()),
        (131, 17_161)
    );
}
