//! FITS tables, read in one pass so that they can be compressed.

mod cards;
mod column;
mod heap;
mod snana;
mod table;

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use rowave_engine::{Chunk, Rows};

use self::cards::Cards;
use self::heap::Heap;
use self::snana::Objects;
use self::table::{Batch, Shape, Table};
use crate::error::{IoError, Result};
use crate::format::{FURTHER_TABLES, Format};
use crate::layout::{Context, Layout};
use crate::text::bytes::Stream;

const CHUNK_BYTES: u64 = 1 << 20;

pub(crate) struct FitsSource {
    stream: Stream,
    table: Arc<Table>,
    heap: Option<Heap>,
    objects: Option<Objects>,
    /// The first rows, which are read when it is opened.
    first: Option<Batch>,
    rows_left: u64,
    /// What lies between the rows and the next header, until the rest of the file has been looked at.
    trailing_bytes: Option<u64>,
    context: Context,
}

/// Skips to the rows of the next table of light curves. The inner error says why there is none.
fn next_table(stream: &mut Stream, context: &mut Context) -> Result<Result<(Table, Cards)>> {
    let mut refusal = None;
    while let Some(cards) = Cards::read(stream)? {
        cards.text("TELESCOP").into_iter().for_each(|name| context.telescope = name.to_lowercase());
        cards.all().for_each(|(name, value)| context.offer(name, value));
        match Shape::of(&cards)
            .and_then(|shape| shape.map(|shape| Table::new(shape, &cards, context)).transpose())
        {
            Ok(Some(table)) => return Ok(Ok((table, cards))),
            Ok(None) => (),
            Err(error) => refusal = refusal.or(Some(error)),
        }
        io::copy(&mut stream.take(cards.data_bytes()?), &mut io::sink())?;
    }
    Ok(Err(refusal.unwrap_or_else(|| IoError::cause("the FITS file has no table"))))
}

impl FitsSource {
    /// `head` is the file that would name its objects, if it is one of SNANA's.
    pub(crate) fn open(mut stream: Stream, head: Option<&Path>, context: &Context) -> Result<Self> {
        let mut context = context.clone();
        let (table, cards) = next_table(&mut stream, &mut context)??;
        let rows_left = cards.count("NAXIS2", None)?;
        let heap = (!table.in_heap().is_empty()).then(|| Heap::copy(&mut stream, &cards)).transpose()?;
        let rest = cards.data_bytes()?.saturating_sub(rows_left.saturating_mul(table.shape.row_bytes as u64));
        let trailing_bytes = Some(if heap.is_some() { 0 } else { rest });
        let mut source = Self {
            stream,
            table: table.into(),
            heap,
            objects: None,
            first: None,
            rows_left,
            trailing_bytes,
            context,
        };
        let (table, first) = (source.table.clone(), source.batch()?);
        if table.layout.profile.name == "SNANA"
            && table.layout.id.is_empty()
            && source.context.options.id_column.is_none()
        {
            let has_separators =
                first.rows.chunks_exact(table.shape.row_bytes).any(|row| snana::is_separator(&table, row));
            source.objects =
                head.map(Objects::listed_in).transpose()?.or(has_separators.then_some(Objects::Counted(1)));
        }
        drop(table);
        if let (Some(objects), Some(table)) = (&source.objects, Arc::get_mut(&mut source.table)) {
            match objects {
                Objects::Listed(all, _) => {
                    table.layout.notes.push("ids taken from the HEAD file instead".into());
                    let is_wanted = source.context.options.ra_column.is_none();
                    table.positions = all
                        .iter()
                        .filter(|_| is_wanted)
                        .filter_map(|object| Some((object.id.clone(), object.position?)))
                        .collect();
                }
                Objects::Counted(_) => table.layout.warnings.push(snana::NO_HEAD.into()),
            }
        }
        source.first = Some(first).filter(|first| !first.rows.is_empty());
        Ok(source)
    }

    fn batch(&mut self) -> Result<Batch> {
        let row_bytes = self.table.shape.row_bytes as u64;
        let rows = self.rows_left.min(CHUNK_BYTES.div_ceil(row_bytes));
        let mut batch = Batch::default();
        if let Some(heap) = &mut self.heap {
            // Most rows of so many would be read again and again.
            batch = heap.batch(&self.table, rows.min(1024), CHUNK_BYTES)?;
        } else if (&mut self.stream).take(rows * row_bytes).read_to_end(&mut batch.rows)? as u64
            != rows * row_bytes
        {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        self.rows_left -= batch.rows.len() as u64 / row_bytes;
        Ok(batch)
    }

    /// A warning if another table of light curves follows.
    fn look_further(&mut self) -> Result<Option<Chunk>> {
        let Some(trailing) = self.trailing_bytes.take() else { return Ok(None) };
        self.objects.iter().try_for_each(Objects::finish)?;
        io::copy(&mut (&mut self.stream).take(trailing), &mut io::sink())?;
        let has_more = next_table(&mut self.stream, &mut self.context).is_ok_and(|table| table.is_ok());
        Ok(has_more.then(|| {
            let mut rows = Rows::default();
            rows.warnings.push(FURTHER_TABLES.into());
            rows.into()
        }))
    }
}

impl Format for FitsSource {
    fn layout(&self) -> Option<&Layout> {
        Some(&self.table.layout)
    }

    fn names_objects(&self) -> bool {
        self.objects.is_some() || !self.table.layout.id.is_empty()
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        let mut batch = match self.first.take() {
            Some(first) => first,
            None if self.rows_left == 0 => return self.look_further(),
            None => self.batch()?,
        };
        let table = self.table.clone();
        self.objects.iter_mut().for_each(|objects| batch.ids = objects.runs(&table, &batch.rows));
        Ok(Some(Chunk::new(batch.rows.len() + batch.arrays.len(), move || table.parse(&batch))))
    }
}
