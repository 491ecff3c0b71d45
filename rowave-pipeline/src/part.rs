//! Parts: the first stage's measurements of one shard of a survey, as Parquet.

use std::collections::HashMap;
use std::path::Path;

use rowave_curve::{Direction, Dropped};
use rowave_io::ColumnType::{Float, Integer, Text};
use rowave_io::{Cell, Destination, Inputs, IoError, Schema, TableReader, TableWriter};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::error::Result;
use crate::measured::Store;
use crate::measurement::Character;
use crate::results::{SETTINGS_KEY, complete, padded};
use crate::{Error, Measured, Measurement, Settings, Statistics, Status, Summary};

const FORMAT_VERSION: u64 = 1;
const VERSION_KEY: &str = "rowave.part_version";
const FAILURES_KEY: &str = "rowave.failed_inputs";

fn schema(settings: &Settings) -> Schema {
    let schema = Schema::default()
        .with(Text, ["id", "band", "status"])
        .with(Integer, ["n_obs", "n_dropped", "n_bad_error", "n_flagged"])
        .with(Float, ["llr", "lpr", "sigma", "log10_p", "p_event", "t_peak", "amplitude", "duration"])
        .with(Text, ["direction", "field"])
        .with(Float, settings.features());
    complete(schema, settings).with_metadata(VERSION_KEY, FORMAT_VERSION.to_string())
}

fn to_row(measurement: &Measurement, features: usize, coefficients: usize) -> Vec<Cell<'_>> {
    let dropped = measurement.dropped;
    let counts = [measurement.n_obs, dropped.total(), dropped.bad_error, dropped.flagged]
        .map(|count| Cell::Integer(count as i64));
    let cells = measurement
        .name_cells()
        .into_iter()
        .chain(counts)
        .chain(measurement.statistic_cells())
        .chain(measurement.character_cells());
    cells
        .chain(padded(measurement.features().unwrap_or_default(), features))
        .chain(padded(&measurement.coefficients, coefficients))
        .collect()
}

/// `None` if the cells make no measurement.
fn from_row(cells: &[Cell], features: usize) -> Option<Measurement> {
    let ([id, band, status, n_obs, n_dropped, n_bad_error, n_flagged], rest) = cells.split_first_chunk()?;
    let ([llr, lpr, sigma, log10_p, p_event, t_peak, amplitude, duration, direction, field], rest) =
        rest.split_first_chunk()?;
    let (features, coefficients) = rest.split_at_checked(features)?;
    let count = |cell: &Cell| u64::try_from(cell.integer()?).ok();
    let number = |cell: &Cell| cell.float().unwrap_or(f64::NAN);

    let statuses =
        [Status::Ok, Status::TooFewPoints, Status::Constant, Status::NoTimeSpan, Status::NotConverged];
    let status = statuses.into_iter().find(|known| Some(known.name()) == status.text())?;
    let mut dropped = Dropped::default();
    (dropped.bad_error, dropped.flagged) = (count(n_bad_error)?, count(n_flagged)?);
    dropped.missing = count(n_dropped)?.checked_sub(dropped.total())?;
    let character = |direction| Character {
        features: features.iter().map(number).collect(),
        p_event: number(p_event),
        t_peak: number(t_peak),
        amplitude: number(amplitude),
        duration: number(duration),
        direction,
    };
    let is_fitted = status == Status::Ok;
    Some(Measurement {
        id: id.text()?.into(),
        band: band.text()?.into(),
        field: field.text()?.into(),
        status,
        n_obs: count(n_obs)?,
        dropped,
        statistics: is_fitted.then(|| Statistics {
            llr: number(llr),
            lpr: number(lpr),
            sigma: number(sigma),
            log10_p: number(log10_p),
        }),
        character: [Direction::Brighter, Direction::Fainter]
            .into_iter()
            .find(|way| Some(way.name()) == direction.text())
            .map(character),
        coefficients: coefficients.iter().filter(|_| is_fitted).map(number).collect(),
    })
}

/// Visits the measurements of parts that have these settings.
pub(crate) fn for_each(
    parts: &[TableReader],
    settings: &Settings,
    mut visit: impl FnMut(Measurement) -> Result<()>,
) -> Result<()> {
    let (schema, features) = (schema(settings), settings.features().count());
    parts.iter().try_for_each(|part| {
        let damaged = || IoError::invalid(part.path(), "the part is damaged: a row makes no measurement");
        part.for_each_row(&schema, |cells| visit(from_row(cells, features).ok_or_else(damaged)?))
    })
}

