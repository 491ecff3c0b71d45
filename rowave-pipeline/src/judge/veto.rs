//! The vetoes, which judge a candidate by the others of its field.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::dates::{Peak, crowded_dates};
use crate::{BandMeasurement, Screen};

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

/// The candidates of one field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Candidates {
    objects: u64,
    peaks: Vec<Peak>,
}

impl Candidates {
    fn crowded_dates(&self, screen: &Screen) -> Vec<f64> {
        match screen.fewest_on_a_date() {
            0 => Vec::new(),
            fewest => crowded_dates(&self.peaks, fewest.max(2) as usize),
        }
    }
}

/// The candidate objects of each field before the vetoes: all that those need to know of a run. The shards of a
/// distributed run each gather theirs, and [`merge`](Self::merge) them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FieldCandidates(BTreeMap<String, Candidates>);

impl From<BTreeMap<String, u64>> for FieldCandidates {
    /// From counts alone, with which there is no date veto.
    fn from(counts: BTreeMap<String, u64>) -> Self {
        Self(
            counts
                .into_iter()
                .map(|(field, objects)| (field, Candidates { objects, peaks: Vec::new() }))
                .collect(),
        )
    }
}

impl FieldCandidates {
    /// Adds those of another shard.
    pub fn merge(&mut self, other: Self) {
        for (field, more) in other.0 {
            let candidates = self.0.entry(field).or_default();
            candidates.objects += more.objects;
            candidates.peaks.extend(more.peaks);
        }
    }

    /// A warning if candidates that are in no field share a date. They are not vetoed, since they may lie anywhere.
    pub fn warning(&self, screen: &Screen) -> Option<String> {
        let dates = self.0.get("")?.crowded_dates(screen);
        Some(format!(
            "several candidates peak on one date, such as {}, which points to a bad exposure. They have no field, and are \
             kept. Name a column of fields with --field-column to veto them",
            (dates.first()? * 100.0).round() / 100.0
        ))
    }

    /// Adds an object by the bands in which it is a candidate, if there are any.
    pub(super) fn add(&mut self, bands: &[&BandMeasurement]) {
        let Some(first) = bands.first() else { return };
        let candidates = self.0.entry(first.field.clone()).or_default();
        candidates.objects += 1;
        candidates.peaks.extend(Peak::all_of(bands));
    }
}

/// What is vetoed in one field.
struct Veto {
    is_whole: bool,
    /// The peaks' times, ascending.
    dates: Vec<f64>,
}

/// What is vetoed in each field.
#[derive(Default)]
pub(super) struct Vetoes(BTreeMap<String, Veto>);

impl Vetoes {
    pub(super) fn new(candidates: FieldCandidates, screen: &Screen) -> Self {
        let veto = |(field, candidates): (String, Candidates)| {
            let veto = Veto {
                is_whole: screen.vetoes_field(candidates.objects),
                dates: candidates.crowded_dates(screen),
            };
            (veto.is_whole || !veto.dates.is_empty()).then_some((field, veto))
        };
        Self(candidates.0.into_iter().filter(|(field, _)| !field.is_empty()).filter_map(veto).collect())
    }

    /// For a band that is a candidate but for them.
    pub(super) fn reason(&self, band: &BandMeasurement) -> Option<VetoReason> {
        let Veto { is_whole, dates } = self.0.get(&band.field)?;
        let is_on_date =
            band.t_peak().is_some_and(|time| dates.binary_search_by(|date| date.total_cmp(&time)).is_ok());
        if is_on_date { Some(VetoReason::Date) } else { is_whole.then_some(VetoReason::Field) }
    }
}
