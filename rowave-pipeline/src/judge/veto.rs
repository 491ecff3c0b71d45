//! The vetoes, which judge a candidate by the others of its field.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{BandMeasurement, Screen};

/// Peaks on one date are vetoed only if so tight a group is this unlikely anywhere in their field.
const CHANCE: f64 = 0.003;
/// Peaks are not taken to be known better than this share of the time for which the objects were watched.
const RESOLUTION: f64 = 1e-3;
/// Of a larger group, each stretch of so many is tight enough.
const LARGEST_GROUP: usize = 64;

/// Why a would-be candidate is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VetoReason {
    /// Its field has too many candidates.
    Field,
    /// Others of its field peak on the same date, which points to a bad exposure.
    Date,
}

impl VetoReason {
    /// As the `veto_reason` column writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Field => "field",
            Self::Date => "date",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Peak {
    time: f64,
    duration: f64,
    span: f64,
}

/// The candidate objects of each field before the vetoes: all that those need to know of a run. The shards of a
/// distributed run each gather theirs, and [`merge`](Self::merge) them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FieldCandidates(BTreeMap<String, (u64, Vec<Peak>)>);

impl From<BTreeMap<String, u64>> for FieldCandidates {
    /// From counts alone, with which there is no date veto.
    fn from(counts: BTreeMap<String, u64>) -> Self {
        Self(counts.into_iter().map(|(field, count)| (field, (count, Vec::new()))).collect())
    }
}

impl FieldCandidates {
    /// Adds those of another shard.
    pub fn merge(&mut self, other: Self) {
        for (field, (count, peaks)) in other.0 {
            let own = self.0.entry(field).or_default();
            own.0 += count;
            own.1.extend(peaks);
        }
    }

    pub(crate) fn add(&mut self, band: &BandMeasurement) {
        let own = self.0.entry(band.field.clone()).or_default();
        own.0 += 1;
        own.1.extend(band.event.iter().filter_map(|event| {
            Some(Peak { time: event.t_peak, duration: event.duration, span: event.span? })
        }));
    }
}

/// What is vetoed in each field.
#[derive(Default)]
pub(crate) struct Vetoes(BTreeMap<String, (bool, Vec<f64>)>);

impl Vetoes {
    pub(crate) fn new(candidates: FieldCandidates, screen: &Screen) -> Self {
        let (field_count, date_count) = (screen.veto_count, screen.fewest_on_a_date());
        let of_field = |(field, (count, peaks)): (String, (u64, Vec<Peak>))| {
            let dates =
                if date_count > 0 { crowded_dates(peaks, date_count.max(2) as usize) } else { Vec::new() };
            (field, (field_count > 0 && count >= field_count, dates))
        };
        Self(
            candidates
                .0
                .into_iter()
                .map(of_field)
                .filter(|(_, (is_crowded, dates))| *is_crowded || !dates.is_empty())
                .collect(),
        )
    }

    /// For a band that is a candidate but for them.
    pub(crate) fn reason(&self, band: &BandMeasurement) -> Option<VetoReason> {
        let (is_crowded, dates) = self.0.get(&band.field)?;
        let is_on_date =
            band.t_peak().is_some_and(|time| dates.binary_search_by(|date| date.total_cmp(&time)).is_ok());
        if is_on_date { Some(VetoReason::Date) } else { is_crowded.then_some(VetoReason::Field) }
    }
}

/// The ascending times of the peaks that lie in groups of at least `fewest`: within half their duration of each
/// other, and closer than chance would bring them.
fn crowded_dates(mut peaks: Vec<Peak>, fewest: usize) -> Vec<f64> {
    peaks.sort_by(|a, b| a.time.total_cmp(&b.time));
    let (total, mut is_vetoed) = (peaks.len() as f64, vec![false; peaks.len()]);
    for (first, start) in peaks.iter().enumerate() {
        // The logarithm of the number of ways to choose the first of a group and then the others.
        let (mut ways, mut duration, mut span) = (total.ln(), start.duration, start.span);
        for (others, last) in peaks[first..].iter().enumerate().take(LARGEST_GROUP.max(fewest)).skip(1) {
            (ways, duration, span) = (
                ways + ((total - others as f64) / others as f64).ln(),
                duration.min(last.duration),
                span.min(last.span),
            );
            let width = (last.time - start.time).max(RESOLUTION * span);
            if width > (0.5 * duration).max(RESOLUTION * span) {
                break;
            }
            if others + 1 >= fewest && ways + others as f64 * (width / span).ln() < CHANCE.ln() {
                is_vetoed[first..=first + others].fill(true);
            }
        }
    }
    peaks.iter().zip(is_vetoed).filter(|(_, is_vetoed)| *is_vetoed).map(|(peak, _)| peak.time).collect()
}
