use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use rowave_pipeline::curve::{Band, ValueKind};
use rowave_pipeline::engine::{Engine, Scanned};
use rowave_pipeline::io::{CurveColumns, CurveWriter, Files, Inputs, ReadOptions, TableReader, read_header};
use rowave_pipeline::{Object, Options, Summary};

use crate::Outcome;
use crate::paths::destination;
use crate::terminal::{Terminal, count, say, warn};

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
    /// Give upper limits rows too, with no value and a column `upper_limit`
    #[arg(long)]
    limits: bool,
}

impl Convert {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        let (out, read, mut inputs) =
            (destination(self.out.as_deref())?, options.read_options()?, Inputs::find(&self.inputs)?);
        let earlier = out.regular_file().filter(|path| inputs.contains(path));
        if let Some(path) = earlier {
            inputs.exclude(path);
            ensure!(
                is_ours(path) && !inputs.is_empty(),
                "{}: it is an input, and would be overwritten. Choose another name.",
                path.display()
            );
        }
        let progress = terminal.progress(&inputs);
        let mut scanned = Engine::new(Files::new(&inputs, &read))
            .beside(out.regular_file())
            .progress(&progress)
            .run("convert", Some)?;
        drop(progress);
        let mut outcome = terminal.reading(scanned.report())?;
        let (columns, summary) = self.survey(&mut scanned, read.values)?;
        earlier.into_iter().try_for_each(|path| require_nothing_lost(path, &mut scanned, columns.kind))?;

        let settings = serde_json::json!({ "columns": scanned.report().columns }).to_string();
        let (mut writer, mut others) =
            (CurveWriter::keeping(&out, columns, &read.keep_columns, &settings)?, (0, None));
        for batch in scanned.batches()? {
            for object in batch? {
                for band in object.bands() {
                    if band.curve().kind() == columns.kind {
                        writer.write_band(&object, band)?;
                    } else if band.curve().len() + band.curve().limits().len() > 0 {
                        others = (others.0 + 1, others.1.or_else(|| Some(object.id().to_owned())));
                    }
                }
            }
        }
        warn(writer.warning().as_slice());
        writer.finish()?;
        if let (curves, Some(id)) = others {
            let (curves, kind) = (count(curves, "curve"), columns.kind.name());
            say(format_args!(
                "error: the table has {kind} values, so it lacks {curves} of the other kind, such as `{id}`. Convert each kind on its own."
            ));
            outcome = Outcome::Partial;
        }
        terminal.curves(&summary);
        if summary.limits > 0 && !self.limits {
            terminal.line("limits", "are left out; --limits writes them");
        }
        terminal.wrote(self.out.as_deref());
        Ok(outcome)
    }

    /// The columns that the objects need, and their counts. The first points decide the kind of value.
    fn survey(
        &self,
        scanned: &mut Scanned<Object>,
        kind: Option<ValueKind>,
    ) -> Result<(CurveColumns, Summary)> {
        let (mut columns, mut summary) =
            (CurveColumns::new(kind.unwrap_or(ValueKind::Magnitude)), Summary::default());
        columns.limits = self.limits;
        for batch in scanned.batches()? {
            for object in batch? {
                summary.objects += 1;
                columns.fields |= !object.field().is_empty();
                columns.positions |= object.position().is_some();
                for curve in object.bands().iter().map(Band::curve) {
                    columns.kind = if summary.points == 0 { curve.kind() } else { columns.kind };
                    columns.segments |= curve.segments().is_some();
                    summary.curves += 1;
                    summary.points += curve.len() as u64;
                    summary.limits += curve.limits().len() as u64;
                    summary.dropped += curve.dropped();
                }
            }
        }
        Ok((columns, summary))
    }
}

/// Whether the file looks like one that this command wrote.
fn is_ours(path: &Path) -> bool {
    match TableReader::open(path) {
        Ok(table) => {
            table.metadata("rowave.settings").is_some_and(|settings| settings.starts_with("{\"columns\""))
        }
        Err(_) => read_header(path).is_ok_and(|header| header.starts_with("id,band,time,")),
    }
}

/// An earlier output looks like any other table of curves, so it is replaced only if the new one has them all.
fn require_nothing_lost(earlier: &Path, scanned: &mut Scanned<Object>, kind: ValueKind) -> Result<()> {
    let hashes = |object: Object| {
        object.into_curves().filter(|named| !named.curve().is_empty()).map(|named| {
            let (mut hasher, curve) = (DefaultHasher::new(), named.curve());
            // CSV puts a `'` before an id that looks like a formula.
            (named.id().trim_start_matches('\''), named.band(), curve.kind() == kind).hash(&mut hasher);
            curve.time().iter().chain(curve.value()).for_each(|number| hasher.write_u64(number.to_bits()));
            hasher.finish()
        })
    };
    let mut kept = HashSet::new();
    scanned
        .batches()?
        .try_for_each(|batch| batch.map(|objects| kept.extend(objects.into_iter().flat_map(hashes))))?;
    let (inputs, read) = (Inputs::find(&[earlier])?, ReadOptions::default());
    let mut lost = Engine::new(Files::new(&inputs, &read))
        .run("", |object| hashes(object).find(|hash| !kept.contains(hash)))?;
    ensure!(
        lost.report().failures.is_empty() && lost.records()?.is_empty(),
        "{}: it is an input with curves that the others lack, and would be overwritten. Choose another name, or remove it.",
        earlier.display()
    );
    Ok(())
}
