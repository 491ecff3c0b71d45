//! Parts, kills, full disks and closed pipes.

use std::process::Stdio;
use std::time::Duration;

use crate::{Desk, rows};

#[test]
fn parts_give_the_results_of_one_run() {
    let desk = Desk::new();
    for seed in 0..3 {
        desk.ok(&format!(
            "simulate --nulls 10 --events 10 --variables 10 --seed {seed} --out {seed}.parquet"
        ));
        let curves = desk.ok(&format!("convert {seed}.parquet")).stdout;
        let with_field: String = curves
            .lines()
            .enumerate()
            .map(|(i, line)| format!("{line},{}\n", if i == 0 { "field" } else { "f1" }))
            .collect();
        desk.write(&format!("in/{seed}.csv"), with_field + &format!("short{seed},,1,2,0.1,f2\n"));
    }
    desk.write("parts/README", "");
    for flags in ["--preset paper --veto-count 15", "--all-features --coefficients --procedure bh"] {
        (0..3)
            .for_each(|seed| drop(desk.ok(&format!("fit in/{seed}.csv {flags} --out parts/{seed}.parquet"))));
        let whole = desk.ok(&format!("detect in {flags}")).stdout;
        assert!(rows(&whole).iter().any(|row| row["vetoed"] == "true"));
        assert_eq!(desk.ok("screen parts").stdout, whole);
    }
    desk.ok("train --events 100 --variables 100 --out model.json");
    let stricter = "--all-features --coefficients --procedure holm --fdr 1e-9 --model model.json";
    assert_eq!(
        desk.ok(&format!("screen parts {stricter}")).stdout,
        desk.ok(&format!("detect in {stricter}")).stdout
    );
}

#[test]
fn parts_that_do_not_go_together_are_refused() {
    let desk = Desk::with_survey();
    desk.ok("fit curves.csv --out a.parquet");
    desk.ok("fit curves.csv --wavelet db2 --out b.parquet");
    desk.ok("detect curves.csv --out results.parquet");
    std::fs::copy(desk.path("a.parquet"), desk.path("copy.parquet")).unwrap();
    desk.fails("screen a.parquet b.parquet", "basis is db2 here and sym4 there");
    desk.fails("screen a.parquet a.parquet", "given twice");
    desk.fails("screen a.parquet copy.parquet", "given twice");
    desk.fails("screen results.parquet", "not a part");
    desk.fails("screen curves.csv", "rowave fit");
    desk.fails("screen a.parquet --fdr 0.1", "fit again");
    desk.fails("screen a.parquet --preset paper", "when it was `survey`");
    desk.fails("fit curves.csv --out part.csv", ".parquet");

    desk.write("piece.csv", desk.read("curves.csv").lines().take(50).collect::<Vec<_>>().join("\n"));
    desk.ok("fit piece.csv --out piece.parquet");
    assert!(
        desk.ok("screen a.parquet piece.parquet")
            .stderr
            .contains("warning: 1 objects have the id of one in another part")
    );
}

#[test]
fn a_part_of_format_version_1_opens() {
    let desk = Desk::new();
    desk.write("part.parquet", include_bytes!("part-v1.parquet"));
    let results = rows(&desk.ok("screen part.parquet").stdout);
    let lens = results.iter().find(|row| row["id"] == "lens").unwrap();
    assert!(
        results.len() == 5
            && lens["candidate"] == "true"
            && lens["llr"].starts_with("435.75")
            && lens["beta_0"].starts_with("813.39")
    );
}

#[test]
fn a_killed_run_leaves_no_output_and_resumes_to_the_same_results() {
    let desk = Desk::new();
    desk.write("in/README", "");
    (0..16).for_each(|seed| {
        drop(desk.ok(&format!("simulate --nulls 50 --events 50 --seed {seed} --out in/{seed:02}.parquet")))
    });
    let mut child =
        desk.command("fit in --threads 1 --out part.parquet").stderr(Stdio::null()).spawn().unwrap();
    while std::fs::metadata(desk.path(".part.parquet.resume")).map_or(0, |journal| journal.len()) < 200_000 {
        assert!(child.try_wait().unwrap().is_none(), "it finished before it could be killed");
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!desk.path("part.parquet").exists());

    assert!(
        desk.ok("fit in --resume --out part.parquet").stderr.contains("resumed from the interrupted run")
    );
    assert_eq!(desk.ok("screen part.parquet").stdout, desk.ok("detect in").stdout);
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 2);
}

