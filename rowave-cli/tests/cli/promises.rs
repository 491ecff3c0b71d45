//! What every released version wrote still opens and gives its verdicts, and its flags are still accepted.

use std::path::{Path, PathBuf};

use crate::{Desk, rows};

fn releases() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let releases: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!releases.is_empty());
    releases
}

fn desk_of(release: &Path) -> Desk {
    let desk = Desk::new();
    for entry in std::fs::read_dir(release).unwrap().map(Result::unwrap) {
        desk.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    desk
}

/// Every released column is there with its value. Another processor rounds otherwise.
#[track_caller]
fn assert_covers(found: &str, released: &str) {
    let (found, released) = (rows(found), rows(released));
    assert_eq!(found.len(), released.len());
    for (found, released) in found.iter().zip(&released) {
        for (column, value) in released {
            let numbers = value.parse::<f64>().ok().zip(found[column].parse::<f64>().ok());
            let is_near = numbers.is_some_and(|(a, b)| (a - b).abs() <= 1e-4 * (1.0 + a.abs()));
            assert!(
                found[column] == *value || is_near,
                "{column} of {}: {} was {value}",
                released["id"],
                found[column]
            );
        }
    }
}

#[test]
fn released_parts_and_models_give_their_verdicts() {
    for desk in releases().iter().map(|release| desk_of(release)) {
        for preset in ["paper", "survey"] {
            assert_covers(
                &desk.ok(&format!("screen {preset}-part.parquet")).stdout,
                &desk.read(&format!("{preset}-screened.csv")),
            );
            let expected = desk.read(&format!("{preset}-model-results.csv"));
            let run = desk.ok(&format!("detect curves.parquet --model {preset}-model.json --quiet"));
            assert_covers(&run.stdout, &expected);
            assert_covers(
                &desk.ok(&format!("screen {preset}-part.parquet --model {preset}-model.json")).stdout,
                &expected,
            );
            assert_eq!(run.stderr, "");
        }
        desk.ok("simulate --events 3 --seed 77 --out more.csv");
        desk.ok("fit more.csv --preset paper --out more.parquet");
        let count = |arguments| rows(&desk.ok(arguments).stdout).len();
        assert_eq!(count("screen paper-part.parquet more.parquet"), count("screen paper-part.parquet") + 3);
    }
}

#[test]
fn every_released_flag_is_accepted() {
    for desk in releases().iter().map(|release| desk_of(release)) {
        let flags = desk.read("flags.txt");
        let flags: Vec<(&str, &str)> = flags.lines().filter_map(|line| line.split_once(' ')).collect();
        assert!(flags.len() > 200);
        for of_command in flags.chunk_by(|a, b| a.0 == b.0) {
            let help = desk.ok(&format!("{} --help", of_command[0].0)).stdout;
            let declared = |line: &str| {
                line.trim_start()
                    .starts_with('-')
                    .then(|| line.split([' ', ',']).map(String::from).collect::<Vec<_>>())
            };
            let known: Vec<String> = help.lines().filter_map(declared).flatten().collect();
            for (command, flag) in of_command {
                assert!(known.iter().any(|own| own == flag), "{command} {flag}");
            }
        }
    }
}
