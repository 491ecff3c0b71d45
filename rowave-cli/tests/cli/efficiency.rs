//! An efficiency is a rate that people publish: what counts as found, and what the real search asks.

use serde_json::Value;

use crate::{Desk, Row, STAR_HEADER, rows, star};

/// The summary, the events, and what was said.
fn efficiency(desk: &Desk, arguments: &str) -> (Value, Vec<Row>, String) {
    let said = desk.ok(&format!("efficiency {arguments} --out out --quiet")).stderr;
    (serde_json::from_str(&desk.read("out/summary.json")).unwrap(), rows(&desk.read("out/events.csv")), said)
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_hosts_own_event_is_no_recovery() {
    let desk = Desk::new();
    desk.write("dense.csv", include_str!("../cases/flaring_host.csv"));
    let sparse: Vec<String> = star("a", "", "", (200.0, 1.0)).lines().take(390).map(String::from).collect();
    desk.write("sparse.csv", STAR_HEADER.to_owned() + &sparse.join("\n"));
    // What is injected nearer than `apart` blends with the host's event.
    for (host, peak, width, apart) in [("dense", 1401.0, 0.02, 0.1), ("sparse", 200.0, 4.0, 40.0)] {
        for kinds in ["brief-flare", "microlensing", "supernova"] {
            let (summary, events, _) =
                efficiency(&desk, &format!("{host}.csv --events 200 --event-kinds {kinds}"));
            let is_the_hosts = |event: &&Row| {
                event["found_t_peak"].parse().is_ok_and(|found: f64| (found - peak).abs() < width)
                    && (number(event, "t_peak") - peak).abs() > apart
            };
            let of_host: Vec<&Row> = events.iter().filter(is_the_hosts).collect();
            assert!(
                of_host.len() > 10 && of_host.iter().all(|event| event["candidate"] == "false"),
                "{host}, {kinds}"
            );
            // In a dense record the host's event hides no other.
            assert!(host == "dense" || summary["lost"]["elsewhere"].as_u64() > Some(10), "{kinds}");
        }
    }
}

#[test]
fn events_come_whether_or_not_the_star_is_watched() {
    let desk = Desk::new();
    // Ten stretches of 4 days in 900, which is 4.4% of the time.
    let times =
        (0..10).flat_map(|stretch| (0..200).map(move |i| 100.0 * f64::from(stretch) + 0.02 * f64::from(i)));
    let curve = times.map(|t| format!("{t},{},0.01\n", 15.0 + 0.01 * (1e3 * t * t).sin()));
    desk.write("a.csv", "time,mag,mag_err\n".to_owned() + &curve.collect::<String>());
    for kind in ["flare", "brief-flare", "outburst"] {
        desk.ok(&format!("inject a.csv --events 600 --event-kinds {kind} --out b.parquet --truth truth.csv"));
        let truth = rows(&desk.read("truth.csv"));
        for quarter in 0..4 {
            let is_within = |row: &&Row| (number(row, "t_peak").rem_euclid(100.0) / 25.0) as i32 == quarter;
            assert!((110..190).contains(&truth.iter().filter(is_within).count()), "{kind}");
        }
    }
    let share =
        efficiency(&desk, "a.csv --events 300 --event-kinds brief-flare").0["efficiency"].as_f64().unwrap();
    assert!((0.01..0.1).contains(&share), "{share}");
}

#[test]
fn each_segment_gets_the_same_event() {
    let desk = Desk::new();
    for (column, levels, noise) in
        [("mag", [18.0, 18.7], 0.001), ("flux", [1000.0, 1100.0], 1.0), ("flux", [1e5, 1e3], 100.0)]
    {
        let truth = |levels: [f64; 2]| {
            let row = |i: usize| {
                let noise = if column == "flux" { noise * levels[i % 2] / levels[0] } else { noise };
                format!("{},c{},{},{noise}\n", i / 2, i % 2, levels[i % 2] + noise * ((i * i) as f64).sin())
            };
            desk.write(
                "a.csv",
                format!("time,segment,{column},{column}_err\n") + &(0..800).map(row).collect::<String>(),
            );
            let curve =
                rows(&desk.ok("inject a.csv --event-kinds supernova --seed 4 --truth truth.csv").stdout);
            (rows(&desk.read("truth.csv")).remove(0), curve)
        };
        let ((level, _), (truth, curve)) = (truth([levels[0]; 2]), truth(levels));
        assert!((number(&truth, "strength") / number(&level, "strength") - 1.0).abs() < 0.1);
        for (segment, level) in ["c0", "c1"].into_iter().zip(levels) {
            let values = curve.iter().filter(|row| row["segment"] == segment).map(|row| number(row, column));
            let brightening =
                values.map(|y| if column == "mag" { level - y } else { 2.5 * (y / level).log10() });
            assert!(
                (brightening.fold(0.0, f64::max) - number(&truth, "amplitude")).abs() < 0.02,
                "{column} {segment}"
            );
        }
    }
}

#[test]
fn half_of_the_events_are_dips_if_both_directions_are_asked_for() {
    let desk = Desk::new();
    desk.write("a.csv", STAR_HEADER.to_owned() + &star("a", "", "", (0.0, 0.0)));
    let curves = rows(&desk.ok("inject a.csv --events 100 --direction both --truth truth.csv").stdout);
    let truth = rows(&desk.read("truth.csv"));
    for (curve, truth) in curves.chunks(600).zip(&truth) {
        let mean = curve.iter().map(|row| number(row, "mag")).sum::<f64>() / 600.0;
        assert_eq!(mean > 18.0, truth["direction"] == "fainter");
    }
    assert!((35..65).contains(&truth.iter().filter(|row| row["direction"] == "fainter").count()));
}

#[test]
fn the_results_bring_their_threshold_and_their_tests() {
    let desk = Desk::new();
    desk.ok("simulate --nulls 300 --events 300 --variables 300 --points 160 --filters 2 --out a.parquet");
    // Bands apart happen to find as many here, and lose the rest at other stages.
    for (flags, differs) in [("--threshold 0.97", "found"), ("--bands apart", "lost")] {
        let (direct, ..) = efficiency(&desk, &format!("a.parquet --events 300 {flags}"));
        assert!(direct[differs] != efficiency(&desk, "a.parquet --events 300").0[differs]);
        for results in ["results.parquet", "results.csv"] {
            desk.ok(&format!("detect a.parquet {flags} --out {results}"));
            let arguments = format!("a.parquet --events 300 --results {results}");
            let (told, _, said) = efficiency(&desk, &format!("{arguments} {flags}"));
            assert!(said.is_empty() && told["found"] == direct["found"], "{flags}, {results}: {said}");
            assert_eq!(told["threshold"]["tests"], direct["threshold"]["tests"]);

            let (untold, _, said) = efficiency(&desk, &arguments);
            let miss = untold["found"].as_i64().unwrap() - direct["found"].as_i64().unwrap();
            match (flags, results) {
                ("--bands apart", _) => assert!(said.contains("--bands apart"), "{said}"),
                (_, "results.csv") => {
                    assert!(said.contains("--threshold between") && miss.abs() <= 3, "{said}")
                }
                _ => assert!(said.is_empty() && miss == 0, "{said}"),
            }
        }
    }
}

#[test]
fn a_field_that_is_full_of_candidates_vetoes_one_more_whatever_filled_it() {
    let desk = Desk::new();
    let stars = |field: &str, count: u32, peak: fn(u32) -> f64| {
        (0..count).map(|id| star(&format!("{field}{id}"), "", field, (peak(id), 1.0))).collect::<String>()
    };
    let (one_date, spread) = (|_| 300.0, |id| f64::from(30 + 29 * id));
    let real = stars("+41N", 20, one_date) + &stars("nearly", 19, spread) + &stars("open", 18, spread);
    desk.write("real.csv", STAR_HEADER.to_owned() + &real);
    let hosts = ["+41N", "nearly", "open"].map(|field| star(&format!("host{field}"), "", field, (0.0, 0.0)));
    desk.write("hosts.csv", STAR_HEADER.to_owned() + &hosts.concat());
    for results in ["results.csv", "results.parquet"] {
        desk.ok(&format!("detect real.csv --out {results}"));
        let (_, events, _) = efficiency(&desk, &format!("hosts.csv --events 60 --results {results}"));
        let found = |field: &str| {
            events
                .iter()
                .filter(|row| row["host_field"].ends_with(field) && row["candidate"] == "true")
                .count()
        };
        assert!(found("+41N") == 0 && found("nearly") == 0 && found("open") > 10, "{results}");
    }
    for (count, is_found) in [(0, true), (3, false)] {
        desk.ok(&format!("detect real.csv --veto-count {count} --date-veto-count 0 --out results.csv"));
        let (_, events, said) = efficiency(&desk, "hosts.csv --events 60 --results results.csv");
        assert!(said.contains("--veto-count"), "{said}");
        for field in ["+41N", "nearly", "open"] {
            assert_eq!(
                events.iter().any(|row| row["host_field"].ends_with(field) && row["candidate"] == "true"),
                is_found
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn copies_of_one_curve_are_written_as_they_are_made() {
    use std::io::Read;
    let desk = Desk::new();
    desk.write("a.csv", STAR_HEADER.to_owned() + &star("a", "", "", (0.0, 0.0)));
    // So many would fill any memory before the first was written.
    let mut command = desk.command("inject a.csv --events 1000000000000 --quiet");
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut vec![0; 1 << 20]).unwrap();
    assert!(child.wait().unwrap().success());
}
