#![doc = include_str!("../README.md")]

mod banded;
mod event;
mod extent;
mod features;
mod level;
mod predictor;
mod record;
mod search;
mod significance;

pub use event::BriefEvent;
pub use rowave_curve::{Band, Direction, LightCurve, ValueKind};

use crate::record::Record;
use crate::search::Search;

/// The events that go in `direction`, the most significant first. `None` if no band has a dense record. One that
/// several bands show is given once, in the band that shows it best.
pub fn brief_events(bands: &[Band], direction: Direction) -> Option<Vec<BriefEvent>> {
    let records = bands.iter().enumerate().flat_map(|(place, band)| Record::all_of(place, band.curve()));
    let searches: Vec<Search> = records.filter_map(Search::of).collect();
    let ways = if direction == Direction::Both { 2 } else { 1 };
    let log10_tries = ((ways * searches.len()) as f64).log10();
    let mut found: Vec<BriefEvent> =
        searches.iter().flat_map(|search| BriefEvent::all_of(search, direction, log10_tries)).collect();
    found.sort_by(|a, b| a.log10_p().total_cmp(&b.log10_p()).then(a.time().total_cmp(&b.time())));

    let mut events: Vec<BriefEvent> = Vec::with_capacity(found.len());
    for event in found {
        let is_seen = |better: &BriefEvent| {
            better.extent().contains(&event.time()) || event.extent().contains(&better.time())
        };
        if searches.len() == 1 || !events.iter().any(is_seen) {
            events.push(event);
        }
    }
    (!searches.is_empty()).then_some(events)
}
