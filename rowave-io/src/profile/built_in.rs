//! The surveys that rowave knows. A new one is a file in `surveys/`, and its name here.

use std::sync::{Arc, LazyLock};

use super::Conventions;

macro_rules! texts {
    ($($name:literal)+) => { [$(include_str!(concat!("../../surveys/", $name, ".toml"))),+] };
}

/// The first that matches is taken. The last of a telescope's is taken for any other file of that telescope.
const TEXTS: &[&str] = &texts!(
    "atlas" "kepler" "tglc" "eleanor" "tess" "ztf-release" "zubercal" "lasair" "ztf-alerts-forced" "ztf-forced"
    "ztf-alerts" "rubin" "asas-sn" "asas-3" "gaia" "snana" "aavso" "macho" "kmtnet" "wise" "vast" "pymovie" "count-rates"
);

static SURVEYS: LazyLock<Vec<Arc<Conventions>>> = LazyLock::new(|| {
    TEXTS
        .iter()
        .map(|text| Conventions::parse(text).expect("the built-in profiles are tested").into())
        .collect()
});

/// Those of a table of no known survey.
static PLAIN: LazyLock<Arc<Conventions>> = LazyLock::new(Arc::default);

/// Those of the survey whose table `matches`, and comes from this telescope.
pub(crate) fn of(matches: impl Fn(&Conventions) -> bool, telescope: &str) -> Arc<Conventions> {
    let own = || SURVEYS.iter().filter(|survey| !telescope.is_empty() && survey.telescope == telescope);
    let of_telescope = own().find(|survey| matches(survey)).or(own().next_back());
    of_telescope.or_else(|| SURVEYS.iter().find(|survey| matches(survey))).unwrap_or(&PLAIN).clone()
}

#[test]
fn each_has_a_name_and_signs() {
    assert!(SURVEYS.iter().all(|survey| !survey.name.is_empty() && !survey.signs.is_empty()));
}