#[test]
fn one_bad_file_is_reported_and_the_rest_are_finished() {
    let desk = Desk::new();
    (0..50).for_each(|i| desk.write(&format!("in/{i}.dat"), if i == 7 { "1 2\n3 oops\n" } else { "1 2\n" }));
    desk.write("in/README.txt", "About these files.");
    let run = desk.run("detect in --out in/results.csv");
    assert!(run.code == Some(3) && run.stderr.contains("7.dat, line 2"), "{}", run.stderr);
    assert_eq!(rows(&desk.read("in/results.csv")).len(), 49);
    desk.write("in/7.dat", "1 2\n");
    desk.ok("detect in --out in/results.csv");
    assert_eq!(rows(&desk.read("in/results.csv")).len(), 50);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_not() {
    let desk = Desk::with_survey();
    for name in ["full.csv", "full.parquet"] {
        std::os::unix::fs::symlink("/dev/full", desk.path(name)).unwrap();
        desk.fails(&format!("detect curves.csv --out {name}"), "No space left");
    }
    let mut child = desk
        .command("convert curves.csv --quiet")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn a_curve_of_a_million_points_is_searched() {
    let desk = Desk::new();
    desk.ok("simulate --events 1 --points 1000000 --cadence unbroken --out long.parquet --truth truth.csv");
    let (found, truth) =
        (&rows(&desk.ok("detect long.parquet").stdout)[0], &rows(&desk.read("truth.csv"))[0]);
    assert!(found["n_obs"] == "1000000" && found["candidate"] == "true");
    assert!((found["t_peak"].parse::<f64>().unwrap() - truth["t_peak"].parse::<f64>().unwrap()).abs() < 2.0);
}

#[test]
fn rows_in_time_order_give_the_results_of_grouped_ones() {
    let desk = Desk::new();
    // Rows in ASCII are packed by a shorter way.
    let id = |star: usize| format!("{}{star}", ["\u{e9}", "s", "s"][star % 3]);
    let row = |star: usize, night: usize| {
        let mag = 18.0 + 0.1 * ((star * 31 + night * night) as f64).sin();
        let (mag, error, bad) = match (star + 7 * night) % 97 {
            0 => (">19".into(), "0.1", 0),
            1 => (format!("{mag:.3}"), "0.1", 1),
            2 => (String::new(), "0.1", 0),
            3 if night == 20 => ("19".into(), "-1", 0),
            _ => (format!("{mag:.3}"), "0.1", 0),
        };
        let (band, segment) = (["g", "r"][(star + night) % 2], night / 25);
        let position =
            if star.is_multiple_of(5) { ",".into() } else { format!("{}.5,-{}", star % 360, star % 90) };
        let (id, field, time) = (id(star), star / 300, 58_000 + night);
        format!("{id},{band},f{field},c{segment},{time},{mag},{error},{bad},{position}\n")
    };
    let header = "id,band,field,segment,time,mag,mag_err,bad,ra,dec\n".to_owned();
    let night = |night| (0..900).map(|star| row(star, night)).collect::<String>();
    let star = |star| (0..40).map(|night| row(star, night)).collect::<String>();
    desk.write("grouped.csv", header.clone() + &(0..900).map(star).collect::<String>());
    desk.write("by-time.csv", header.clone() + &(0..40).map(night).collect::<String>());
    (0..40).for_each(|own| desk.write(&format!("nights/{own:02}.csv"), header.clone() + &night(own)));
    let lines = |arguments: &str| {
        let text = desk.ok(&format!("detect {arguments} --all-features")).stdout;
        text.lines().map(String::from).collect::<std::collections::BTreeSet<_>>()
    };
    let grouped = lines("grouped.csv");
    assert!(grouped.len() == 1801 && grouped == lines("by-time.csv") && grouped == lines("nights"));
    assert!(lines("grouped.csv --as-of 58030") == lines("nights --as-of 58030"));
    assert!(desk.ok("detect nights --threads 1").stdout == desk.ok("detect nights --threads 5").stdout);
    let ids = rows(&desk.ok("detect nights/03.csv").stdout);
    assert!(ids.iter().map(|row| row["id"].clone()).eq((0..900).map(id)));
}

#[test]
fn tables_of_many_blocks_are_the_same_on_any_threads() {
    let desk = Desk::new();
    desk.ok("simulate --nulls 20000 --events 300 --points 30 --filters 3 --out a.parquet");
    let whole = desk.ok("detect a.parquet --threads 1").stdout;
    let files = [1, 3].map(|threads| {
        desk.ok(&format!("fit a.parquet --threads {threads} --out part.parquet"));
        desk.ok(&format!("screen part.parquet --threads {threads} --out results.parquet"));
        ["part.parquet", "results.parquet"].map(|name| std::fs::read(desk.path(name)).unwrap())
    });
    assert!(whole.lines().count() > 50_000 && whole.contains(",lens,"));
    assert!(files[0] == files[1] && desk.ok("screen part.parquet").stdout == whole);
}
