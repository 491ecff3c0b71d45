//! Users' profiles, `rowave inspect`, and what is said of guesses and unused columns.

use std::path::Path;

use crate::{Desk, rows};

const OWN: &str = "\
star night phot dphot grade seeing kind
a 1 17100 20 A 1.0 det
a 2 29999 20 A 1.0 det
a 3 17300 30 D 1.0 det
a 4 17400 40 B 9.0 det
a 5 17500 50 A 1.0 UL
a 6 INDEF 60 A 1.0 det
a 7 17700 70 A 1.0 det
";

const PROFILE: &str = r#"values = "mag"
time_zero = 2450000
missing = [29999, "INDEF"]

[columns]
time = "night"
value = "phot"
error = "dphot"

[units]
phot = "mmag"

[flags]
grade = { any_of = ["C", "D"] }
seeing = { above = 3 }

[limits]
kind = { any_of = ["UL"] }
"#;

#[test]
fn a_profile_gives_columns_units_missing_values_flags_and_limits() {
    let desk = Desk::new();
    desk.write("own.txt", OWN);
    desk.write("own.toml", PROFILE);
    let run = desk.ok("convert own.txt --profile own.toml --limits --quiet");
    let number = |cell: &String| cell.parse::<f64>().map_or(-1.0, |number| (number * 1e6).round() / 1e6);
    let read: Vec<[f64; 4]> = rows(&run.stdout)
        .iter()
        .map(|row| ["time", "mag", "mag_err", "upper_limit"].map(|name| number(&row[name])))
        .collect();
    assert_eq!(
        read,
        [[2450001.0, 17.1, 0.02, -1.0], [2450007.0, 17.7, 0.07, -1.0], [2450005.0, -1.0, -1.0, 17.5]]
    );
    assert_eq!(run.stderr, "");
    // A flag comes before the profile.
    assert_eq!(rows(&desk.ok("convert own.txt --profile own.toml --keep-flagged").stdout).len(), 4);
}

#[test]
fn a_wrong_profile_gets_an_error_with_its_line() {
    let desk = Desk::new();
    desk.write("own.txt", OWN);
    for (right, wrong, line) in [
        ("\"mag\"", "\"lumens\"", 1),
        ("time_zero", "timezero", 2),
        ("2450000", "nan", 2),
        ("\"night\"", "night", 6),
        ("\"night\"", "1.5", 6),
        ("error =", "errors =", 8),
        ("\"dphot\"", "\"sigma\"", 8),
        ("\"mmag\"", "\"furlongs\"", 11),
        ("grade = {", "grad = {", 14),
        ("above", "over", 15),
        ("above = 3", "above = 3, below = 4", 15),
        ("above = 3", "above = 3, with = 'typo'", 15),
        ("seeing =", "'see*' =", 15),
        ("phot = \"mmag\"", "night = 0.5", 11),
        ("phot = \"mmag\"", "dphot = 'uJy'", 11),
        ("kind =", "star =", 18),
    ] {
        desk.write("own.toml", PROFILE.replacen(right, wrong, 1));
        let run = desk.run("convert own.txt --profile own.toml");
        assert!(
            run.code == Some(1) && run.stderr.contains(&format!("line {line}")),
            "{wrong}: {}",
            run.stderr
        );
    }
}

