//! Sources that are not files: resuming after a regroup, conflicts, setting aside, and the conformance check.

use std::sync::atomic::{AtomicUsize, Ordering};

use rowave_curve::{Object, ValueKind};
use rowave_engine::*;

fn point(id: usize, band: &str, time: usize) -> Piece {
    let mut piece = Piece::new(format!("s{id}"), ValueKind::Flux);
    (piece.band, piece.time, piece.value) = (band.into(), vec![time as f64], vec![1.0]);
    piece
}

/// Inputs that hand out seven pieces at a time. An id of `bad` makes its input fail.
struct Lists(Vec<Vec<Piece>>);

struct Cursor<'a>(std::slice::Chunks<'a, Piece>);

impl Reader for Cursor<'_> {
    fn next_chunk(&mut self) -> Result<Option<Chunk>, IoError> {
        match self.0.next() {
            Some(pieces) if pieces.iter().any(|piece| piece.id == "bad") => Err(IoError::cause("it broke")),
            pieces => Ok(pieces.map(|pieces| Rows::new(pieces.into()).into())),
        }
    }
}

impl Source for Lists {
    fn inputs(&self) -> usize {
        self.0.len()
    }

    fn open(&self, index: usize) -> Result<Box<dyn Reader + '_>, IoError> {
        Ok(Box::new(Cursor(self.0[index].chunks(7))))
    }

    fn input(&self, index: usize) -> Input {
        Input::new(format!("list {index}")).version(0)
    }
}

/// Objects `ids`, with ten points in each of two bands, in order of time or of id.
fn list(ids: std::ops::Range<usize>, by_time: bool) -> Vec<Piece> {
    let mut rows: Vec<(usize, usize)> = ids.flat_map(|id| (0..20).map(move |time| (id, time))).collect();
    rows.sort_by_key(|&(_, time)| if by_time { time } else { 0 });
    rows.into_iter().map(|(id, time)| point(id, ["g", "r"][time % 2], time)).collect()
}

fn shape(object: Object) -> Option<(String, usize, usize)> {
    Some((object.id().into(), object.bands().len(), object.points()))
}

#[test]
fn a_run_resumes_after_a_regroup() {
    let one_regrouped = || Lists(vec![list(0..50, false), list(50..100, true), list(100..3000, false)]);
    let all_regrouped = || Lists(vec![list(0..50, false), list(50..3000, true), vec![point(0, "i", 1)]]);
    for (source, stop_at, resumed) in
        [(one_regrouped as fn() -> Lists, "s2900", 2), (all_regrouped, "none", 3)]
    {
        let (folder, stops, calls) = (tempfile::tempdir().unwrap(), AtomicUsize::new(0), AtomicUsize::new(0));
        let (out, should_stop) = (folder.path().join("out"), || stops.load(Ordering::Relaxed) > 0);
        let work = |object: Object| {
            stops.fetch_add(usize::from(object.id() == stop_at), Ordering::Relaxed);
            shape(object)
        };
        // The first run is stopped, or else ends as one does that cannot write its output.
        let first = Engine::new(source()).beside(Some(&out)).stop_when(&should_stop).run("", work);
        assert_eq!(first.map(Scanned::keep_for_resume).is_err(), stop_at != "none");

        let work = |object| shape(object).inspect(|_| _ = calls.fetch_add(1, Ordering::Relaxed));
        let mut second = Engine::new(source()).beside(Some(&out)).resume(true).run("", work).unwrap();
        let records = second.records().unwrap();
        assert_eq!(
            (second.report().files_resumed, calls.into_inner()),
            (resumed, if resumed == 2 { 2900 } else { 0 })
        );
        assert_eq!(records, Engine::new(source()).run("", shape).unwrap().records().unwrap());
        assert!(
            records.len() == 3000
                && records.iter().all(|(id, bands, points)| (*bands, *points) == (2, 20) || id == "s0")
        );
    }
}

#[test]
fn a_curve_in_two_kinds_of_value_is_named_and_the_rest_is_finished() {
    let mut in_magnitudes = point(1, "g", 50);
    in_magnitudes.kind = ValueKind::Magnitude;
    let empty = Piece::new("s2", ValueKind::Magnitude);
    let mut scanned =
        Engine::new(Lists(vec![vec![empty], list(0..3, false), vec![in_magnitudes]])).run("", shape).unwrap();
    let mut records = scanned.records().unwrap();
    records.sort();
    assert_eq!(records, [("s0".into(), 2, 20), ("s1".into(), 2, 10), ("s2".into(), 2, 20)]);
    let messages: Vec<String> = scanned.report().left_out.iter().map(ToString::to_string).collect();
    assert!(
        messages.len() == 1
            && messages[0].starts_with("list 2: band `g` of `s1` has magnitudes here and fluxes in list 1")
    );
}

#[test]
fn rows_that_are_set_aside_come_back_whole_but_not_from_a_failed_input() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["a", "b"].map(|name| folder.path().join(name));
    let broken = [list(1..3, true), vec![point(1, "z", 0), Piece::new("bad", ValueKind::Flux)]].concat();
    let source = Lists(vec![list(0..4, true), broken, vec![point(1, "i", 0)]]);
    set_aside(&source, &files, |id| ["s1", "s3"].iter().position(|own| *own == id)).unwrap();
    let back = |file: &std::path::PathBuf| {
        Engine::new(SetAside::new(vec![file.clone()], Vec::new())).run("", shape)?.records()
    };
    assert_eq!(files.each_ref().map(back), [Ok(vec![("s1".into(), 3, 21)]), Ok(vec![("s3".into(), 2, 20)])]);
}

#[test]
fn the_check_rejects_broken_sources() {
    struct Restless(AtomicUsize);
    impl Source for Restless {
        fn inputs(&self) -> usize {
            1
        }
        fn open(&self, _: usize) -> Result<Box<dyn Reader + '_>, IoError> {
            Ok(Rows::new(vec![point(self.0.fetch_add(1, Ordering::Relaxed), "", 0)]).into_reader())
        }
    }
    let mut uneven = point(0, "", 0);
    uneven.error = vec![0.1; 2];
    let verdict = |source: &dyn Source| check_source(source).unwrap_err().to_string();
    assert_eq!(check_source(&Lists(vec![list(0..3, true)])), Ok(()));
    assert!(verdict(&Lists(vec![vec![uneven]])).contains("1 times but 2 errors"));
    assert!(verdict(&Restless(0.into())).contains("other rows"));
}
