//! A source of your own: a database that is read with a cursor, one query for each patch of sky.

use rowave_pipeline::curve::ValueKind;
use rowave_pipeline::engine::{Chunk, Engine, Input, IoError, Piece, Reader, Rows, Source, check_source};
use rowave_pipeline::sim::{Microlensing, Quiet, Signal, Simulator};
use rowave_pipeline::{Detector, Preset};

const PATCHES: usize = 4;
const STARS: u64 = 50;

/// It stands in for a connection. One star in ten of its table is lensed.
struct Database(Simulator);

impl Database {
    fn fetch(&self, star: u64) -> Piece {
        let signal: &dyn Signal = if star.is_multiple_of(10) { &Microlensing::default() } else { &Quiet };
        let curve = self.0.simulate(signal, star).curve;
        let mut piece = Piece::new(star.to_string(), ValueKind::Magnitude);
        (piece.time, piece.value) = (curve.time().into(), curve.value().into());
        piece.error = curve.error().unwrap_or_default().into();
        piece
    }
}

struct Cursor<'a> {
    database: &'a Database,
    stars: std::ops::Range<u64>,
}

impl Reader for Cursor<'_> {
    fn next_chunk(&mut self) -> Result<Option<Chunk>, IoError> {
        let pieces: Vec<Piece> = self.stars.by_ref().take(16).map(|star| self.database.fetch(star)).collect();
        Ok((!pieces.is_empty()).then(|| Rows::new(pieces).into()))
    }
}

impl Source for Database {
    fn inputs(&self) -> usize {
        PATCHES
    }

    fn open(&self, patch: usize) -> Result<Box<dyn Reader + '_>, IoError> {
        let first = patch as u64 * STARS;
        Ok(Box::new(Cursor { database: self, stars: first..first + STARS }))
    }

    fn input(&self, patch: usize) -> Input {
        Input::new(format!("patch {patch}"))
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let database = Database(Simulator::macho(1));
    check_source(&database)?;

    let detector = Detector::new(Preset::Survey)?;
    let results = detector.measure_source(&Engine::new(database))?.detections(detector.screen())?;
    let found: Vec<&str> =
        results.iter().filter(|r| r.is_candidate()).map(|r| r.measurement().id()).collect();
    println!("{} of {} stars are candidates", found.len(), results.len());
    assert!(found.len() >= 15 && found.iter().all(|id| id.ends_with('0')));
    Ok(())
}
