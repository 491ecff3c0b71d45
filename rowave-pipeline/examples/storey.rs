//! A multiple-testing procedure of your own: Storey's, which estimates the share of nulls.

mod shared;

use rowave_pipeline::screen::{BenjaminiHochberg, MultipleTesting, check_multiple_testing};
use rowave_pipeline::{Detector, Population, Preset};

/// The share of nulls is never taken to be below this.
const FEWEST_NULLS: f64 = 0.1;

struct Storey;

impl MultipleTesting for Storey {
    fn name(&self) -> String {
        "storey".into()
    }

    fn adjust(&self, log10_p: &mut [f64], total: u64) {
        // Half of the nulls, and hardly any events, have p above one half.
        let above = log10_p.iter().filter(|&&p| p > 0.5_f64.log10()).count();
        let nulls = (2.0 * (above + 1) as f64 / total as f64).clamp(FEWEST_NULLS, 1.0);
        BenjaminiHochberg.adjust(log10_p, total);
        log10_p.iter_mut().for_each(|q| *q += nulls.log10());
    }

    /// An adjusted value can be smaller than its p-value, so more curves need their features.
    fn log10_reach(&self, log10_level: f64) -> f64 {
        log10_level - FEWEST_NULLS.log10()
    }
}

fn main() -> shared::Outcome {
    check_multiple_testing(&Storey)?;
    let detector = Detector::builder(Preset::Survey).procedure(Storey).build()?;
    shared::search_and_study(detector, Population::events(Preset::Paper), |study| study)
}
