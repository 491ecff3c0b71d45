//! Finds the peaks of a field that lie closer together than chance would bring them.

use serde::{Deserialize, Serialize};

use crate::BandMeasurement;

/// Peaks on one date are vetoed only if so tight a group is this unlikely anywhere in their field.
const CHANCE: f64 = 0.003;
/// Peaks are not taken to be known better than this share of the time for which the objects were watched.
const RESOLUTION: f64 = 1e-3;
/// Of a larger group, each stretch of so many is tight enough.
const LARGEST_GROUP: usize = 64;
/// The range of the logarithm of how long real events have been rising: in one survey, most lie within a factor of 7.
const RANGE_OF_RISES: f64 = 2.0;
/// That time is not taken to be known better than this share of it.
const RESOLUTION_OF_RISES: f64 = 0.05;

/// One event of one object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Peak {
    time: f64,
    duration: f64,
    span: f64,
    /// See [`EventDescription`](crate::measure::EventDescription).
    cut_off_after: Option<f64>,
    /// The times at which the same event peaks in bands that were searched apart.
    in_other_bands: Vec<f64>,
}

impl Peak {
    /// Those of an object's `bands`. An event that shows in several counts once, as the most significant sees it.
    pub(super) fn all_of(bands: &[&BandMeasurement]) -> Vec<Self> {
        let (mut bands, mut peaks) = (bands.to_vec(), Vec::<Self>::new());
        bands.sort_by(|a, b| a.log10_p.unwrap_or(0.0).total_cmp(&b.log10_p.unwrap_or(0.0)));
        for event in bands.iter().filter_map(|band| band.event.as_ref()) {
            let Some(span) = event.span else { continue };
            let is_same = |peak: &&mut Self| {
                (peak.time - event.t_peak).abs() <= 0.5 * peak.duration.max(event.duration)
            };
            match peaks.iter_mut().find(is_same) {
                Some(peak) => peak.in_other_bands.extend((peak.time != event.t_peak).then_some(event.t_peak)),
                None => peaks.push(Self {
                    time: event.t_peak,
                    duration: event.duration,
                    span,
                    cut_off_after: event.cut_off_after,
                    in_other_bands: Vec::new(),
                }),
            }
        }
        peaks
    }
}

/// The ascending times of the peaks that lie in groups of at least `fewest`: within half their duration of each
/// other, and closer than chance would bring them.
pub(super) fn crowded_dates(peaks: &[Peak], fewest: usize) -> Vec<f64> {
    let mut by_time: Vec<&Peak> = peaks.iter().collect();
    by_time.sort_by(|a, b| a.time.total_cmp(&b.time));
    let cut_off: Vec<&Peak> = by_time.iter().copied().filter(|peak| peak.cut_off_after.is_some()).collect();
    let empty = Group::new(peaks.len() - cut_off.len(), cut_off.len());
    let mut vetoed = in_groups(&by_time, fewest, empty);
    // At an end, real events lie between those that share a cause, unless they are ordered by their rises.
    for at_one_end in cut_off.chunk_by(|a, b| b.time - a.time <= 0.5 * a.duration.max(b.duration)) {
        let mut by_rise = at_one_end.to_vec();
        by_rise.sort_by(|a, b| a.cut_off_after.unwrap_or(0.0).total_cmp(&b.cut_off_after.unwrap_or(0.0)));
        vetoed.extend(in_groups(&by_rise, fewest, empty));
    }
    let mut dates: Vec<f64> =
        vetoed.iter().flat_map(|peak| peak.in_other_bands.iter().copied().chain([peak.time])).collect();
    dates.sort_by(f64::total_cmp);
    dates
}

/// The peaks that make an unlikely group with their neighbours in this order.
fn in_groups<'a>(peaks: &[&'a Peak], fewest: usize, empty: Group) -> Vec<&'a Peak> {
    let mut is_vetoed = vec![false; peaks.len()];
    for first in 0..peaks.len() {
        let mut group = empty;
        for (last, peak) in peaks.iter().enumerate().skip(first).take(LARGEST_GROUP.max(fewest)) {
            group.add(peak);
            if !group.is_of_one_date() {
                break;
            }
            if last - first + 1 >= fewest && group.ln_chance() < CHANCE.ln() {
                is_vetoed[first..=last].fill(true);
            }
        }
    }
    peaks.iter().zip(is_vetoed).filter(|(_, is_vetoed)| *is_vetoed).map(|(peak, _)| *peak).collect()
}

/// Some of a field's peaks of one sort, and the ways in which so many could have been chosen.
#[derive(Clone, Copy)]
struct Draw {
    among: usize,
    count: usize,
    ln_ways: f64,
}

impl Draw {
    fn add(&mut self) {
        // Any can be the first, and the others are a subset of the rest.
        self.ln_ways += ((self.among - self.count) as f64 / self.count.max(1) as f64).ln();
        self.count += 1;
    }
}

/// Consecutive peaks.
///
/// Events that an end of the record cuts off all seem to peak there, so their dates say nothing. What speaks for a
/// common cause is that they have been rising, or falling, for equally long.
#[derive(Clone, Copy)]
struct Group {
    first: f64,
    last: f64,
    duration: f64,
    span: f64,
    whole: Draw,
    cut_off: Draw,
    shortest_rise: f64,
    longest_rise: f64,
}

impl Group {
    fn new(whole: usize, cut_off: usize) -> Self {
        let [whole, cut_off] = [whole, cut_off].map(|among| Draw { among, count: 0, ln_ways: 0.0 });
        let [first, duration, span, shortest_rise] = [f64::INFINITY; 4];
        Self {
            first,
            last: f64::NEG_INFINITY,
            duration,
            span,
            whole,
            cut_off,
            shortest_rise,
            longest_rise: 0.0,
        }
    }

    fn add(&mut self, peak: &Peak) {
        (self.first, self.last) = (self.first.min(peak.time), self.last.max(peak.time));
        (self.duration, self.span) = (self.duration.min(peak.duration), self.span.min(peak.span));
        let Some(rise) = peak.cut_off_after else { return self.whole.add() };
        self.cut_off.add();
        (self.shortest_rise, self.longest_rise) = (self.shortest_rise.min(rise), self.longest_rise.max(rise));
    }

    fn width(&self) -> f64 {
        (self.last - self.first).max(RESOLUTION * self.span)
    }

    fn is_of_one_date(&self) -> bool {
        self.width() <= (0.5 * self.duration).max(RESOLUTION * self.span)
    }

    /// The logarithm of the number of such groups that chance would give in its field.
    fn ln_chance(&self) -> f64 {
        let same_date = (self.width() / self.span).ln();
        let same_rise =
            (self.longest_rise / self.shortest_rise).ln().max(RESOLUTION_OF_RISES) / RANGE_OF_RISES;
        let coincidences = match self.cut_off.count {
            0 => (self.whole.count - 1) as f64 * same_date,
            count => self.whole.count as f64 * same_date + (count - 1) as f64 * same_rise.min(1.0).ln(),
        };
        self.whole.ln_ways + self.cut_off.ln_ways + coincidences
    }
}
