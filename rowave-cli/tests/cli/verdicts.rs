//! Vetoes, thresholds and the band that speaks for an object: each is worked out once, whichever command asks.

use rowave_pipeline::sim::Random;

use crate::{Desk, Row, STAR_HEADER, rows, star};

fn vetoed(desk: &Desk, arguments: &str) -> usize {
    rows(&desk.ok(arguments).stdout).iter().filter(|row| row["veto_reason"] == "date").count()
}

#[test]
fn events_that_are_still_rising_share_no_date() {
    let desk = Desk::new();
    let curves = desk.ok("simulate --events 600 --points 400 --years 2 --magnitudes 16 18").stdout;
    let lines: Vec<&str> = curves.lines().collect();
    let objects = lines[1..].chunk_by(|a, b| a.split(',').next() == b.split(',').next()).enumerate();
    let in_fields =
        objects.flat_map(|(place, lines)| lines.iter().map(move |line| format!("{line},f{}\n", place % 40)));
    desk.write("a.csv", format!("{},field\n", lines[0]) + &in_fields.collect::<String>());
    for as_of in [49_150, 49_280, 49_400, 49_550] {
        let results = rows(&desk.ok(&format!("detect a.csv --as-of {as_of}")).stdout);
        let count = |holds: fn(&&Row) -> bool| results.iter().filter(holds).count();
        let (rising, vetoed) = (count(|row| row["phase"] == "rising"), count(|row| row["vetoed"] == "true"));
        assert!(rising > 10 && vetoed <= 3, "as of {as_of}: {rising} are rising, and {vetoed} vetoed");
    }
}

#[test]
fn stars_that_share_a_bump_are_vetoed_wherever_it_lies() {
    let desk = Desk::new();
    for peak in [0.0, 300.0, 594.0, 599.0, 603.0] {
        let stars = (0..6).map(|id| star(&format!("s{id}"), "", "f", (peak, 0.8 + 0.1 * f64::from(id))));
        desk.write("a.csv", STAR_HEADER.to_owned() + &stars.collect::<String>());
        assert_eq!(vetoed(&desk, "detect a.csv"), 6, "{peak}");
    }
}

#[test]
fn a_shared_bump_at_the_end_is_told_from_real_events_that_rise_there() {
    let desk = Desk::new();
    let shared = (0..6).map(|id| star(&format!("s{id}"), "", "f", (599.0, 1.0)));
    let rising = |id: i32| {
        let (width, peak) = (20.0 * 1.35_f64.powi(id), 597.0 + f64::from(id));
        let mag = move |t: f64| {
            18.0 - 1.0 / (1.0 + ((t - peak) / width).powi(2)) + 0.03 * (t * t + f64::from(id) * t).sin()
        };
        (0..600).map(f64::from).map(move |t| format!("r{id},,f,{t},{},0.02\n", mag(t))).collect::<String>()
    };
    desk.write("a.csv", STAR_HEADER.to_owned() + &shared.chain((0..6).map(rising)).collect::<String>());
    let results = rows(&desk.ok("detect a.csv").stdout);
    assert!(results.iter().all(|row| row["id"].starts_with('s') == (row["veto_reason"] == "date")));
}

#[test]
fn the_date_veto_takes_every_band_and_counts_each_object_once() {
    let desk = Desk::new();
    let object = |id: &str, early: f64| {
        star(id, "g", "f", (early, 1.0))
            + &star(id, "r", "f", (300.0, 1.0))
            + &star(id, "i", "f", (300.0, 1.0))
    };
    desk.write("two.csv", STAR_HEADER.to_owned() + &object("a", 300.0) + &object("b", 300.0));
    assert_eq!(vetoed(&desk, "detect two.csv --bands apart"), 0);
    desk.write(
        "three.csv",
        STAR_HEADER.to_owned() + &object("a", 100.0) + &object("b", 200.0) + &object("c", 500.0),
    );
    desk.ok("fit three.csv --bands apart --out part.parquet");
    for arguments in ["detect three.csv --bands apart", "screen part.parquet"] {
        let results = rows(&desk.ok(arguments).stdout);
        assert!(
            results.len() == 9
                && results.iter().all(|row| (row["band"] == "g") == (row["candidate"] == "true"))
        );
    }
}