#[test]
fn what_inspect_prints_reads_each_case_as_it_was_read() {
    let (desk, folder) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"));
    let printed = tempfile::NamedTempFile::new().unwrap();
    let run = |command: String| {
        let output = desk.command(&command).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    let cases = rows(include_str!("../cases/expected.csv"));
    // Folders may hold tables of several kinds.
    for case in cases.iter().filter(|case| folder.join(&case["file"]).is_file()) {
        let words: Vec<&str> = case["options"].split_whitespace().collect();
        let reading = words.chunks(2).filter(|flag| flag[0].ends_with("-column") || flag[0] == "--values");
        let (file, reading) =
            (&case["file"], reading.map(|flag| flag.join(" ")).collect::<Vec<_>>().join(" "));
        std::fs::write(&printed, run(format!("inspect {file} {reading}"))).unwrap();
        let again = run(format!("convert {file} --limits --profile {}", printed.path().display()));
        assert!(again == run(format!("convert {file} --limits {reading}")), "{file}");
    }
}

/// What is said of a table of two stars, given its further columns and their cells in each row.
fn said_of(columns: &str, cells: impl Fn(usize) -> String, flags: &str) -> String {
    let (desk, row) = (Desk::new(), |row| format!("{},{}\n", cells(row), 59000 + row % 20));
    desk.write("a.csv", format!("{columns},mjd\n{}", (0..40).map(row).collect::<String>()));
    desk.ok(&format!("convert a.csv --quiet {flags}")).stderr
}

#[test]
fn a_guess_is_said_and_fluxes_near_one_or_of_thousands_are_no_magnitudes() {
    for (level, kind) in
        [(1.0, "fluxes"), (4000.0, "fluxes"), (3e-15, "fluxes"), (17.0, "magnitudes"), (-9.0, "magnitudes")]
    {
        let cells = |row| format!("{}", level * (1.0 + 1e-3 * row as f64));
        let said = said_of("value", cells, "");
        assert!(said.contains(&format!("{kind} were assumed")) && said.contains("--values"), "{said}");
        assert_eq!(said_of("value", cells, "--values flux"), "");
    }
}

#[test]
fn an_unused_column_is_named_with_the_flag_that_would_use_it() {
    for (name, role) in
        [("phot_sigma", "error"), ("pix_flags", "flag"), ("tel_id", "segment"), ("flux_big", "value")]
    {
        let (columns, cells) = (format!("flux,{name}"), |row| format!("{},0", 100 + row));
        let said = said_of(&columns, cells, "");
        assert!(said.contains(&format!("--{role}-column {name}")), "{said}");
        assert_eq!(said_of(&columns, cells, &format!("--{role}-column {name}")), "");
    }
    assert_eq!(said_of("flux,airmass,ra_err,sky_flux", |row| format!("{row},1,2,3"), ""), "");
}

#[test]
fn only_a_column_that_tells_objects_apart_is_proposed_as_the_id() {
    let said =
        said_of(",run_id,shot_id,my_id,mag", |row| format!("{row},7,s{row},{},17.{row}", row / 20), "");
    assert!(said.contains("--id-column my_id"), "{said}");
    assert_eq!(said_of(",run_id,shot_id,mag", |row| format!("{row},7,s{row},17.{row}"), ""), "");
}

#[test]
fn ids_that_name_measurements_or_were_cut_short_get_a_warning() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        format!("id,mjd,mag\n{}", (0..30).map(|row| format!("{row},{row},17\n")).collect::<String>()),
    );
    assert!(desk.ok("detect a.csv --quiet").stderr.contains("the id may name a measurement"));
    assert!(
        said_of("id,mag", |row| format!("4111834567779550000,17.{row}"), "")
            .contains("lost their last digits")
    );
    assert_eq!(said_of("id,mag", |row| format!("4111834567779557376,17.{row}"), ""), "");
}

#[test]
fn qdp_has_its_errors_limits_and_quantities() {
    let desk = Desk::new();
    let text = "read serr 1\nREAD TERR 2\nlabel x t\n! WT data\n10 1 5 .25 -.75 ! a note\n20,1,-\n6 1 -1\nNO NO NO NO NO\n\
        ! PC upper limits\n30 1 2 0 0\nno no no no no\n! PC -- hard data\n40 1 NO 1 -1\n50 1 7 1 -1\n";
    desk.write("a.qdp", text);
    let read = desk.ok("convert a.qdp --limits").stdout;
    let cells = |row: &crate::Row| {
        ["band", "time", "flux", "flux_err", "upper_limit"]
            .map(|name| row[name].trim_end_matches(".0"))
            .join(",")
    };
    assert_eq!(
        rows(&read).iter().map(cells).collect::<Vec<_>>(),
        [",10,5,0.5,", ",20,6,1,", ",30,,,2", "hard,50,7,1,"]
    );
    desk.write("a.qdp", text.replace("50 1 7 1 -1", "50 1"));
    assert!(desk.run("convert a.qdp").stderr.contains("line 14"));
}

