use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use rowave_pipeline::curve::{Dropped, ValueKind};
use rowave_pipeline::io::{CurveWriter, Scan};

use crate::Outcome;
use crate::flags::{InputFlags, destination, find_inputs, options};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave convert lm0010n22323.time
  rowave convert downloads/ --values mag --out curves.parquet";

/// Write the curves exactly as they were read, as one long table
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    /// Files, folders (searched recursively), or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The curves, as .csv, .csv.gz or .parquet [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

impl Convert {
    pub fn run(self, terminal: &Terminal) -> Result<Outcome> {
        let (out, read) = (
            destination(self.out.as_deref())?,
            options([serde_json::to_value(self.input)?])?.read_options()?,
        );
        let inputs = find_inputs(&self.inputs, out.regular_file())?;
        let mut scanned = Scan::new(&inputs, &read)
            .beside(&out)
            .progress(&terminal.progress(&inputs))
            .run("convert", Some)?;
        let outcome = terminal.reading(scanned.report())?;

        let (mut kind, mut has_fields, mut curves, mut points, mut dropped) =
            (None, false, 0, 0, Dropped::default());
        for batch in scanned.batches()? {
            for named in batch? {
                kind = if points == 0 { Some(named.curve().kind()) } else { kind };
                has_fields |= !named.field().is_empty();
                (curves, points) = (curves + 1, points + named.curve().len() as u64);
                dropped += named.curve().dropped();
            }
        }
        let settings = serde_json::json!({ "columns": scanned.report().columns }).to_string();
        let mut writer = CurveWriter::create(
            &out,
            kind.or(read.values).unwrap_or(ValueKind::Magnitude),
            has_fields,
            &settings,
        )?;
        scanned.batches()?.try_for_each(|batch| batch?.iter().try_for_each(|named| writer.write(named)))?;
        writer.finish()?;
        terminal.curves(curves, points, dropped);
        terminal.wrote(self.out.as_deref());
        Ok(outcome)
    }
}
