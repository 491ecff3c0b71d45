//! The names that surveys give their columns, as [`normalise`] leaves them.
//!
//! Each list has tiers, the most telling first. Two columns in the best tier present are an ambiguity.

use crate::notation::Rule;

pub(super) type Tiers = &'static [&'static [&'static str]];

/// Time systems differ too little to matter here, so the most precise one is simply taken.
pub(super) const TIME: Tiers = &[
    &["bjd", "bjdtdb", "btjd", "bkjd"],
    &["hjd", "hjdutc"],
    &["bmjd", "hmjd", "mhjd"],
    &["mjd", "midpointmjdtai", "midpointtai", "expmidptmjd", "obsmjd", "mjdobs", "mjdutc"],
    &["jd", "jdtcb", "jdutc", "obsjd", "juliandate", "rjd"],
    &["time", "times", "obstime", "timedays", "datetime", "timestamp"],
    &["t", "dateobs", "obsdate", "date", "day", "days"],
];

pub(super) const MAGNITUDE: Tiers = &[
    &["mag", "magnitude", "mags", "averagemag"],
    &["magpsf", "psfmag"],
    &["magauto", "magaper", "apmag", "magap", "calmag", "instmag", "relativemagnitude", "relmag", "diffmag"],
    &["magpsfcorr", "magcorr"],
    &["m"],
];

/// KMTNet's `\Delta_flux` is left out on purpose: it falls as the star brightens.
pub(super) const FLUX: Tiers = &[
    &["flux", "fluxes", "fluxcal", "ujy"],
    &["pdcsapflux", "psfflux", "psflux", "fluxpsf", "forcediffimflux"],
    &[
        "sapflux",
        "apflux",
        "relativeflux",
        "relflux",
        "normflux",
        "normalizedflux",
        "fluxmjy",
        "fluxujy",
        "fluxjy",
    ],
    &["counts", "rate", "fnu"],
    &["netrate"],
    &["countrate"],
];

/// Values that could be either.
pub(super) const VALUE: Tiers = &[&["value", "values", "val", "y"]];

/// Errors that do not say of what. They are taken when none is named after the value.
pub(super) const ERROR: Tiers =
    &[&["err", "error", "errors", "uncertainty", "unc"], &["sigma", "sig", "e", "dy", "staterr"]];

pub(super) const ID: Tiers = &[
    &["diaobjectid"],
    &[
        "objectid", "objid", "oid", "starid", "targetid", "curveid", "lcid", "snid", "asassnid", "ticid",
        "kepid", "erosid", "ztfid", "ps1objid",
    ],
    &["id", "sourceid"],
    &[
        "object",
        "star",
        "source",
        "target",
        "name",
        "objectname",
        "starname",
        "sourcename",
        "targetname",
        "tic",
        "kic",
        "epic",
    ],
];

pub(super) const BAND: Tiers = &[
    &["band", "passband", "bandpass", "bandname"],
    &["filter", "filtercode", "filtername", "photfilter", "filt", "flt"],
    &["filterid", "fid", "bandid"],
];

pub(super) const FIELD: Tiers = &[&["field", "fieldid"]];

/// The first that is present is taken, since a table may well have several.
pub(super) const SEGMENT: &[&str] = &[
    "segment",
    "sector",
    "quarter",
    "campaign",
    "camera",
    "telescope",
    "instrument",
    "facility",
    "observatory",
];

/// Columns that mark a limit, or give it in the values' own units.
pub(super) const LIMIT: &[&str] =
    &["upperlimit", "islimit", "isupperlimit", "upperlim", "uplim", "nondetection"];

/// The same, but any limit that they give is a magnitude.
pub(super) const MAGNITUDE_LIMIT: &[&str] = &["limit", "lmag", "limmag", "maglim", "maglimit", "limitingmag"];

/// The depth of a difference image. A table may hold nothing else.
pub(super) const DIFFERENCE_DEPTH: &[&str] = &["diffmaglim"];

/// Columns that say in words whether a row is a detection.
pub(super) const TAG: &[&str] = &["tag"];

pub(super) const ZERO_POINT: &[&str] = &["zp", "zpdiff", "zeropoint", "zpt", "zeropt", "magzp", "magzpt"];

/// The fluxes that a zero point beside them belongs to. Others are calibrated already.
pub(super) const RAW_FLUX: &[&str] = &["flux", "fluxes", "counts", "forcediffimflux", "value"];

/// Flags whose names leave no doubt.
pub(crate) const FLAGS: [(&str, Rule); 7] = [
    ("bad", Rule::Set),
    ("isbad", Rule::Set),
    ("flagged", Rule::Set),
    ("reject", Rule::Set),
    ("rejected", Rule::Set),
    ("good", Rule::Unset),
    ("isgood", Rule::Unset),
];

/// Bands whose values stand side by side, as in `rmag` or `MagB`.
pub(super) const BANDS: &[&str] = &[
    "u", "g", "r", "i", "z", "y", "b", "v", "j", "h", "k", "ks", "bp", "rp", "w1", "w2", "w3", "w4", "rc",
    "ic", "nuv", "fuv", "red", "blue",
];

/// Ids of exposures and instruments, and of single measurements.
const OTHER_IDS: &str = "obs exp exposure visit ccd q rc amp chip detector program filter f band field image frame tile \
    cand diasource forcedsource";

pub(super) fn includes(tiers: Tiers, key: &str) -> bool {
    tiers.iter().any(|tier| tier.contains(&key))
}

/// The band in a name such as `rmag` or `flux_g`, where `word` is `mag` or `flux`.
pub(super) fn band_of<'k>(key: &'k str, word: &str) -> Option<&'k str> {
    key.strip_prefix(word).or(key.strip_suffix(word)).filter(|band| BANDS.contains(band))
}

