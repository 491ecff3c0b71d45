//! Objects are read once and whole, and are what is counted.

use crate::{Desk, STAR_HEADER, rows, star};

const BANDS: [&str; 5] = ["u", "g", "r", "i", "z"];

#[test]
#[cfg(unix)]
fn a_link_is_read_once_and_a_copy_adds_no_points() {
    let desk = Desk::new();
    desk.write("in/README", "");
    desk.ok("simulate --nulls 20 --out in/b.csv");
    let expected = desk.ok("detect in").stdout;
    std::os::unix::fs::symlink("b.csv", desk.path("in/a.csv")).unwrap();
    std::fs::hard_link(desk.path("in/b.csv"), desk.path("in/c.csv")).unwrap();
    let run = desk.ok("detect in");
    assert!(
        run.stdout == expected && run.stderr.contains("2 more names of the same files"),
        "{}",
        run.stderr
    );

    desk.write("in/d.csv", desk.read("in/b.csv"));
    let run = desk.ok("detect in");
    assert!(run.stderr.contains("repeated exactly"));
    let (mut copied, mut plain) = (rows(&run.stdout), rows(&expected));
    [&mut copied, &mut plain].into_iter().for_each(|all| all.sort_by_key(|row| row["id"].clone()));
    for (copied, plain) in copied.iter().zip(&plain) {
        assert_eq!(
            [&copied["n_obs"], &copied["n_dropped"], &copied["llr"]],
            [&plain["n_obs"], &plain["n_obs"], &plain["llr"]]
        );
    }
}

/// Events in one field, each in five bands and at its own time, band after band.
fn field(events: usize) -> String {
    let band =
        |band| (0..events).map(move |i| star(&format!("s{i}"), band, "f1", (60.0 + 25.0 * i as f64, 1.0)));
    STAR_HEADER.to_owned() + &BANDS.into_iter().flat_map(band).collect::<String>()
}

#[test]
fn the_veto_and_the_rows_per_object_count_objects() {
    let desk = Desk::new();
    for (events, flag) in [(4, "candidate"), (19, "candidate"), (20, "vetoed")] {
        desk.write("a.csv", field(events));
        let run = desk.ok("detect a.csv");
        assert_eq!(rows(&run.stdout).iter().filter(|row| row[flag] == "true").count(), 5 * events);
        assert!(run.stderr.contains(&format!("screened  {events}\n")), "{}", run.stderr);

        let objects = desk.ok("detect a.csv --per object").stdout;
        let is_whole =
            |row: &crate::Row| [&*row[flag], &row["n_obs"], &row["n_bands"]] == ["true", "3000", "5"];
        assert!(rows(&objects).len() == events && rows(&objects).iter().all(is_whole));
        desk.ok("fit a.csv --out part.parquet");
        assert_eq!(desk.ok("screen part.parquet --per object").stdout, objects);
    }
}

#[test]
fn random_labels_cannot_be_learnt_from_an_objects_other_bands() {
    let desk = Desk::new();
    let curves =
        rows(&desk.ok("simulate --events 100 --variables 100 --points 150 --truth truth.csv").stdout);
    let copy = |band| {
        curves.iter().map(move |row| {
            format!("{},{band},,{},{},{}\n", row["id"], row["time"], row["mag"], row["mag_err"])
        })
    };
    desk.write("a.csv", STAR_HEADER.to_owned() + &BANDS.into_iter().flat_map(copy).collect::<String>());
    let label = |row: &crate::Row| format!("{},{}\n", row["id"], row["id"].bytes().last().unwrap() % 2);
    desk.write(
        "labels.csv",
        "id,label\n".to_owned() + &rows(&desk.read("truth.csv")).iter().map(label).collect::<String>(),
    );
    let said =
        desk.ok("train a.csv --labels labels.csv --preset paper --classifier knn --out model.json").stderr;
    let auc: f64 = said.split("AUC").nth(1).unwrap().trim_start()[..6].parse().unwrap();
    assert!(auc < 0.65, "{said}");
}

