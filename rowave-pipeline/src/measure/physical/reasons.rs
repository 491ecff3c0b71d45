//! Why an object is or is not taken for an event, and for its class, in words.

use std::sync::Arc;

use rowave_dense::BriefEvent;
use rowave_shapes::{Phase, Shape};

use super::Fits;

pub(super) fn reasons(fits: &Fits, shapes: &[Arc<dyn Shape>], bands: usize) -> Vec<String> {
    let (place, best) = fits.best();
    let (height, nights) =
        (fits.of_event("event_first").sinh(), fits.of_event("event_nights").exp_m1().round().max(1.0));
    let (unit, way) = (
        if fits.of_event("event_within_visit") > 0.0 { "exposure" } else { "visit" },
        if fits.is_dip() { "below" } else { "above" },
    );
    let mut all = vec![format!(
        "It reaches {height:.0} times the baseline's scatter {way} it, and stands out in about {nights} {unit}{}.",
        if nights == 1.0 { "" } else { "s" }
    )];
    all.push(match (0.5 * fits.of_event("event_over_bump")).exp() {
        ratio if ratio >= 3.0 => {
            format!("Nothing else in the record is like it: the next bump is {ratio:.0} times weaker.")
        }
        ratio if ratio >= 1.2 => format!("It may repeat: another bump is only {ratio:.1} times weaker."),
        _ => "It repeats: another bump is as strong.".into(),
    });
    all.extend(best_shape(fits, shapes));
    if bands > 1 {
        all.push(match best.colour_change() {
            sigmas @ 3.0.. => format!("Its colour changes, at {sigmas:.0} sigma."),
            _ => "Its colour is not seen to change.".into(),
        });
    }
    if place == 0 && best.anomaly() >= 6.0 {
        all.push(format!("The lens leaves structure, at {:.0} sigma.", best.anomaly()));
    }
    let phase = match best.phase() {
        Phase::Rising => "At the last point it has not been seen to fade.",
        Phase::Fading => "At the last point it is fading.",
        _ => "It is over.",
    };
    all.push(phase.into());
    all
}

/// The same for a brief event, which is the best of `count` that are accepted.
pub(super) fn brief_reasons(
    fits: &Fits,
    shapes: &[Arc<dyn Shape>],
    event: &BriefEvent,
    count: usize,
) -> Vec<String> {
    let exposures = event.flattened().time().iter().filter(|time| event.extent().contains(time)).count();
    let way = if fits.is_dip() { "below" } else { "above" };
    let plural = if exposures == 1 { "" } else { "s" };
    let mut all = vec![format!(
        "For {exposures} exposure{plural} it stands {way} the light that the rest of the record predicts."
    )];
    all.extend((count > 1).then(|| format!("It is the best of {count} events.")));
    all.extend(
        event.equivalent_duration().map(|seconds| format!("Its equivalent duration is {seconds:.1} s.")),
    );
    all.extend(best_shape(fits, shapes));
    all
}

fn best_shape(fits: &Fits, shapes: &[Arc<dyn Shape>]) -> Option<String> {
    let (place, best) = fits.best();
    let others = fits.each.iter().zip(shapes).enumerate().filter(|(other, _)| *other != place);
    let rival = others
        .filter_map(|(_, (fit, shape))| Some((fit.as_ref()?.cost() - best.cost(), shape.name())))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    rival.map(|(lead, rival)| match lead {
        6.0.. => format!(
            "The {} shape fits best, ahead of the {rival} by {lead:.0} in twice the log-likelihood.",
            shapes[place].name()
        ),
        _ => format!("The {} and {rival} shapes fit about equally well.", shapes[place].name()),
    })
}
