//! Several parts as one run.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use rayon::prelude::*;
use rowave_io::ColumnType::{Float, Text};
use rowave_io::{Inputs, IoError, Schema, TableBlock, TableReader, distinct_ids};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::format::{columns_of, continues, failures_of, read, settings_of, tests};
use crate::error::{Error, Result};
use crate::judge::Tests;
use crate::results::blocks::blocks_at_once;
use crate::settings::{CHOSEN, CLASSES, FITS, KEPT, READING, ROWS, flag_of};
use crate::{ObjectMeasurement, Settings, StopFlag};

/// These options of reading choose the rows or the columns, so parts must agree in them. The others only say where things are in
/// the files, which may differ between shards.
const MUST_AGREE: [&str; 2] = ["read.keep_flagged", KEPT];

pub(crate) struct Parts {
    files: Vec<TableReader>,
    pub settings: Settings,
    pub warnings: Vec<String>,
    /// The id of each object that is named after a file, if another part has a file of that name.
    ids: HashMap<String, String>,
}

impl Parts {
    pub(crate) fn open(inputs: &[Inputs]) -> Result<Self> {
        let not_parquet = |error: IoError| {
            Error::Setting(format!("{error}. Parts are the Parquet files that `rowave fit` writes."))
        };
        let files =
            inputs.iter().flat_map(Inputs::paths).map(|file| TableReader::open(file).map_err(not_parquet));
        let files = files.collect::<Result<Vec<_>>>()?;
        let (settings, mut warnings) = shared_settings(&files)?;
        if let failures @ 1.. = files.iter().map(failures_of).fold(0, u64::saturating_add) {
            warnings.push(format!(
                "{failures} input files could not be read when these parts were fitted, and are missing"
            ));
        }
        let mut parts = Self { ids: ids_of_namesakes(&files)?, files, settings, warnings };
        if let repeats @ 1.. = parts.compare_rows()? {
            parts.warnings.push(format!(
                "{repeats} objects have the id of one in another part, and are judged apart. Fit all rows of an object together"
            ));
        }
        Ok(parts)
    }

    /// Gives each block, with the place of its part, to `read` on any thread, and the results to `visit` in order.
    fn in_blocks<T: Send>(
        &self,
        read: &(dyn Fn(usize, &TableBlock) -> Result<T> + Sync),
        visit: &mut dyn FnMut(usize, T) -> Result<()>,
    ) -> Result<()> {
        let mut waiting = Vec::new();
        for (place, part) in self.files.iter().enumerate() {
            waiting.extend(part.blocks()?.into_iter().map(|block| (place, block)));
            while waiting.len() >= if place + 1 < self.files.len() { blocks_at_once() } else { 1 } {
                let some = waiting.par_drain(..blocks_at_once().min(waiting.len()));
                let some = some
                    .map(|(place, block)| Ok((place, read(place, &block)?)))
                    .collect::<Result<Vec<_>>>()?;
                some.into_iter().try_for_each(|(place, found)| visit(place, found))?;
            }
        }
        Ok(())
    }

    pub(crate) fn tests(&self, stop: &StopFlag) -> Result<Tests> {
        let mut all = Tests::default();
        // Growing would hold two copies. What is not used is not touched, and a refusal does no harm.
        _ =
            all.log10_p.try_reserve_exact(
                self.files.iter().map(TableReader::rows).fold(0, u64::saturating_add) as usize,
            );
        self.in_blocks(&|place, block| tests(&self.files[place], block), &mut |_, tests: Tests| {
            all.log10_p.extend(tests.log10_p);
            all.has_fields |= tests.has_fields;
            stop.check()
        })?;
        Ok(all)
    }

    /// Visits each object. With `for_vetoes`, it has only what they need.
    pub(crate) fn for_each(
        &self,
        for_vetoes: bool,
        visit: &mut dyn FnMut(ObjectMeasurement) -> Result<()>,
    ) -> Result<()> {
        let mut rename = |mut object: ObjectMeasurement| {
            for band in object.bands.iter_mut().filter(|band| !self.ids.is_empty() && !band.file.is_empty()) {
                self.ids.get(&band.file).into_iter().for_each(|id| band.id.clone_from(id));
            }
            visit(object)
        };
        let read = |place: usize, block: &TableBlock| {
            read(block, &columns_of(&self.files[place], &self.settings, for_vetoes), &self.settings)
        };
        let mut open: Option<(usize, ObjectMeasurement)> = None;
        self.in_blocks(&read, &mut |place, objects| {
            for (index, mut object) in objects.into_iter().enumerate() {
                if let Some((_, earlier)) = open.as_mut().filter(|open| index == 0 && open.0 == place)
                    && object.bands.iter().all(|band| continues(&earlier.bands, band))
                {
                    earlier.bands.append(&mut object.bands);
                } else if let Some((_, earlier)) = open.replace((place, object)) {
                    rename(earlier)?;
                }
            }
            Ok(())
        })?;
        open.map_or(Ok(()), |(_, last)| rename(last))
    }

