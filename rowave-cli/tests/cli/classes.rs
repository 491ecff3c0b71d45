//! Fits, classes and phases.

use crate::{Desk, Row, rows};

fn share(rows: &[Row], holds: impl Fn(&Row) -> bool) -> f64 {
    rows.iter().filter(|row| holds(row)).count() as f64 / rows.len() as f64
}

fn candidates(desk: &Desk, arguments: &str) -> Vec<Row> {
    let all = rows(&desk.ok(&format!("detect {arguments} --per object")).stdout);
    assert!(
        all.iter()
            .all(|row| row["class"].is_empty() == (row["candidate"] == "false" && row["vetoed"] == "false"))
    );
    all.into_iter().filter(|row| row["candidate"] == "true").collect()
}

#[test]
fn each_kind_of_event_gets_its_class() {
    let desk = Desk::new();
    for (kind, class) in
        [("microlensing", "lens"), ("supernova", "supernova"), ("flare", "flare"), ("outburst", "outburst")]
    {
        desk.ok(&format!(
            "simulate --events 100 --event-kinds {kind} --filters 2 --magnitudes 16 18 --out a.parquet"
        ));
        let found = candidates(&desk, "a.parquet");
        let right = share(&found, |row| {
            row["class"] == class && row[&format!("p_{class}")].parse::<f64>().unwrap() > 0.4
        });
        assert!(found.len() > 30 && right > 0.7, "{kind}: {right} of {}", found.len());
    }
}

#[test]
fn intervals_cover_the_simulated_truth() {
    let desk = Desk::new();
    desk.ok("simulate --events 1200 --slow-trend 0 --out a.parquet --truth truth.csv");
    let truth = rows(&desk.read("truth.csv"));
    let mut found = candidates(&desk, "a.parquet");
    found.retain(|row| row["lens_constrained"] == "true");
    for (fitted, planted) in [("lens_t0", "t_peak"), ("lens_te", "timescale")] {
        let covered = share(&found, |row| {
            let [value, error, truth] = [
                &row[fitted],
                &row[&format!("{fitted}_err")],
                &truth.iter().find(|own| own["id"] == row["id"]).unwrap()[planted],
            ]
            .map(|cell| cell.parse::<f64>().unwrap());
            (value - truth).abs() < error
        });
        assert!(
            found.len() > 400 && (0.6..0.76).contains(&covered),
            "{fitted}: {covered} of {}",
            found.len()
        );
    }
}

#[test]
fn the_phase_follows_the_time_that_is_asked_for_and_parts_keep_the_fits() {
    let desk = Desk::new();
    desk.write("a.csv", crate::STAR_HEADER.to_owned() + &crate::star("s", "", "", (300.0, 1.0)));
    for (time, phase) in [(297, "rising"), (310, "fading"), (500, "over")] {
        assert_eq!(candidates(&desk, &format!("a.csv --as-of {time}"))[0]["phase"], phase);
    }
    desk.ok("fit a.csv --threshold 1 --out part.parquet");
    assert_eq!(desk.ok("screen part.parquet --threshold 0.5").stdout, desk.ok("detect a.csv").stdout);
}

#[test]
fn labels_can_bring_classes_of_their_own() {
    let desk = Desk::new();
    desk.ok("simulate --events 120 --variables 60 --event-kinds microlensing,flare --magnitudes 16 18 --out a.parquet --truth truth.csv");
    let truth = rows(&desk.read("truth.csv"));
    let lines = |line: &dyn Fn(&Row) -> String| truth.iter().map(line).collect::<String>();
    let kind = |row: &Row| row[if row["label"] == "event" { "set" } else { "label" }].clone();
    desk.ok("fit a.parquet --out part.parquet");
    for labels in [
        "id,label,class\n".to_owned()
            + &lines(&|row| format!("{},{},{}\n", row["id"], row["label"], row["set"])),
        "id,label\n".to_owned() + &lines(&|row| format!("{},{}\n", row["id"], kind(row))),
        "id,label\n".to_owned()
            + &lines(&|row| format!("{},{}\n", row["id"], kind(row).replace("variable", "unknown"))),
    ] {
        desk.write("labels.csv", labels);
        assert!(
            desk.ok("train a.parquet --labels labels.csv --out model.json")
                .stderr
                .contains("classes  microlensing, flare;")
        );
        let found = candidates(&desk, "a.parquet --model model.json");
        assert!(
            share(&found, |row| truth.iter().any(|own| own["id"] == row["id"] && own["set"] == row["class"]))
                > 0.9
        );
        assert!(found[0].contains_key("p_microlensing") && !found[0].contains_key("p_lens"));
        assert_eq!(
            desk.ok("screen part.parquet --model model.json").stdout,
            desk.ok("detect a.parquet --model model.json").stdout
        );
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs ../shared"]
fn real_events_get_their_classes() {
    let desk = Desk::with_shared();
    for (input, objects, class, expected) in [
        ("corpus/curves/ogle4-event.csv.gz", 508.0, "lens", 0.88..=1.0),
        ("corpus/curves/ogle-dwarf-nova.csv.gz", 400.0, "lens", 0.0..=0.05),
        ("surveys/ztf-supernova.parquet", 110.0, "supernova", 0.7..=1.0),
        ("surveys/ztf-supernova.parquet", 110.0, "lens", 0.0..=0.08),
    ] {
        let found =
            candidates(&desk, &format!("shared/{input}")).iter().filter(|row| row["class"] == class).count();
        assert!(expected.contains(&(found as f64 / objects)), "{input}: {found} of class {class}");
    }
}
