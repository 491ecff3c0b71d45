//! Small made-up inputs of kinds that are easily misread or misjudged. `cases/expected.csv` has the right results.

use std::collections::BTreeSet;
use std::path::Path;

use crate::{Desk, Row, rows};

/// What is wrong with the result of one case, if anything.
fn fault(folder: &Path, want: &Row) -> Option<String> {
    let mut command = Desk::new().command(&format!("detect --quiet {} {}", want["file"], want["options"]));
    let output = command.current_dir(folder).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    if !output.status.success() || !said.contains(&want["says"]) || said.is_empty() != want["says"].is_empty()
    {
        return Some(format!("it said `{said}`"));
    }
    let results = rows(&String::from_utf8_lossy(&output.stdout));
    let found: Vec<&Row> = results.iter().filter(|row| row["candidate"] == "true").collect();
    let ids: BTreeSet<&str> = found.iter().map(|row| &*row["id"]).collect();
    let are_right = match &*want["candidates"] {
        "" => true,
        "any" => !ids.is_empty(),
        "none" => ids.is_empty(),
        "quiet" => results.iter().all(|row| row["screened"] != "true"),
        list => ids == list.split(';').collect(),
    };
    let points: usize = results.iter().map(|row| row["n_obs"].parse::<usize>().unwrap()).sum();
    let holds = |column: &str, count: usize| want[column].is_empty() || want[column] == count.to_string();
    let peaks: Vec<f64> = found.iter().map(|row| row["t_peak"].parse().unwrap()).collect();
    let are_on_time = want["t_peak"]
        .parse()
        .ok()
        .is_none_or(|time: f64| peaks.iter().all(|peak| (peak - time).abs() <= 5.0));
    let meets = |cell: &str, right: &str| match right.split_once("..") {
        Some((low, high)) => {
            cell.parse().is_ok_and(|x: f64| (low.parse().unwrap()..=high.parse().unwrap()).contains(&x))
        }
        None => cell == right,
    };
    for (column, right) in want["check"].split(';').filter_map(|condition| condition.split_once('=')) {
        if let Some(row) = found.iter().find(|row| !meets(&row[column], right)) {
            return Some(format!("{column} is {}", row[column]));
        }
    }
    (!(are_right && holds("curves", results.len()) && holds("points", points) && are_on_time))
        .then(|| format!("{} curves, {points} points, candidates {ids:?} at {peaks:?}", results.len()))
}

#[test]
fn every_case_gives_its_expected_result() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let cases = rows(&std::fs::read_to_string(folder.join("expected.csv")).unwrap());
    let faults: Vec<String> = cases
        .iter()
        .filter_map(|want| Some(format!("{}: {}", want["file"], fault(&folder, want)?)))
        .collect();
    assert!(faults.is_empty() && !cases.is_empty(), "{faults:#?}");
}

#[test]
fn a_damaged_snana_pair_gets_an_answer_or_an_error() {
    let (desk, folder) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/snana"));
    let head = std::fs::read(folder.join("SIM_HEAD.FITS")).unwrap();
    desk.write("SIM_PHOT.FITS", std::fs::read(folder.join("SIM_PHOT.FITS")).unwrap());
    let places = (2880..head.len()).filter(|&at| head[at].is_ascii_digit() || (5760..5841).contains(&at));
    for (at, byte) in places.zip([b'9', 0xff, b'0', 1].into_iter().cycle()) {
        desk.write("SIM_HEAD.FITS", [&head[..at], &[byte], &head[at + 1..]].concat());
        let run = desk.run("convert SIM_HEAD.FITS");
        assert!(matches!(run.code, Some(0 | 1)), "byte {at}: {}", run.stderr);
    }
}

#[test]
fn the_summary_names_the_survey_and_what_was_done() {
    let desk = Desk::new();
    desk.write("a.txt", include_str!("../cases/zfps.txt"));
    let said = desk.ok("detect a.txt").stderr;
    for words in ["survey: ZTF forced photometry", "procstatus (all but 0 57 58 62)", "rescaled from zpdiff"]
    {
        assert!(said.contains(words), "{said}");
    }
}