#[test]
fn a_model_brings_its_method_and_warns_of_a_flag_against_it() {
    let desk = Desk::new();
    let flags = "--direction fainter --wavelet db2 --dof 4 --trend-degree 1";
    desk.ok(&format!("train {flags} --events 400 --variables 400 --out model.json"));
    desk.write("dip.csv", STAR_HEADER.to_owned() + &star("dip", "", "", (300.0, -1.0)));
    let run = desk.ok("detect dip.csv --model model.json --quiet");
    assert!(rows(&run.stdout)[0]["candidate"] == "true" && run.stderr.is_empty());
    let repeated = desk.ok(&format!("detect dip.csv --model model.json {flags} --quiet"));
    assert!(repeated.stdout == run.stdout && repeated.stderr.is_empty());

    let warning = "warning: the model was trained with --direction fainter, and this run uses brighter";
    assert!(
        desk.ok("detect dip.csv --model model.json --direction brighter --quiet").stderr.contains(warning)
    );
    desk.ok("fit dip.csv --out part.parquet");
    assert!(desk.ok("screen part.parquet --model model.json").stderr.contains(warning));
}

#[test]
fn parts_that_were_read_otherwise_say_how() {
    let desk = Desk::new();
    for (id, flags) in [("a", ""), ("b", "--keep-flagged"), ("c", "--time-column time")] {
        desk.write("in.csv", STAR_HEADER.to_owned() + &star(id, "", "", (300.0, 1.0)));
        desk.ok(&format!("fit in.csv {flags} --wavelet db2 --out {id}.parquet"));
    }
    desk.fails("screen a.parquet b.parquet", "--keep-flagged is true here and false there");
    assert!(
        desk.ok("screen a.parquet c.parquet").stderr.contains("--time-column is time here and unset there")
    );
    desk.ok("screen b.parquet --keep-flagged --wavelet daubechies2 --dof 5 --errors use");
    desk.fails("screen a.parquet --wavelet db3", "--wavelet cannot be `db3` now");
}

#[test]
fn mixed_kinds_and_empty_files_stop_nothing() {
    let desk = Desk::new();
    let fluxes = |id| STAR_HEADER.replace("mag", "flux") + &star(id, "", "", (300.0, -1.0));
    desk.write("in/1.csv", fluxes("a") + &fluxes("b"));
    desk.write("in/b.csv", "");
    assert!(rows(&desk.ok("detect in").stdout).iter().map(|row| &row["candidate"]).eq(["true"; 2]));

    desk.write(
        "in/2.csv",
        STAR_HEADER.to_owned() + &star("a", "", "", (0.0, 0.0)) + &star("c", "", "", (0.0, 0.0)),
    );
    let run = desk.run("detect in");
    let mut found: Vec<String> = rows(&run.stdout)
        .iter()
        .map(|row| format!("{} {} {}", row["id"], row["status"], row["n_dropped"]))
        .collect();
    found.sort();
    assert_eq!(found, ["a conflicting rows 1200", "b ok 0", "c ok 0"]);
    assert!(
        run.code == Some(3)
            && run.stderr.contains("in/2.csv: `a` has magnitudes here and fluxes in in/1.csv")
    );
    let run = desk.run("convert in");
    assert!(
        run.code == Some(3)
            && rows(&run.stdout).len() == 600
            && run.stderr.contains("1 curve of the other kind")
    );
}

#[test]
fn files_of_one_name_in_several_shards_get_the_ids_of_one_run() {
    let desk = Desk::new();
    for (folder, height) in [("a", 1.0), ("b/x", 0.0), ("b/y", 0.5)] {
        let lines = star(folder, "", "", (300.0, height));
        desk.write(&format!("in/{folder}/phot.dat"), lines.replace(&format!("{folder},,,"), ""));
    }
    desk.ok("fit in/a --out a.parquet");
    desk.ok("fit in/b --out b.parquet");
    let run = desk.ok("screen a.parquet b.parquet --quiet");
    assert!(run.stdout == desk.ok("detect in").stdout && run.stderr.is_empty());
    assert!(rows(&run.stdout).iter().map(|row| &row["id"]).eq(["a/phot", "b/x/phot", "b/y/phot"]));
}

#[test]
fn converted_curves_keep_their_segments_and_limits() {
    let desk = Desk::new();
    desk.write("a.csv", "time,mag,mag_err,camera\n1,17,0.1,x\n2,>18.5,,x\n3,16,0.1,y\n");
    let table = "id,band,time,mag,mag_err,segment,upper_limit\na,,1.0,17.0,0.1,x,\na,,3.0,16.0,0.1,y,\na,,2.0,,,,18.5\n";
    desk.ok("convert a.csv --limits --out b.parquet");
    assert_eq!(desk.ok("convert b.parquet --limits").stdout, table);
    assert_eq!(rows(&desk.ok("convert a.csv").stdout).len(), 2);
}
