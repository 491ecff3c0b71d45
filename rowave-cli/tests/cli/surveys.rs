//! Whole objects and whole fields: bands that add up, the date veto, and real surveys.

use crate::{Desk, Row, STAR_HEADER, rows, share, star};

#[test]
fn sparse_bands_get_one_verdict_unless_they_are_searched_apart() {
    let desk = Desk::new();
    desk.ok("simulate --cadence rubin --events 200 --event-kinds supernova --values flux --out a.csv");
    let found = |flags: &str| {
        let objects = rows(&desk.ok(&format!("detect a.csv --per object {flags}")).stdout);
        objects.iter().filter(|row| row["candidate"] == "true").count()
    };
    let (together, apart) = (found(""), found("--bands apart"));
    assert!(together > 100 && together > apart + 10, "{together} together and {apart} apart");

    let results = rows(&desk.ok("detect a.csv").stdout);
    for bands in results.chunk_by(|a, b| a["id"] == b["id"]) {
        for column in
            ["log10_p", "log10_q", "screened", "p_event", "vetoed", "candidate", "t_peak", "duration"]
        {
            assert!(bands.len() > 1 && bands.iter().all(|row| row[column] == bands[0][column]), "{column}");
        }
    }
}

#[test]
fn candidates_of_one_field_and_date_are_vetoed_also_across_parts() {
    let desk = Desk::new();
    let stars =
        [("a", "f1", 300.0), ("b", "f1", 300.0), ("c", "f1", 300.0), ("d", "f1", 120.0), ("e", "f2", 300.0)];
    desk.write("parts/README", "");
    for (id, field, peak) in stars {
        desk.write(&format!("in/{id}.csv"), STAR_HEADER.to_owned() + &star(id, "", field, (peak, 1.0)));
        desk.ok(&format!("fit in/{id}.csv --out parts/{id}.parquet"));
    }
    let verdicts = |arguments: &str| {
        let verdict = |row: &Row| format!("{} {} {}", row["candidate"], row["vetoed"], row["veto_reason"]);
        rows(&desk.ok(arguments).stdout).iter().map(verdict).collect::<Vec<_>>()
    };
    let (vetoed, kept) = ("false true date", "true false ");
    assert_eq!(verdicts("detect in"), [vetoed, vetoed, vetoed, kept, kept]);
    assert_eq!(desk.ok("screen parts").stdout, desk.ok("detect in").stdout);
    assert_eq!(verdicts("screen parts --date-veto-count 4"), [kept; 5]);
    assert_eq!(verdicts("detect in --date-veto-count 0 --veto-count 4")[3..], ["false true field", kept]);
}

#[test]
fn each_trouble_of_the_simulator_changes_its_curves() {
    let desk = Desk::new();
    let flags = "--filters=3 --exposures=3 --bursts=1 --visit-noise=1 --season-noise=1 --excess-noise=1 --bad-nights=0.1 \
        --steps=1 --offset-seasons=1 --blends=1 --saturation=1 --ghosts=1 --hosts=1 --segments=2 --limits --threads=1";
    let curves = |flag| desk.ok(&format!("simulate --nulls 2 --points 200 --magnitudes 22 23 {flag}")).stdout;
    assert_eq!(flags.split_whitespace().map(curves).collect::<std::collections::HashSet<_>>().len(), 16);
}

#[test]
#[cfg(unix)]
#[ignore = "needs ../shared"]
fn real_fields_give_few_candidates_and_real_events_are_found() {
    let desk = Desk::with_shared();
    let labels = rows(&desk.read("shared/surveys/labels.csv"));
    for (set, label, expected) in [
        ("crts-field", "unselected", 0.0..=0.0005),
        ("sdss-quasar", "variable", 0.0..=0.0025),
        ("deep-supernova", "event", 0.93..=1.0),
        ("ztf-field", "unselected", 0.0..=0.0015),
        ("asas-variable", "variable", 0.0..=0.0025),
        ("rubin-simulated", "variable", 0.0..=0.03),
        ("rubin-simulated", "event", 0.9..=1.0),
        ("ztf-supernova", "event", 0.85..=1.0),
        ("ztf-disruption", "event", 0.9..=1.0),
        ("atlas-forced", "event", 0.88..=1.0),
        ("atlas-forced", "quiet", 0.0..=0.0),
        ("kmtnet-event", "event", 0.95..=1.0),
        ("ogle-planet", "event", 0.96..=1.0),
    ] {
        let results = rows(&desk.ok(&format!("detect shared/surveys/{set}.parquet --per object")).stdout);
        let own: Vec<Row> = labels.iter().filter(|row| row["set"] == set).cloned().collect();
        let found = share(&results, &own, ("label", label), "candidate");
        assert!(expected.contains(&found), "{set}, {label}: {found}");
    }
}
