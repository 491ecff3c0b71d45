//! The numbers by which classes are told apart.

use rowave_shapes::{Light, PointLens, Shape, ShapeFit};

use super::Fits;

const LENS: usize = 0;
const SUPERNOVA: usize = 1;
const FLARE: usize = 2;
const OUTBURST: usize = 3;

type Formula = fn(&Fits) -> f64;

/// Each one's name and formula. Durations count only within the range that most events have.
const OF_FITS: &[(&str, Formula)] = &[
    ("gain", |f| gain(f).ln()),
    ("lens_over_supernova", |f| lead(f, LENS, SUPERNOVA)),
    ("lens_over_flare", |f| lead(f, LENS, FLARE)),
    ("lens_over_outburst", |f| lead(f, LENS, OUTBURST)),
    ("supernova_over_flare", |f| lead(f, SUPERNOVA, FLARE)),
    ("supernova_over_outburst", |f| lead(f, SUPERNOVA, OUTBURST)),
    ("lens_loss", |f| (30.0 * (f.lens().cost() - f.best().1.cost()) / gain(f)).asinh()),
    ("duration", |f| days(f, f.best().1.duration())),
    ("rise", |f| days(f, f.built_in()[SUPERNOVA].parameters()[1])),
    ("fall", |f| days(f, f.built_in()[SUPERNOVA].parameters()[2])),
    ("asymmetry", |f| asymmetry(f.built_in()[SUPERNOVA])),
    ("flare_asymmetry", |f| asymmetry(f.built_in()[FLARE])),
    ("impact", |f| f.lens().parameters()[2].max(0.01).ln()),
    ("source_fraction", |f| {
        f.lens()
            .light(strongest_band(f))
            .and_then(Light::source_fraction)
            .map_or(-0.5, |share| share.clamp(0.03, 10.0).ln())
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

/// These come last, since parts of format 2 lack them.
const OF_SIZE: &[(&str, Formula)] = &[
    ("brevity", |f| -(f.best().1.duration() * f.time_unit.days()).clamp(0.002, 1.0).ln()),
    ("height", |f| height(f).map_or(0.0, |height| height.clamp(0.01, 100.0).ln())),
    ("has_height", |f| f64::from(height(f).is_some())),
];

/// The added light at its peak over the baseline's, roughly, if that is known.
fn height(fits: &Fits) -> Option<f64> {
    let (place, fit) = fits.best();
    let top = if place == LENS { PointLens.excess(fit.parameters(), &[fit.peak_time()])[0] } else { 1.0 };
    Some((top * fits.relative_source(strongest_band(fits))?).abs())
}

fn gain(fits: &Fits) -> f64 {
    (fits.cost_without_event - fits.best().1.cost()).max(0.0) + 20.0
}

fn lead(fits: &Fits, own: usize, other: usize) -> f64 {
    ((fits.built_in()[other].cost() - fits.built_in()[own].cost()) / 3.0).asinh()
}

fn days(fits: &Fits, duration: f64) -> f64 {
    (duration * fits.time_unit.days()).clamp(0.2, 200.0).ln()
}

/// The logarithm of the fall over the rise, shrunk as far as it is uncertain.
fn asymmetry(fit: &ShapeFit) -> f64 {
    let (own, errors) = (fit.parameters(), fit.errors());
    (own[2] / own[1]).ln().clamp(-4.0, 4.0)
        / (1.0 + (errors[1] / own[1]).powi(2) + (errors[2] / own[2]).powi(2)).min(4.0)
}

/// The place of the band with the most evidence.
fn strongest_band(fits: &Fits) -> usize {
    const MOST_BANDS: usize = 64;
    (0..MOST_BANDS).max_by(|&a, &b| fits.event.evidence(a).total_cmp(&fits.event.evidence(b))).unwrap_or(0)
}

pub(crate) fn class_feature_names() -> impl Iterator<Item = &'static str> {
    OF_FITS.iter().map(|(name, _)| *name).chain(OF_EVENT).chain(OF_SIZE.iter().map(|(name, _)| *name))
}

/// All are finite.
pub(crate) fn class_features(fits: &Fits) -> Vec<f64> {
    let all =
        OF_FITS.iter().map(|(_, formula)| formula(fits)).chain(OF_EVENT.map(|name| fits.of_event(name)));
    let all = all.chain(OF_SIZE.iter().map(|(_, formula)| formula(fits)));
    all.map(|x| if x.is_finite() { x } else { 0.0 }).collect()
}