/// The band of a time column that is one band's own. `bjd`, `hjd`, `rjd` and their like are no such columns.
pub(super) fn band_of_time(key: &str) -> Option<&str> {
    ["time", "mjd", "hjd", "jd"].iter().find_map(|word| band_of(key, word)).filter(|_| !includes(TIME, key))
}

pub(crate) fn is_time_or_date(key: &str) -> bool {
    includes(TIME, key) || key.contains("date") || ["night", "year"].contains(&key)
}

/// Whether a value of difference photometry has had the reference added already.
pub(super) fn is_total(key: &str) -> bool {
    ["corr", "dc", "tot", "science"].iter().any(|word| key.contains(word))
}

/// Whether a column of no known name might tell objects apart. pandas leaves its index unnamed.
pub(super) fn may_be_id(key: &str) -> bool {
    let stem = key.strip_suffix("id").or(key.strip_suffix("name"));
    matches!(key, "" | "indexlevel0")
        || stem.is_some_and(|stem| !OTHER_IDS.split_whitespace().any(|other| other == stem))
}

/// Whether a column groups exposures, and not objects.
pub(super) fn is_of_exposures(key: &str) -> bool {
    let stem = key.strip_suffix("id").unwrap_or(key);
    const OF_ONE_OBJECT: &str = "season epoch run orbit month year observer site";
    is_time_or_date(stem)
        || SEGMENT.contains(&key)
        || OTHER_IDS.split_whitespace().chain(OF_ONE_OBJECT.split(' ')).any(|other| other == stem)
}

/// Lower case, letters and digits only, without a unit in brackets or an epoch, as in `HJD-2450000`, and without
/// Fink's prefix, as in `i:jd`.
pub(crate) fn normalise(name: &str) -> String {
    let name = if name.as_bytes().get(1) == Some(&b':') { &name[2..] } else { name };
    let unit = name.char_indices().skip(1).find(|(_, c)| matches!(c, '(' | '['));
    let bare = unit.map_or(name, |(start, _)| &name[..start]);
    let mut key: String = bare.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    let stem = key.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    if key.len() - stem >= 5 {
        key.truncate(stem);
    }
    key
}

/// What the error of the column `value` may be called.
pub(super) fn errors_of(value: &str) -> impl Iterator<Item = String> {
    let after = ["err", "error", "errs", "uncertainty", "unc", "sigma", "sig", "e"]
        .map(|end| format!("{value}{end}"));
    let before = ["err", "error", "er", "e", "d", "sigma", "sig"].map(|start| format!("{start}{value}"));
    // As in `magerr_auto`, `sigmapsf` and, for `rmag`, `rerr`.
    let within = ["mag", "flux"].into_iter().filter(|word| value.contains(word)).flat_map(move |word| {
        [format!("{word}err"), "err".into(), "sigma".into()].map(|error| value.replacen(word, &error, 1))
    });
    after.into_iter().chain(before).chain(within)
}