#[test]
fn stars_without_a_field_that_share_a_date_get_a_warning() {
    let desk = Desk::new();
    let write = |peaks: [f64; 4]| {
        let stars = peaks.iter().enumerate().map(|(id, &peak)| star(&format!("s{id}"), "", "", (peak, 1.0)));
        desk.write("a.csv", STAR_HEADER.to_owned() + &stars.collect::<String>());
        desk.ok("fit a.csv --out part.parquet");
        ["detect a.csv -q", "screen part.parquet -q"].map(|arguments| desk.ok(arguments).stderr)
    };
    assert!(
        write([300.0; 4]).iter().all(|said| said.contains("one date") && said.contains("--field-column"))
    );
    assert_eq!(write([100.0, 200.0, 300.0, 400.0]), ["", ""]);
}

#[test]
fn a_cutoff_in_another_system_of_time_gets_a_warning() {
    let desk = Desk::new();
    for (start, as_of, points) in [
        (8000, 2_458_300, None),
        (8000, 58_300, None),
        (58_000, 8300, None),
        (8000, 8300, Some(301)),
        (58_000, 2_458_300, Some(300)),
    ] {
        let curve =
            (0..600).map(|day| format!("{},{}\n", start + day, 18.0 + 0.1 * f64::from(day * day).sin()));
        desk.write("a.csv", "time,mag\n".to_owned() + &curve.collect::<String>());
        let run = desk.ok(&format!("detect a.csv -q --as-of {as_of}"));
        match points {
            Some(points) => {
                assert_eq!((&*run.stderr, &*rows(&run.stdout)[0]["n_obs"]), ("", &*points.to_string()))
            }
            None => assert!(run.stderr.contains("--as-of"), "{start} and {as_of}"),
        }
    }
}

#[test]
fn another_model_brings_its_own_screen() {
    let desk = Desk::with_survey();
    let train = "train --events 150 --variables 150";
    desk.ok(&format!("{train} --threshold 0.999 --fdr 0.02 --procedure bh --out a.json"));
    desk.ok(&format!("{train} --seed 1 --fdr 0.001 --out b.json"));
    let results = |arguments: &str| desk.ok(arguments).stdout;
    assert!(
        results("detect curves.csv --model a.json")
            != results("detect curves.csv --model a.json --threshold 0.5")
    );
    for flags in ["", "--threshold 0.99"] {
        desk.ok(&format!("fit curves.csv --model a.json {flags} --out part.parquet"));
        assert!(
            results("screen part.parquet") == results(&format!("detect curves.csv --model a.json {flags}"))
        );
        assert!(
            results("screen part.parquet --model b.json")
                == results(&format!("detect curves.csv --model b.json {flags}"))
        );
    }
}

#[test]
fn an_object_is_told_of_by_the_band_that_says_most() {
    let desk = Desk::new();
    let mut random = Random::new(1, "short", 0);
    let short: String =
        (0..3).map(|day| format!("a,g,,{day},{},0.02\n", 18.0 + 0.02 * random.normal())).collect();
    desk.write("quiet.csv", STAR_HEADER.to_owned() + &short + &star("a", "r", "", (0.0, 0.0)));
    desk.write(
        "event.csv",
        STAR_HEADER.to_owned() + &star("a", "g", "", (0.0, 0.0)) + &star("a", "r", "", (300.0, 1.0)),
    );
    for flags in ["", "--bands apart", "--preset paper"] {
        let quiet = &rows(&desk.ok(&format!("detect quiet.csv --per object {flags}")).stdout)[0];
        assert_eq!([&quiet["band"], &quiet["status"], &quiet["n_obs"]], ["r", "ok", "603"], "{flags}");

        let event = &rows(&desk.ok(&format!("detect event.csv --per object {flags}")).stdout)[0];
        desk.ok(&format!("plot event.csv {flags} --out a.svg"));
        let figures = format!("log10_p = {:.1}", event["log10_p"].parse::<f64>().unwrap());
        assert!(event["band"] == "r" && desk.read("a.svg").contains(&figures), "{flags}");
    }
}

#[test]
#[cfg(unix)]
fn fit_does_not_resume_the_shallower_work_of_detect() {
    let desk = Desk::with_survey();
    // A folder in the output's place makes writing fail, and the measurements stay.
    let mut detect = desk.command("detect - --out out.parquet -q");
    let mut child = detect.stdin(std::process::Stdio::piped()).spawn().unwrap();
    std::io::Write::write_all(child.stdin.as_mut().unwrap(), desk.read("curves.csv").as_bytes()).unwrap();
    desk.write("out.parquet/in-the-way", "");
    drop(child.stdin.take());
    assert!(!child.wait().unwrap().success() && desk.path(".out.parquet.resume").exists());
    std::fs::remove_dir_all(desk.path("out.parquet")).unwrap();
    desk.fails("fit curves.csv --out out.parquet --resume", "other settings");
    desk.ok("detect curves.csv --out out.parquet --resume");
}