fn settings_of(part: &TableReader) -> Result<Settings> {
    let refuse = |cause: String| Error::from(IoError::invalid(part.path(), cause));
    match part.metadata(VERSION_KEY).and_then(|version| version.parse::<u64>().ok()) {
        None => Err(refuse("it is not a part. Parts are written by `rowave fit`.".into())),
        Some(found) if found > FORMAT_VERSION => Err(refuse(format!(
            "the part has format version {found}, and this release reads up to {FORMAT_VERSION}; upgrade rowave"
        ))),
        Some(_) => {
            match serde_json::from_str(part.metadata(SETTINGS_KEY).unwrap_or_default()).map(Settings) {
                Ok(settings) if settings.coefficients() <= 1 << 16 => Ok(settings),
                _ => Err(refuse("the part's settings are damaged".into())),
            }
        }
    }
}

/// Refuses a part whose rows are those of another, under whatever name, and counts the curves whose id and
/// band come more than once.
fn compare_rows(parts: &[TableReader]) -> Result<u64> {
    let schema = Schema::default().with(Text, ["id", "band"]).with(Float, ["llr"]);
    let (mut keys, mut contents) = (Vec::new(), HashMap::new());
    for part in parts {
        let (before, mut content) = (keys.len(), 0_u64);
        part.for_each_row(&schema, |cells| {
            let text = |index: usize| cells[index].text().unwrap_or_default().as_bytes();
            let key = xxh3_64_with_seed(text(1), xxh3_64(text(0)));
            keys.push(key);
            content =
                content.wrapping_add(xxh3_64_with_seed(&cells[2].float().unwrap_or(0.0).to_le_bytes(), key));
            Result::<()>::Ok(())
        })?;
        if let Some(twin) = contents.insert(content, part.path()).filter(|_| keys.len() > before) {
            return Err(IoError::invalid(
                part.path(),
                format!("the part is given twice: {} has the same rows", twin.display()),
            )
            .into());
        }
    }
    keys.sort_unstable();
    Ok(keys.windows(2).filter(|pair| pair[0] == pair[1]).count() as u64)
}

impl Measured {
    /// Opens parts, or folders of them, as one run. Parts with different settings are refused, and so is a
    /// part that is given twice.
    pub fn open_parts(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let mut parts = Vec::new();
        for path in paths {
            for file in Inputs::find(&[path])?.paths() {
                let not_parquet = |error: IoError| {
                    Error::Setting(format!("{error}. Parts are the Parquet files that `rowave fit` writes."))
                };
                parts.push(TableReader::open(file).map_err(not_parquet)?);
            }
        }
        let first = parts.first().ok_or_else(|| Error::Setting("there is no part to screen".into()))?;
        let settings = settings_of(first)?;
        for part in &parts {
            let own = settings_of(part)?;
            let differs = |(name, _): &(&str, &str)| own.get(name) != settings.get(name);
            let mut names = settings.iter().chain(own.iter());
            if let Some((name, _)) = names
                .clone()
                .find(|entry| entry.0 == "preset" && differs(entry))
                .or_else(|| names.find(differs))
            {
                let [here, there] = [&own, &settings].map(|settings| settings.get(name).unwrap_or("unset"));
                let cause = format!(
                    "its settings differ from those of {}: {name} is {here} here and {there} there",
                    first.path().display()
                );
                return Err(IoError::invalid(part.path(), cause).into());
            }
        }

        let mut warnings = Vec::new();
        let failures: u64 = parts
            .iter()
            .filter_map(|part| part.metadata(FAILURES_KEY)?.parse::<u64>().ok())
            .fold(0, u64::saturating_add);
        if failures > 0 {
            warnings.push(format!(
                "{failures} input files could not be read when these parts were fitted, and are missing"
            ));
        }
        if let repeats @ 1.. = compare_rows(&parts)? {
            warnings.push(format!(
                "{repeats} curves have the id and band of one in another part. Files that share an id, or without ids a name, should be fitted together"
            ));
        }
        Ok(Self { warnings, ..Self::new(settings, Store::Parts(parts)) })
    }

    /// Writes the measurements as a part, which must be Parquet.
    pub fn write_part(&mut self, destination: &Destination) -> Result<Summary> {
        if !destination.is_parquet() {
            return Err(Error::Setting("a part's name must end in .parquet".into()));
        }
        let failures = self.read_report().map_or(0, |report| report.failures.len());
        let mut table = TableWriter::create(
            destination,
            &schema(self.settings()).with_metadata(FAILURES_KEY, failures.to_string()),
        )?;
        let (features, coefficients, mut summary) =
            (self.settings().features().count(), self.settings().coefficients(), Summary::default());
        self.for_each(|measurement| {
            summary.add_measurement(&measurement);
            Ok(table.write_row(&to_row(&measurement, features, coefficients))?)
        })?;
        table.finish()?;
        Ok(summary)
    }
}
