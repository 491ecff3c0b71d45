//! What every released version wrote still opens and gives its verdicts, and its flags still run.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use crate::{Desk, STAR_HEADER, rows, star};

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

/// The results without what the shapes and the built-in classes say, which a model does not hold.
fn without_shapes(results: &str) -> String {
    let kept = results.lines().next().unwrap().split(',').take_while(|&column| column != "class").count();
    results.lines().map(|line| line.split(',').take(kept).collect::<Vec<_>>().join(",") + "\n").collect()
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

/// Correcting the test of visits may move its numbers, but no verdict that was plain.
#[track_caller]
fn assert_keeps_plain_verdicts(found: &str, released: &str) {
    let (found, released) = (rows(found), rows(released));
    assert_eq!(found.len(), released.len());
    for (found, released) in found.iter().zip(&released) {
        let exceeds =
            |column: &str, bound: f64| released[column].parse().is_ok_and(|value: f64| value > bound);
        let is_plain = exceeds("p_event", 0.9) || exceeds("log10_p", -1.0);
        assert!(released.keys().all(|column| found.contains_key(column)));
        assert!(!is_plain || found["candidate"] == released["candidate"], "{}", released["id"]);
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
            let expected = without_shapes(&desk.read(&format!("{preset}-model-results.csv")));
            let run = desk.ok(&format!("detect curves.parquet --model {preset}-model.json --quiet"));
            if desk.read(&format!("{preset}-model.json")).contains(r#""test": "visits""#) {
                assert_keeps_plain_verdicts(&run.stdout, &expected);
            } else {
                assert_covers(&run.stdout, &expected);
            }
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

/// Sets of flags that go together, with values. Between them they hold every released flag that commands share.
const SHARED_FLAGS: [&str; 3] = [
    "--preset survey --direction brighter --bands together --test visits --errors use --trend polynomial --trend-degree 1 \
     --wavelet db2 --grid-size 512 --basis-size 32 --noise student-t --dof 4 --prior-precision 0.02 --min-points 12 \
     --algorithm augmented --solver banded --instructions scalar --tolerance 1e-6 --max-iterations 900 --fdr 0.001 \
     --procedure bh --threshold 0.6 --veto-count 30 --date-veto-count 4 --all-features --coefficients --per object \
     --seed 2 --cadence eros2 --points 150 --years 2 --season-days 200 --event-kinds microlensing --variable-kinds mira \
     --einstein-time 20 --einstein-time-spread 0.3 --max-impact-parameter 0.5 --min-source-fraction 0.5 --filters 2 \
     --colour-share 0.5 --exposures 2 --bursts 1 --magnitudes 16 18 --depth 21 --error-floor 0.01 --error-spread 0.2 \
     --noise-dof 6 --outlier-share 0.01 --slow-trend 0.1 --red-noise 0.1 --visit-noise 0.2 --night-drift 0.1 \
     --season-noise 0.1 --excess-noise 0.1 --bad-nights 0.01 --steps 0.01 --offset-seasons 0.01 --blends 0.01 \
     --saturation 0.01 --ghosts 0.01 --hosts 0.01 --segments 2 --limits --threads 2 --quiet",
    "--model paper-model.json --tau 0.02 --trend-size 4 --cadence-from times.csv --values mag --id-column id \
     --time-column time --value-column mag --error-column mag_err --band-column band --field-column none \
     --segment-column none --limit-column none --flag-column none --zero-point-column none --as-of 51000 \
     --encoding utf-8 --keep-flagged",
    "--preset paper --basis-file basis.txt",
];

/// Each command with its own flags. `{}` stands for shared ones, and `screen` checks its own against `fit`'s part.
const COMMANDS: [&str; 14] = [
    "demo --out demo {}",
    "detect a.csv --out a.parquet --report a.html --resume {}",
    "fit a.csv --out part.parquet --resume {}",
    "screen part.parquet --out b.csv {}",
    "convert a.csv --out c.csv {}",
    "plot one.csv --id one --band r --wavelet-fit --out a.svg {}",
    "simulate --nulls 2 --events 2 --variables 2 --out d.csv --truth d-truth.csv {}",
    "train a.csv --labels truth.csv --event-labels event --ignore-labels none --events 60 --variables 60 --classes 0 \
     --classifier logistic --prior-scales 2 9 --out model.json {}",
    "train a.csv --inject --false-rate 0.1 --sample 50 --events 150 --variables 150 --out model.json",
    "inject a.csv --events 5 --out e.csv --truth e-truth.csv {}",
    "efficiency a.csv --events 5 --results a.parquet --out efficiency {}",
    "study --scale 0.001 --out study {}",
    "study --quick --preset paper --out study",
    "completions bash {}",
];

/// These were accepted and ignored, and are refused.
const IDLE: [(&str, &str); 4] = [
    ("inject", "--variable-kinds"),
    ("efficiency", "--variable-kinds"),
    ("study", "--veto-count"),
    ("study", "--date-veto-count"),
];

#[test]
fn every_released_flag_runs() {
    let texts: Vec<String> = releases()
        .iter()
        .map(|release| std::fs::read_to_string(release.join("flags.txt")).unwrap())
        .collect();
    let released: BTreeSet<(&str, &str)> =
        texts.iter().flat_map(|text| text.lines()).filter_map(|line| line.split_once(' ')).collect();
    assert!(texts.iter().all(|text| text.lines().count() > 200));
    let desk = desk_of(&releases()[0]);
    desk.ok("simulate --nulls 20 --events 20 --variables 20 --points 200 --out a.csv --truth truth.csv");
    desk.ok("simulate --nulls 5 --magnitudes 16 17 --out times.csv");
    desk.write("one.csv", STAR_HEADER.to_owned() + &star("one", "r", "", (300.0, 1.0)));
    let cosines =
        |cell: u32| (0..32).map(move |k| format!("{} ", (f64::from(k * (2 * cell + 1)) * PI / 128.0).cos()));
    desk.write("basis.txt", (0..64).map(|cell| cosines(cell).collect::<String>() + "\n").collect::<String>());

    let mut unused = released.clone();
    for (set, shared) in SHARED_FLAGS.iter().enumerate() {
        let shared: Vec<String> =
            shared.split("--").skip(1).map(|flag| format!("--{}", flag.trim())).collect();
        for line in COMMANDS.iter().filter(|line| set == 0 || line.contains("{}")) {
            let command = line.split(' ').next().unwrap();
            let is_taken = |flag: &&String| {
                let pair = (command, flag.split(' ').next().unwrap());
                released.contains(&pair) && !IDLE.contains(&pair)
            };
            let arguments =
                line.replace("{}", &shared.iter().filter(is_taken).cloned().collect::<Vec<_>>().join(" "));
            desk.ok(&arguments);
            unused.retain(|&(own, flag)| {
                own != command || !arguments.split_whitespace().any(|word| word == flag)
            });
        }
    }
    for (command, flag) in unused {
        if IDLE.contains(&(command, flag)) {
            let rest = if command == "study" { "--out study" } else { "a.csv" };
            desk.fails(&format!("{command} {rest} {flag} 3"), "would do nothing");
        } else {
            assert!(
                flag == "--help" && desk.ok(&format!("{command} --help")).stdout.contains("Usage"),
                "{command} {flag}"
            );
        }
    }
}