#[test]
fn in_qdp_a_remark_is_no_title_and_a_block_that_starts_again_is_a_band() {
    let desk = Desk::new();
    desk.write("a.qdp", "READ SERR 2\n! upper limits were removed\n! Time Flux err Mag\n1 15 1\nNO NO NO\n2 16 1\nNO NO NO\n1 5 1\n");
    let read = rows(&desk.ok("convert a.qdp --limits").stdout);
    let cells: Vec<_> = read.iter().map(|row| [&*row["band"], row["flux"].trim_end_matches(".0")]).collect();
    assert_eq!(cells, [["", "15"], ["", "16"], ["block 3", "5"]]);
}

/// The cells of one `column` when `table` is converted with these flags and, as `p.toml`, this profile.
fn converted(table: &str, profile: &str, flags: &str, column: &str) -> Vec<String> {
    let desk = Desk::new();
    desk.write("a.csv", table);
    desk.write("p.toml", profile);
    let read = rows(&desk.ok(&format!("convert a.csv {flags}")).stdout);
    read.iter().map(|row| row[column].trim_end_matches(".0").to_owned()).collect()
}

#[test]
fn a_rule_holds_for_a_column_that_has_another_role() {
    let table =
        "id,filter,camera,mjd,mag,zp,ra,dec\na,V,x,1,17,1,10,5\na,V,y,2,17,2,20,5\nb,R,x,3,17,3,30,5\n";
    for (rule, times) in [
        ("camera = { any_of = ['y'] }", ["1", "3"]),
        ("filter = { none_of = ['V'] }", ["1", "2"]),
        ("id = { any_of = ['b'] }", ["1", "2"]),
        ("ra = { below = 15 }", ["2", "3"]),
        ("6 = { above = 2 }", ["1", "2"]),
    ] {
        let profile = format!("[flags]\n{rule}");
        assert_eq!(converted(table, &profile, "--profile p.toml", "time"), times, "{rule}");
        assert_eq!(converted(table, &profile, "--profile p.toml", "dec"), ["5", "5"], "{rule}");
    }
}

#[test]
fn a_surveys_columns_do_not_displace_the_plain_ones() {
    assert_eq!(converted("name,mjd,w1mpro,w1sigmpro\na,1,9,.1\nb,1,9,.1\n", "", "", "id"), ["a", "b"]);
    assert_eq!(
        converted("allwise_cntr,mjd,w1mpro,w1sigmpro\n7,1,9,.1\nnull,2,9,.1\n0,3,9,.1\n", "", "", "id"),
        ["7"]
    );
    assert_eq!(converted("source,mjd,flux,flux_err,flux_peak\na,1,15,1,3\n", "", "", "flux"), ["15"]);
}

#[test]
fn inspect_records_the_time_of_bands_side_by_side_and_flags_that_are_kept() {
    let (desk, flags) = (Desk::new(), "--time-column mjd --keep-flagged");
    desk.write("a.csv", "hjd,mjd,g_mag,r_mag,bad\n11,1,17,16,0\n12,2,17,16,1\n");
    desk.write("p.toml", desk.ok(&format!("inspect a.csv {flags}")).stdout);
    assert_eq!(
        desk.ok("convert a.csv --profile p.toml").stdout,
        desk.ok(&format!("convert a.csv {flags}")).stdout
    );
}

#[test]
fn times_of_day_go_on_past_midnight() {
    let desk = Desk::new();
    desk.write("a.csv", "FrameNum,timeInfo,signal-star\n0,[18:00:00.0000],900\n1,[03:00:00.0000],901\n");
    let times: Vec<String> =
        rows(&desk.ok("convert a.csv").stdout).iter().map(|row| row["time"].clone()).collect();
    assert_eq!(times, ["0.75", "1.125"]);
}

#[test]
fn a_unit_that_is_lost_gets_a_warning() {
    let desk = Desk::new();
    let body: String = (0..50).map(|i| format!("{},{}.5,2\n", 60 * i, 100 + i * i % 7)).collect();
    desk.write("a.csv", format!("time (s),flux (Jy),flux_err (%)\n{body}"));
    desk.write("b.csv", format!("time,flux (%),flux_err (%)\n{body}"));
    for command in ["convert", "inject --events 2"] {
        let [lost, kept] = ["a", "b"].map(|file| desk.ok(&format!("{command} {file}.csv")).stderr);
        assert!(lost.contains("--time-unit seconds") && lost.contains("is in percent"), "{lost}");
        assert!(!kept.contains("warning"), "{kept}");
    }
}
