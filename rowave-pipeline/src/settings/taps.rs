//! A wavelet that is given by its taps. They are its name too, so a model brings it along.

use rowave_basis::Filter;

use crate::error::{Error, Result};

/// Tables give eight digits or more.
const SAME_TAP: f64 = 1e-7;

/// The name of the filter of these taps, which is a built-in one's if they are its. Tables list those from either end.
pub(super) fn name_of(text: &str) -> Result<String> {
    let taps = parse(text)?.taps().to_vec();
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < SAME_TAP;
    let is_same = |known: &Filter| {
        let known = known.taps();
        known.len() == taps.len()
            && (known.iter().zip(&taps).all(is_close) || known.iter().rev().zip(&taps).all(is_close))
    };
    Ok(Filter::built_in().find(is_same).map_or_else(|| name(&taps), |known| known.name().into()))
}

/// The built-in filter of this name, or that of the taps in it.
pub(super) fn filter_named(name: &str) -> Option<Filter> {
    name.parse().ok().or_else(|| parse(name.strip_prefix("taps")?).ok())
}

fn name(taps: &[f64]) -> String {
    format!("taps({})", taps.iter().map(f64::to_string).collect::<Vec<_>>().join(" "))
}

/// Numbers between commas or blanks, perhaps in brackets as Python prints them.
fn parse(text: &str) -> Result<Filter> {
    let words = text.trim().trim_matches(['[', ']', '(', ')']).split(|c: char| c == ',' || c.is_whitespace());
    let tap = |(number, word): (usize, &str)| {
        word.parse().map_err(|_| {
            Error::Setting(format!("tap {number} of --wavelet-filter is `{word}`, which is no number"))
        })
    };
    let taps: Vec<f64> = (1..).zip(words.filter(|word| !word.is_empty())).map(tap).collect::<Result<_>>()?;
    Ok(Filter::new(name(&taps), taps)?)
}
