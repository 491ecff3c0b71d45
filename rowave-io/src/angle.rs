//! Coordinates as people write them.

use crate::number::{number, trim};

/// The degrees that a cell gives, or NaN if it is missing. A plain number counts `unit` degrees, and sexagesimal
/// parts start with `whole` degrees, unless a letter or a sign says otherwise. `None` if it is no angle.
pub(crate) fn degrees(cell: &[u8], unit: f64, whole: f64) -> Option<f64> {
    let text = str::from_utf8(trim(cell)).ok()?;
    // Fortran would take `12d30` for a number.
    let plain = || {
        number(cell, b'.')
            .or(number(cell, b','))
            .filter(|_| !text.contains('d') || !text.contains(char::is_numeric))
    };
    if let Some(number) = plain() {
        return Some(number * unit);
    }
    let whole = if text.contains('h') {
        15.0
    } else if text.contains(['d', '°']) {
        1.0
    } else {
        whole
    };
    // The sign is that of all parts, also where the first is zero.
    let (sign, text) = text
        .strip_prefix(['-', '\u{2212}', '\u{2013}'])
        .map_or((1.0, text.trim_start_matches('+')), |rest| (-1.0, rest));
    let parts =
        text.split([':', ' ', 'h', 'd', 'm', 's', '°', '\'', '"', '′', '″']).filter(|part| !part.is_empty());
    let part = |part: &str| {
        part.replace(',', ".").parse::<f64>().ok().filter(|_| part.starts_with(|c: char| c.is_ascii_digit()))
    };
    let parts: Vec<f64> = parts.map(part).collect::<Option<_>>()?;
    let (first, rest) = parts.split_first()?;
    let is_sound = rest.len() <= 2
        && rest.iter().all(|&part| part <= 60.0)
        && parts.iter().rev().skip(1).all(|part| part.fract() == 0.0);
    is_sound.then(|| {
        sign * whole * (first + rest.iter().zip([60.0, 3600.0]).map(|(part, each)| part / each).sum::<f64>())
    })
}

#[test]
fn each_way_of_writing_gives_its_degrees() {
    for (cell, whole, expected) in [
        ("-00:30:00", 1.0, -0.5),
        ("\u{2212}0 30", 1.0, -0.5),
        ("+41°16′12″", 1.0, 41.27),
        ("12:30:36", 15.0, 187.65),
        ("12h30m36s", 1.0, 187.65),
        ("187d39m", 15.0, 187.65),
        ("12d30", 15.0, 12.5),
        ("187,65", 15.0, 187.65),
    ] {
        assert!((degrees(cell.as_bytes(), 1.0, whole).unwrap() - expected).abs() < 1e-12, "{cell}");
    }
    assert!(degrees(b"masked", 1.0, 1.0).unwrap().is_nan());
    for cell in ["12:75:00", "12.5:30", "1:2:3:4", "north", "12:-3"] {
        assert_eq!(degrees(cell.as_bytes(), 1.0, 1.0), None, "{cell}");
    }
}
