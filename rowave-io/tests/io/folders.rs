//! Many files, interleaved rows, failures and resuming.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rowave_io::{Destination, Inputs, NamedCurve, ReadReport, Scan};

use crate::{show, write};

fn scan(folder: &Path) -> (Vec<NamedCurve>, ReadReport) {
    let mut scanned =
        Scan::new(&Inputs::find(&[folder]).unwrap(), &Default::default()).run("", Some).unwrap();
    (scanned.records().unwrap(), scanned.report().clone())
}

/// The rows `(id, point)`, with two bands that take turns.
fn table(rows: impl Iterator<Item = (u32, u32)>) -> String {
    rows.fold("id,band,time,mag\n".into(), |text: String, (id, i)| {
        text + &format!("s{id},{},{i},{}.5\n", i % 2, id % 7 + i % 5)
    })
}

#[test]
fn curves_are_whole_however_their_rows_are_spread() {
    let grouped = || (0..300).flat_map(|id| (0..400).map(move |i| (id, i)));
    let interleaved = || (0..400).flat_map(|i| (0..300).map(move |id| (id, i)));
    let arrangements = [
        (vec![table(grouped())], 0),
        (vec![table(interleaved())], 1),
        (vec![table(grouped().skip(1).chain(grouped().take(1)))], 1),
        (
            vec![
                table(grouped().filter(|row| row.0 < 9)),
                table(interleaved().filter(|row| (9..290).contains(&row.0))),
                table(grouped().filter(|row| row.0 >= 290)),
            ],
            1,
        ),
        (vec![table(grouped().take(60_100)), table(grouped().skip(60_100))], 2),
        (vec![table(grouped().take(100)), table(interleaved().filter(|row| row.0 > 0 || row.1 >= 100))], 2),
    ];
    let mut expected = None;
    for (files, regrouped) in arrangements {
        let folder = tempfile::tempdir().unwrap();
        files.iter().enumerate().for_each(|(i, text)| write(folder.path(), &format!("{i}.csv"), text));
        let on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| scan(folder.path()))
        };
        let (mut curves, report) = on(1);
        assert!(curves == on(3).0 && report.files_regrouped == regrouped, "{report:?}");
        assert!(curves.len() == 600 && curves.iter().all(|named| named.curve().len() == 200));
        curves.sort_by_key(|named| (named.id().to_owned(), named.band().to_owned()));
        assert!(*expected.get_or_insert(curves.clone()) == curves);
    }
}

#[test]
fn the_rest_of_a_file_that_has_failed_is_not_worked_on() {
    let folder = tempfile::tempdir().unwrap();
    let rows = table((0..2500).flat_map(|id| (0..400).map(move |i| (id, i))));
    write(folder.path(), "a.csv", rows.replacen("s1,1,1,", "s1,1,x,", 1));
    write(folder.path(), "b.dat", "1 17\n");
    let (inputs, options, calls) =
        (Inputs::find(&[folder.path()]).unwrap(), Default::default(), AtomicUsize::new(0));
    let count = |named| Some(named).inspect(|_| _ = calls.fetch_add(1, Ordering::Relaxed));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut scanned = pool.install(|| Scan::new(&inputs, &options).run("", count)).unwrap();
    assert_eq!(show(&scanned.records().unwrap()), "b/ mag 1:17");
    assert!(calls.into_inner() < 2500, "half of the 5000 curves were worked on");
}

#[test]
fn a_bad_file_leaves_nothing_and_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "a/phot.dat", "1 17\n");
    write(
        folder.path(),
        "b.csv",
        table((0..900).flat_map(|id| (0..400).map(move |i| (id, i)))) + "s,1,x,2\n",
    );
    write(folder.path(), "c/phot.dat", "2 18\n");
    write(folder.path(), "junk.csv", [0, 1, 2, 200]);
    write(folder.path(), "1.33.10", "3 19\n");
    for name in ["README", "notes.txt", ".hidden.csv", "plot.png"] {
        write(folder.path(), name, "These are light curves, taken in 2024.\nAsk for more.\n");
    }
    let (curves, report) = scan(folder.path());
    assert_eq!(show(&curves), "1.33.10/ mag 3:19 | a/phot/ mag 1:17 | c/phot/ mag 2:18");
    assert_eq!((report.files_read, report.files_passed_over), (3, 4));
    assert_eq!(
        report.failures.iter().map(|failure| failure.line()).collect::<Vec<_>>(),
        [Some(360_002), None]
    );
}

#[test]
fn folders_named_like_columns_are_columns() {
    let folder = tempfile::tempdir().unwrap();
    for (name, row) in [("band=g/0", "1,15"), ("band=g/1", "2,15"), ("band=r/0", "1,18")] {
        write(folder.path(), &format!("id=a%20b/{name}.csv"), format!("time,mag\n{row}\n"));
    }
    let mut curves = scan(folder.path()).0;
    curves.sort_by_key(|named| named.band().to_owned());
    assert_eq!(show(&curves), "a b/g mag 1:15 2:15 | a b/r mag 1:18");
}

#[test]
fn doubtful_readings_are_warned_of() {
    for (content, expected) in [
        ("gaia_id,time,mag\n1,2,3\n1,3,3\n2,2,3\n2,3,3\n", &["--id-column gaia_id"][..]),
        ("# dflux sigma_f epoch\n15 10 580.1\n", &["--values flux", "by position"]),
        ("date,mag\n20200131,15\n", &["look like dates"]),
        ("expid,time,mag\n1,2,3\n", &[]),
    ] {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), "a.csv", content);
        let warnings = scan(folder.path()).1.warnings;
        assert_eq!(warnings.len(), expected.len(), "{warnings:?}");
        assert!(warnings.keys().zip(expected).all(|(text, words)| text.contains(words)), "{warnings:?}");
    }
}

#[test]
fn resuming_redoes_only_what_is_unfinished_or_has_changed() {
    let (folder, scratch) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let file = |id: u32, points| {
        write(folder.path(), &format!("{id:03}.csv"), table((0..points).map(|i| (id, 2 * i))))
    };
    (0..100).for_each(|id| file(id, 9000));
    let (out, options, worked) =
        (Destination::file(scratch.path().join("out.csv")).unwrap(), Default::default(), AtomicUsize::new(0));
    let run = |settings: &str, stop_at: usize| {
        let inputs = Inputs::find(&[folder.path()]).unwrap();
        let stop = || worked.load(Ordering::Relaxed) >= stop_at;
        let work = |named: NamedCurve| {
            Some(named.curve().len()).inspect(|_| _ = worked.fetch_add(1, Ordering::Relaxed))
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        pool.install(|| {
            Scan::new(&inputs, &options).beside(&out).resume(true).stop_when(&stop).run(settings, work)
        })
    };
    assert!(run("a", 70).is_err());
    assert!(run("b", usize::MAX).err().unwrap().to_string().contains("other settings"));
    assert!(worked.swap(0, Ordering::Relaxed) == 70);

    file(40, 5);
    let mut scanned = run("a", usize::MAX).unwrap();
    assert_eq!((scanned.report().files_resumed, worked.load(Ordering::Relaxed)), (40, 60));
    assert_eq!(
        scanned.records().unwrap(),
        (0..100).map(|id| if id == 40 { 5 } else { 9000 }).collect::<Vec<_>>()
    );
    drop(scanned);
    assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 0);
}
