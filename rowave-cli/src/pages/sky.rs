//! Where candidates are, and where to look them up.

use rowave_pipeline::curve::Position;

use crate::plots::{Axis, Figure, GREY, Mark, RED};

/// The radius of each search, in arcseconds. It allows for the astrometry of surveys with large pixels.
const RADIUS: u32 = 10;
/// The width of the image, in degrees.
const FIELD_OF_VIEW: f64 = 0.05;

/// The position in both notations, and links that are made of nothing but its numbers.
pub(super) fn follow_up(at: Position) -> String {
    let (ra, dec) = (format!("{:.6}", at.ra()), format!("{:+.6}", at.dec()));
    let signed = dec.replace('+', "%2B");
    let links = [
        (
            "SIMBAD",
            format!(
                "simbad.cds.unistra.fr/simbad/sim-coo?Coord={ra}%20{signed}&Radius={RADIUS}&Radius.unit=arcsec"
            ),
        ),
        (
            "VSX",
            format!(
                "vsx.aavso.org/index.php?view=results.get&coords={ra}%20{signed}&format=d&size={RADIUS}&geom=r&unit=3&order=9"
            ),
        ),
        ("TNS", format!("www.wis-tns.org/search?ra={ra}&decl={signed}&radius={RADIUS}&coords_unit=arcsec")),
        ("Aladin", format!("aladin.cds.unistra.fr/AladinLite/?target={ra}%20{signed}&fov={FIELD_OF_VIEW}")),
    ];
    let link = |(name, address): (&str, String)| {
        format!(
            "<a href=\"https://{}\" target=\"_blank\" rel=\"noopener noreferrer\">{name}</a>",
            address.replace('&', "&amp;")
        )
    };
    format!("RA {ra}, Dec {dec} ({}). Look it up in {}.", sexagesimal(at), links.map(link).join(", "))
}

fn sexagesimal(at: Position) -> String {
    // Rounding first keeps a 60 out of the seconds.
    let hundredths = (at.ra() / 15.0 * 360_000.0).round() as u64 % (24 * 360_000);
    let tenths = (at.dec().abs() * 36_000.0).round() as u64;
    format!(
        "{:02}:{:02}:{:05.2} {}{:02}:{:02}:{:04.1}",
        hundredths / 360_000,
        hundredths / 6000 % 60,
        (hundredths % 6000) as f64 / 100.0,
        if at.dec() < 0.0 { '-' } else { '+' },
        tenths / 36_000,
        tenths / 600 % 60,
        (tenths % 600) as f64 / 10.0
    )
}

/// The candidates among the other objects that passed the screen, as right ascension and declination, with east to
/// the left. `None` if no candidate has a position.
pub(super) fn figure(others: &[(f64, f64)], candidates: &[(f64, f64)]) -> Option<Figure> {
    let all = || others.iter().chain(candidates);
    // A field that lies across 0 stays in one piece.
    let is_across = all().any(|at| at.0 < 90.0) && all().all(|at| !(90.0..270.0).contains(&at.0));
    let place = |&(ra, dec): &(f64, f64)| (if is_across && ra >= 270.0 { ra - 360.0 } else { ra }, dec);
    let x = Axis::linear("right ascension (degrees)", all().map(|at| place(at).0)).reversed();
    let y = Axis::linear("declination (degrees)", all().map(|at| at.1));
    let figure = Figure::new("On the sky", x, y).with(
        "other screened objects",
        Mark::Dust,
        GREY,
        others.iter().map(place),
    );
    (!candidates.is_empty()).then(|| figure.with("candidate", Mark::Dots, RED, candidates.iter().map(place)))
}

#[test]
fn sexagesimal_keeps_the_sign_of_zero_degrees_and_carries_what_it_rounds() {
    let written = |ra, dec| sexagesimal(Position::new(ra, dec).unwrap());
    assert_eq!(written(187.65, -0.5), "12:30:36.00 -00:30:00.0");
    assert_eq!(written(359.999_999_9, 9.999_999_9), "00:00:00.00 +10:00:00.0");
}
