//! Every brief event of a dense record, such as the flares of a spotted star.
//!
//! A record is dense if it has hundreds of evenly spaced exposures. It then shows what its star does at each width, so
//! it needs no detrending: [`brief_events`] learns to predict it, judges each width against that, sets the best event
//! aside, and looks again. Times may be in any unit.
//!
//! ```
//! use rowave_dense::{Band, Direction, LightCurve, ValueKind, brief_events};
//!
//! let time: Vec<f64> = (0..3000).map(f64::from).collect();
//! let flare = |t: f64, start: f64| if t < start { 0.0 } else { 20.0 * ((start - t) / 4.0).exp() };
//! let star = |&t: &f64| 1000.0 + 50.0 * (t / 90.0).sin() + flare(t, 700.0) + flare(t, 2100.0) + (t * t).sin();
//! let curve = LightCurve::new(ValueKind::Flux, time.clone(), time.iter().map(star).collect())?;
//!
//! let events = brief_events(&[Band::new("TESS", curve)], Direction::Brighter).expect("the record is dense");
//! let mut peaks: Vec<f64> = events.iter().filter(|event| event.log10_p() < -3.0).map(|event| event.time()).collect();
//! peaks.sort_by(f64::total_cmp);
//! assert_eq!(peaks, [700.0, 2100.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
