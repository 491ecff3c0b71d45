//! The command, run as its users run it.

mod cases;
mod classes;
mod detect;
mod efficiency;
mod flags;
mod flares;
mod formats;
mod injection;
mod objects;
mod overwriting;
mod pictures;
mod plugins;
mod positions;
mod profiles;
mod promises;
mod rows;
mod scale;
mod surveys;
mod train;
mod verdicts;

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

type Row = HashMap<String, String>;

/// A scratch folder to run in.
struct Desk(tempfile::TempDir);

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `curves.csv` and `truth.csv`: 40 nulls, 30 events and 30 variables.
    fn with_survey() -> Self {
        let desk = Self::new();
        desk.ok("simulate --nulls 40 --events 30 --variables 30 --seed 1 --out curves.csv --truth truth.csv");
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rowave"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn ok(&self, arguments: &str) -> Run {
        let run = self.run(arguments);
        assert_eq!(run.code, Some(0), "{arguments}: {}", run.stderr);
        run
    }

    #[track_caller]
    fn fails(&self, arguments: &str, message: &str) {
        let run = self.run(arguments);
        assert!(
            matches!(run.code, Some(1 | 2)) && run.stderr.contains(message),
            "{arguments}: {:?} {}",
            run.code,
            run.stderr
        );
    }

    /// Makes `shared` here stand for the real data beside the checkout.
    #[cfg(unix)]
    fn with_shared() -> Self {
        let desk = Self::new();
        std::os::unix::fs::symlink(
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared"),
            desk.path("shared"),
        )
        .unwrap();
        desk
    }
}

/// The CSV rows `id,band,field,time,mag,mag_err` of a star that brightens by `height` at `peak`.
fn star(id: &str, band: &str, field: &str, (peak, height): (f64, f64)) -> String {
    let phase = f64::from(
        id.bytes()
            .chain(band.bytes())
            .fold(0_u16, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())),
    );
    let row = |t: f64| {
        let mag = 18.0 - height / (1.0 + ((t - peak) / 8.0).powi(2)) + 0.03 * (t * t + phase * t).sin();
        format!("{id},{band},{field},{t},{mag:.4},0.02\n")
    };
    (0..600).map(f64::from).map(row).collect()
}

const STAR_HEADER: &str = "id,band,field,time,mag,mag_err\n";

fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// The share of the results whose label row has `value` in `column` that have `flag` set.
fn share(results: &[Row], labels: &[Row], (column, value): (&str, &str), flag: &str) -> f64 {
    let by_id: HashMap<&str, &Row> = results.iter().map(|row| (row["id"].as_str(), row)).collect();
    let flags: Vec<bool> = labels
        .iter()
        .filter(|row| row[column] == value)
        .map(|row| by_id[&*row["id"]][flag] == "true")
        .collect();
    flags.iter().filter(|&&flag| flag).count() as f64 / flags.len() as f64
}
