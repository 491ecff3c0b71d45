//! Positions and kept columns, from the input to the results and the report.

use crate::{Desk, Row, rows};

const HOSTILE: &str = "<img src=x onerror=alert(1)>";

/// 300 stars night by night, of which the first has a lens. No star's first row has its position or its note.
fn by_night() -> String {
    let mut text = String::from("id,mjd,mag,RAJ2000,DEJ2000,class,note\n");
    for (night, star) in (0..100).flat_map(|night| (0..300).map(move |star| (night, star))) {
        let bump = f64::from(star == 0) / (1.0 + (f64::from(night - 50) / 6.0).powi(2));
        let mag = 17.0 - bump + 0.02 * f64::from(night * night + 7 * star).sin();
        let about = match night {
            0 => ",,".into(),
            _ => format!("12:30:{:02}.{},-00:30:{:02},k{star}", star / 10, star % 10, night / 2),
        };
        let note = if night > 0 { HOSTILE } else { "" };
        text +=
            &format!("s{star},{}.{:03},{mag:.4},{about},{note}\n", 59000 + 3 * night, night * night % 997);
    }
    text
}

fn check(results: &[Row]) {
    assert_eq!(results.len(), 300);
    for row in results {
        let star: f64 = row["id"][1..].parse().unwrap();
        assert!((row["ra"].parse::<f64>().unwrap() - 187.5 - star / 2400.0).abs() < 1e-9, "{row:?}");
        assert_eq!(
            (&*row["dec"], &row["input_class"], &*row["note"]),
            ("-0.5", &format!("k{star}"), HOSTILE)
        );
    }
}

#[test]
fn each_object_has_its_first_position_and_cells_in_any_order_and_through_parts() {
    let (desk, keep) = (Desk::new(), "--keep-column class --keep-column note");
    let text = by_night();
    desk.write("a.csv", &text);
    let mut lines: Vec<&str> = text.lines().collect();
    lines[1..].sort();
    desk.write("grouped.csv", lines.join("\n"));
    for file in ["a.csv", "grouped.csv"] {
        let results = desk.ok(&format!("detect {file} {keep}")).stdout;
        check(&rows(&results));
        desk.ok(&format!("fit {file} {keep} --out part.parquet"));
        assert_eq!(desk.ok("screen part.parquet").stdout, results);
    }
    desk.ok(&format!("convert a.csv {keep} --out curves.parquet"));
    check(&rows(&desk.ok(&format!("detect curves.parquet {keep}")).stdout));
    assert!(rows(&desk.ok("detect a.csv --per object").stdout).iter().all(|row| row["dec"] == "-0.5"));
    assert!(desk.ok(&format!("detect a.csv {keep} --columns id,note")).stdout.starts_with("id,note\n"));
    desk.ok("fit a.csv --out bare.parquet");
    assert!(desk.run("screen part.parquet bare.parquet").stderr.contains("--keep-column"));
    assert!(desk.run("detect a.csv --keep-column redshift").stderr.contains("no column `redshift` to keep"));
}

#[test]
fn the_report_links_to_the_position_and_keeps_text_as_text() {
    let desk = Desk::new();
    desk.write("a.csv", by_night());
    desk.ok("detect a.csv --keep-column note --out results.csv --report report.html");
    let page = desk.read("report.html");
    for part in [
        "12:30:00.00 -00:30:00.0",
        "sim-coo?Coord=187.500000%20-0.500000",
        "vsx.aavso.org",
        "wis-tns.org",
        "On the sky",
        "note: &lt;img",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("<img") && !page.contains("src=\""));
}

#[test]
fn what_is_no_position_is_left_out_with_a_warning() {
    let desk = Desk::new();
    desk.write("a.csv", "id,mjd,mag,ra,dec\na,1,17,400,0\nb,1,17,-999,-999\nc,1,17,-10,90\n");
    let run = desk.ok("detect a.csv --quiet");
    let ra: Vec<String> =
        rows(&run.stdout).iter().map(|row| row["ra"].trim_end_matches(".0").into()).collect();
    assert!(ra == ["", "", "350"] && run.stderr.contains("no position"), "{ra:?} {}", run.stderr);
}

#[test]
#[ignore = "needs ../shared"]
fn positions_come_from_fits_headers_and_nested_tables() {
    let desk = Desk::with_shared();
    let kepler = rows(
        &desk.ok("detect shared/formats/kplr010002792-2009259160929_llc.fits --keep-column KEPLERID").stdout,
    );
    assert_eq!(
        [&kepler[0]["ra"], &kepler[0]["dec"], &kepler[0]["KEPLERID"]],
        ["287.86721", "46.98308", "10002792"]
    );
    assert!(
        rows(&desk.ok("detect shared/formats/hats-catalog").stdout).iter().all(|row| !row["dec"].is_empty())
    );
}

#[test]
fn a_first_row_without_position_or_field_leaves_them_to_the_next() {
    let desk = Desk::new();
    let row = |star: usize, night: usize| {
        let (field, dec) = if night < 2 { ("", ["-999", "nan"][star % 2]) } else { ("F1", "20") };
        let field = if star.is_multiple_of(3) { "F1" } else { field };
        format!("s{star},{night},15.{night},{field},10,{dec}\n")
    };
    let body: String = (0..600).flat_map(|star| (0..5).map(move |night| row(star, night))).collect();
    desk.write("a.csv", format!("id,mjd,mag,field,ra,dec\n{body}"));
    let read = rows(&desk.ok("convert a.csv --field-column field").stdout);
    assert!(read.len() == 3000 && read.iter().all(|row| row["dec"] == "20.0" && row["field"] == "F1"));
}
