//! The numbers by which classes are told apart.

use rowave_shapes::{Light, ShapeFit};

use super::Fits;

const LENS: usize = 0;
const SUPERNOVA: usize = 1;
const FLARE: usize = 2;
const OUTBURST: usize = 3;

type Formula = fn(&Fits) -> f64;

/// Each one's name and formula. Durations are taken to be in days, and count only within the range that events have.
const OF_FITS: &[(&str, Formula)] = &[
    ("gain", |f| gain(f).ln()),
    ("lens_over_supernova", |f| lead(f, LENS, SUPERNOVA)),
    ("lens_over_flare", |f| lead(f, LENS, FLARE)),
    ("lens_over_outburst", |f| lead(f, LENS, OUTBURST)),
    ("supernova_over_flare", |f| lead(f, SUPERNOVA, FLARE)),
    ("supernova_over_outburst", |f| lead(f, SUPERNOVA, OUTBURST)),
    ("lens_loss", |f| (30.0 * (f.lens().cost() - f.best().1.cost()) / gain(f)).asinh()),
    ("duration", |f| days(f.best().1.duration())),
    ("rise", |f| days(f.built_in()[SUPERNOVA].parameters()[1])),
    ("fall", |f| days(f.built_in()[SUPERNOVA].parameters()[2])),
    ("asymmetry", |f| asymmetry(f.built_in()[SUPERNOVA])),
    ("flare_asymmetry", |f| asymmetry(f.built_in()[FLARE])),
    ("impact", |f| f.lens().parameters()[2].max(0.01).ln()),
    ("source_fraction", |f| {
        light(f, f.lens()).and_then(Light::source_fraction).map_or(-0.5, |share| share.clamp(0.03, 10.0).ln())
    }),
    ("colour_change", |f| f.best().1.colour_change().asinh()),
    ("lens_misfit", |f| f.lens().misfit().ln()),
    ("misfit", |f| f.best().1.misfit().ln()),
    ("anomaly", |f| f.lens().anomaly().asinh()),
];

/// Those of the event that tell of repeats, and of how well it was seen.
const OF_EVENT: [&str; 14] = [
    "event_first",
    "event_nights",
    "event_roughness",
    "event_enclosure",
    "event_traced",
    "event_within_visit",
    "event_over_bump",
    "event_over_box",
    "event_share",
    "baseline_tails",
    "baseline_highest",
    "baseline_third",
    "baseline_skew",
    "baseline_wander",
];

fn gain(fits: &Fits) -> f64 {
    (fits.cost_without_event - fits.best().1.cost()).max(0.0) + 20.0
}

fn lead(fits: &Fits, own: usize, other: usize) -> f64 {
    ((fits.built_in()[other].cost() - fits.built_in()[own].cost()) / 3.0).asinh()
}

fn days(duration: f64) -> f64 {
    duration.clamp(0.2, 200.0).ln()
}

/// The logarithm of the fall over the rise, shrunk as far as it is uncertain.
fn asymmetry(fit: &ShapeFit) -> f64 {
    let (own, errors) = (fit.parameters(), fit.errors());
    (own[2] / own[1]).ln().clamp(-4.0, 4.0)
        / (1.0 + (errors[1] / own[1]).powi(2) + (errors[2] / own[2]).powi(2)).min(4.0)
}

/// That of the band with the most evidence.
fn light<'f>(fits: &Fits, fit: &'f ShapeFit) -> Option<&'f Light> {
    const MOST_BANDS: usize = 64;
    fit.light((0..MOST_BANDS).max_by(|&a, &b| fits.event.evidence(a).total_cmp(&fits.event.evidence(b)))?)
}

pub(crate) fn class_feature_names() -> impl Iterator<Item = &'static str> {
    OF_FITS.iter().map(|(name, _)| *name).chain(OF_EVENT)
}

/// All are finite.
pub(crate) fn class_features(fits: &Fits) -> Vec<f64> {
    let all =
        OF_FITS.iter().map(|(_, formula)| formula(fits)).chain(OF_EVENT.map(|name| fits.of_event(name)));
    all.map(|x| if x.is_finite() { x } else { 0.0 }).collect()
}
