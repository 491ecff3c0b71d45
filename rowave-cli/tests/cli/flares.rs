//! Every event of a dense record.

use rowave_pipeline::sim::Stare;

use crate::{Desk, Row, rows};

const STARS: &str = "simulate --events 3 --nulls 1 --event-kinds flare-star --cadence continuous --points 8000 \
--magnitudes 13 15 --error-floor 0.002";

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn candidates(desk: &Desk, arguments: &str) -> Vec<Row> {
    rows(&desk.ok(arguments).stdout).into_iter().filter(|row| row["candidate"] == "true").collect()
}

#[test]
fn each_event_gets_a_row_also_through_parts() {
    let desk = Desk::new();
    desk.ok(&format!("{STARS} --out a.parquet"));
    desk.ok("fit a.parquet --out part.parquet");
    assert_eq!(
        desk.ok("screen part.parquet --per event").stdout,
        desk.ok("detect a.parquet --per event").stdout
    );
    let (objects, events) = (
        candidates(&desk, "detect a.parquet --per object"),
        candidates(&desk, "detect a.parquet --per event"),
    );
    assert!(objects.len() == 3 && events.len() > 9, "{} {}", objects.len(), events.len());
    for (object, events) in objects.iter().zip(events.chunk_by(|a, b| a["id"] == b["id"])) {
        assert_eq!(object["n_events"], events.len().to_string());
        assert!(events.iter().any(|event| event["t_peak"] == object["t_peak"]));
        assert!(events.windows(2).all(|pair| number(&pair[0], "t_end") < number(&pair[1], "t_start")));
    }
}

#[test]
fn plots_and_the_report_show_each_event() {
    let desk = Desk::new();
    desk.ok(&format!("{STARS} --out a.parquet"));
    let star = &candidates(&desk, "detect a.parquet --report report.html")[0];
    desk.ok(&format!("plot a.parquet --id {} --out a.svg", star["id"]));
    assert_eq!(desk.read("a.svg").matches("time from").count().to_string(), star["n_events"]);
    let report = desk.read("report.html");
    assert!(report.contains(&format!(">{} events<", star["n_events"])) && !report.contains("Dates by field"));
}

#[test]
fn flares_are_recovered_by_amplitude_and_duration() {
    let desk = Desk::new();
    desk.ok(&format!("{STARS} --out a.parquet"));
    desk.ok("detect a.parquet --per event --out results.csv");
    let said = desk
        .ok("efficiency a.parquet --event-kinds flare --events 200 --results results.csv --out found")
        .stderr;
    assert!(said.contains("(4 tests)") && !said.contains("warning"), "{said}");
    let cells = rows(&desk.read("found/by_amplitude_and_timescale.csv"));
    assert_eq!(cells.iter().map(|cell| number(cell, "events")).sum::<f64>(), 200.0);
    // The noise is 0.002 mag.
    assert!(
        number(&cells[0], "recovery") < 0.3 && number(cells.last().unwrap(), "recovery") > 0.9,
        "{cells:?}"
    );
}

#[test]
fn flaring_stars_are_candidates_and_pulsators_and_binaries_are_not() {
    let (desk, mut table) = (Desk::new(), String::from("id,time,flux\n"));
    // Another seed than the model's.
    let stares: Vec<Stare> = (0..300).map(|index| Stare::simulate(7, index)).collect();
    for (id, Stare { curve, .. }) in stares.iter().enumerate() {
        table.extend(
            curve.time().iter().zip(curve.value()).map(|(time, flux)| format!("{id},{time},{flux}\n")),
        );
    }
    desk.write("a.csv", table);
    let results = rows(&desk.ok("detect a.csv").stdout);
    let found = |holds: fn(&Stare) -> bool| {
        let own: Vec<bool> = stares
            .iter()
            .zip(&results)
            .filter(|own| holds(own.0))
            .map(|own| own.1["candidate"] == "true")
            .collect();
        own.iter().filter(|&&found| found).count() as f64 / own.len() as f64
    };
    let flaring = found(|stare| stare.events.len() > 5);
    let periodic = found(|stare| stare.events.is_empty() && matches!(stare.star, "pulsating" | "eclipsing"));
    assert!(flaring > 0.9 && periodic <= 0.06, "{flaring} {periodic}");
}

#[test]
#[cfg(unix)]
#[ignore = "needs ../shared"]
fn vetted_flares_of_tess_are_found() {
    let desk = Desk::with_shared();
    let events = candidates(&desk, "detect shared/surveys/tess-flare.parquet --per event");
    let listed = rows(&desk.read("shared/surveys/tess-flare.csv"));
    let is_of = |event: &Row, flare: &Row| {
        event["id"] == flare["id"]
            && (number(flare, "t_start") - 0.02..number(flare, "t_stop") + 0.02)
                .contains(&number(event, "t_peak"))
    };
    let vetted: Vec<&Row> = listed.iter().filter(|flare| flare["vetted"] == "real").collect();
    let found = vetted
        .iter()
        .filter(|flare| events.iter().any(|event| is_of(event, flare) && event["class"] == "flare"))
        .count();
    let unlisted = events.iter().filter(|event| !listed.iter().any(|flare| is_of(event, flare))).count();
    assert!(
        100 * found >= 92 * vetted.len() && 2 * unlisted <= 3 * vetted.len(),
        "{found} and {unlisted} for {}",
        vetted.len()
    );
}

#[test]
fn the_guide_leads_to_a_table_of_flares() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("tess")).unwrap();
    let commands =
        include_str!("../../../docs/flares.md").lines().filter_map(|line| line.strip_prefix("    rowave "));
    commands.for_each(|command| drop(desk.ok(command)));
    assert!(desk.path("efficiency/index.html").exists());
    assert!(rows(&desk.read("flares.csv")).iter().filter(|row| row["class"] == "flare").count() > 5);
}