    /// Refuses a part whose rows are those of another, under whatever name, and counts the ids that are in more
    /// than one part.
    fn compare_rows(&self) -> Result<u64> {
        let of_part = |part: &TableReader| {
            let schema = Schema::default()
                .with(Float, ["llr"])
                .with(Text, ["id", "band"])
                .with(Text, part.has_column("file").then_some("file"));
            let (mut own, mut content) = (Vec::new(), 0_u64);
            part.for_each_row(&schema, |cells| {
                let text = |index: usize| cells.get(index).and_then(|cell| cell.text()).unwrap_or_default();
                let key = xxh3_64(self.ids.get(text(3)).map_or(text(1), String::as_str).as_bytes());
                let row = xxh3_64_with_seed(
                    &cells[0].float().unwrap_or(0.0).to_le_bytes(),
                    xxh3_64_with_seed(text(2).as_bytes(), key),
                );
                own.push(key);
                content = content.wrapping_add(row);
                Result::<()>::Ok(())
            })?;
            own.sort_unstable();
            own.dedup();
            Ok((own, content))
        };
        let all = self
            .files
            .par_iter()
            .filter(|_| self.files.len() > 1)
            .map(of_part)
            .collect::<Result<Vec<_>>>()?;
        let (mut keys, mut contents) = (Vec::new(), HashMap::new());
        for (part, (mut own, content)) in self.files.iter().zip(all) {
            if let Some(twin) = contents.insert(content, part.path()).filter(|_| !own.is_empty()) {
                let cause = format!("the part is given twice: {} has the same rows", twin.display());
                return Err(IoError::invalid(part.path(), cause).into());
            }
            keys.append(&mut own);
        }
        keys.par_sort_unstable();
        Ok(keys.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).count() as u64)
    }
}

/// The settings of the first part, and a warning for each option of reading in which another may differ.
fn shared_settings(parts: &[TableReader]) -> Result<(Settings, Vec<String>)> {
    let first = parts.first().ok_or_else(|| Error::Setting("there is no part to screen".into()))?;
    let (mut settings, mut warnings) = (settings_of(first)?, HashMap::new());
    // A part of format 1 does not say how it was read.
    let mut first_with_reading = None;
    for part in parts {
        let mut own = settings_of(part)?;
        // A default is the same whether or not it was spelt out.
        own.0.remove(CHOSEN);
        settings.get(CHOSEN).into_iter().for_each(|chosen| own.set(CHOSEN, chosen));
        // If any part has not fitted every object, the run has not.
        if own.get(ROWS) != settings.get(ROWS) {
            [&mut settings, &mut own].into_iter().for_each(|all| all.set(ROWS, "screened"));
        }
        for name in [CLASSES, FITS] {
            let known = settings.get(name).or(own.get(name)).map(String::from);
            for all in [&mut settings, &mut own] {
                known.iter().for_each(|known| _ = all.0.entry(name.into()).or_insert(known.clone()));
            }
        }
        if let Some((name, here, there)) =
            own.differences(&settings).find(|(name, ..)| !name.starts_with(READING))
        {
            let cause = format!(
                "its settings differ from those of {}: {name} is {} here and {} there",
                first.path().display(),
                here.replace('\n', ", "),
                there.replace('\n', ", ")
            );
            return Err(IoError::invalid(part.path(), cause).into());
        }
        if !own.has_reading() {
            continue;
        }
        let (other, theirs) = first_with_reading.get_or_insert_with(|| (part.path().display(), own.clone()));
        for (name, here, there) in own.differences(theirs).filter(|(name, ..)| name.starts_with(READING)) {
            let cause = format!(
                "it was read otherwise than {other}: {} is {here} here and {there} there",
                flag_of(name)
            );
            let error = IoError::invalid(part.path(), cause);
            if MUST_AGREE.contains(&name) {
                return Err(error.into());
            }
            warnings.entry(name.to_owned()).or_insert(error.to_string());
        }
    }
    Ok((settings, Vec::from_iter(warnings.into_values().collect::<BTreeSet<_>>())))
}

/// Each shard named its files' objects without knowing of the others. This names them as one run would have.
fn ids_of_namesakes(parts: &[TableReader]) -> Result<HashMap<String, String>> {
    let schema = Schema::default().with(Text, ["file", "id"]);
    let of_part = |part: &TableReader| {
        let mut given = Vec::new();
        part.for_each_row(&schema, |cells| {
            let named = cells[0].text().filter(|file| !file.is_empty()).zip(cells[1].text());
            given.extend(named.map(|(file, id)| (file.to_owned(), id.to_owned())));
            Result::<()>::Ok(())
        })?;
        Ok(given)
    };
    let named = parts.par_iter().filter(|part| parts.len() > 1 && part.has_column("file"));
    let given: HashMap<String, String> =
        named.map(of_part).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    let ids = distinct_ids(&given.keys().map(Path::new).collect::<Vec<_>>());
    // An id never gets shorter: its shard may have known namesakes whose rows have ids of their own.
    let changed = given.into_iter().zip(ids).filter(|((_, earlier), id)| id.len() > earlier.len());
    Ok(changed.map(|((file, _), id)| (file, id)).collect())
}
