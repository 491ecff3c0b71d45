//! What is special about each survey's files. A new survey is one entry of [`PROFILES`].
//!
//! Names are as [`normalise`](super::names::normalise) leaves them.

use rowave_curve::ValueKind;

use crate::notation::Rule;

type Names = &'static [&'static str];

/// How one survey's tables are to be read. An option that the user gives always comes first.
#[derive(Debug)]
pub(crate) struct Profile {
    pub name: &'static str,
    /// A table is this survey's if it has all the columns of any of these sets, or names this telescope.
    pub signs: &'static [Names],
    pub telescope: &'static str,
    /// Its own names, each with the usual one.
    pub aliases: &'static [(&'static str, &'static str)],
    /// Columns that hold a role here, though their names do not say so. The first that is present is taken.
    pub band: Names,
    pub segment: Names,
    /// Columns that look like values and are not to be used as such.
    pub false_values: Names,
    /// The kind of value that is taken where the table has both.
    pub prefers: Option<ValueKind>,
    /// Columns that together make the id.
    pub id_parts: &'static [Names],
    /// The id of rows that belong to no object.
    pub null_id: &'static str,
    /// Whether its `field` is a part of the sky, in which a crowd of candidates is suspect.
    pub has_fields: bool,
    /// Each column that leaves rows out. A `*` stands for the band, where bands are side by side.
    pub flags: &'static [(&'static str, Rule)],
    /// Whether -99 is an ordinary flux.
    pub literal: bool,
    /// Its magnitudes have no errors but those of their fluxes.
    pub has_errors_in_flux: bool,
    /// The error of a row that gives none.
    pub usual_error: Option<f64>,
    /// An exposure may be listed again, and with other rounding.
    pub repeats_history: bool,
    /// The zero point to which fluxes are brought, where each row has its own.
    pub common_zero_point: f64,
}

/// A table of no known survey.
pub(super) const PLAIN: Profile = Profile {
    name: "",
    signs: &[],
    telescope: "",
    aliases: &[],
    band: &[],
    segment: &[],
    false_values: &[],
    prefers: None,
    id_parts: &[],
    null_id: "",
    has_fields: true,
    flags: &[],
    literal: false,
    has_errors_in_flux: false,
    usual_error: None,
    repeats_history: false,
    common_zero_point: 25.0,
};

/// The cadences that lightkurve leaves out by default: attitude tweaks, safe mode, coarse and Earth pointing,
/// momentum dumps and manual exclusions; for Kepler also detector anomalies, missing data and thruster firings; and
/// for TESS Argabrightenings and bad calibrations. The bits of cosmic rays and outliers also mark flares, and drop
/// nothing here.
const KEPLER_BITS: Rule = Rule::Bits(1 | 2 | 4 | 8 | 32 | 256 | 16_384 | 65_536 | 1_048_576);
const TESS_BITS: Rule = Rule::Bits(1 | 2 | 4 | 8 | 16 | 32 | 128 | 16_384);

/// Success, no reference source nearby, no reference catalogue, and a start date that was moved.
const ZTF_HARMLESS: Rule = Rule::Codes(&[0.0, 57.0, 58.0, 62.0]);

/// The first that matches is taken.
pub(super) const PROFILES: &[Profile] = &[
    Profile {
        name: "ATLAS",
        signs: &[&["ujy"]],
        band: &["f"],
        // It has the sign of the flux.
        false_values: &["m"],
        literal: true,
        ..PLAIN
    },
    Profile {
        name: "Kepler",
        signs: &[&["sapquality"]],
        telescope: "kepler",
        flags: &[("sapquality", KEPLER_BITS), ("quality", KEPLER_BITS)],
        ..PLAIN
    },
    Profile {
        name: "TESS",
        signs: &[&["pdcsapflux"], &["sapflux"], &["cadenceno"]],
        telescope: "tess",
        flags: &[("quality", TESS_BITS)],
        ..PLAIN
    },
    Profile { name: "ZTF data release", signs: &[&["catflags"]], flags: &[("catflags", Rule::Set)], ..PLAIN },
    Profile {
        name: "ZTF forced photometry",
        signs: &[&["forcediffimflux"], &["procstatus"]],
        segment: &["rfid"],
        flags: &[("procstatus", ZTF_HARMLESS), ("infobitssci", Rule::Set)],
        common_zero_point: 23.9,
        ..PLAIN
    },
    Profile {
        name: "ZTF alerts",
        signs: &[&["diffmaglim"], &["isdiffpos"], &["magpsf", "fid"]],
        // Fink's `rate` is in magnitudes a day.
        false_values: &["rate"],
        prefers: Some(ValueKind::Magnitude),
        repeats_history: true,
        ..PLAIN
    },
    Profile { name: "Rubin", signs: &[&["diaobjectid"]], null_id: "0", ..PLAIN },
    Profile {
        name: "ASAS-SN",
        signs: &[
            &["asassnid"],
            &["photfilter", "quality"],
            &["limit", "quality"],
            &["camera", "fwhm", "limit"],
        ],
        flags: &[("quality", Rule::Word("b"))],
        ..PLAIN
    },
    Profile {
        name: "Gaia",
        signs: &[
            &["gtransittime"],
            &["bpobstime"],
            &["rejectedbyphotometry"],
            &["rejectedbyvariability"],
            &["transitid"],
        ],
        aliases: &[
            ("gtransittime", "gtime"),
            ("gtransitmag", "gmag"),
            ("gtransitflux", "gflux"),
            ("gtransitfluxerror", "gfluxerror"),
            ("bpobstime", "bptime"),
            ("rpobstime", "rptime"),
        ],
        prefers: Some(ValueKind::Magnitude),
        flags: &[
            ("rejectedbyphotometry", Rule::Set),
            ("rejectedbyvariability", Rule::Set),
            ("photometryflag*reject", Rule::Set),
            ("variabilityflag*reject", Rule::Set),
        ],
        has_errors_in_flux: true,
        ..PLAIN
    },
    Profile {
        name: "SNANA",
        signs: &[&["fluxcal", "fluxcalerr"]],
        prefers: Some(ValueKind::Flux),
        // Its FIELD names a whole survey, such as WFD.
        has_fields: false,
        ..PLAIN
    },
    Profile {
        name: "AAVSO",
        signs: &[&["observercode"], &["validationflag"], &["hquncertainty"], &["fainterthan"]],
        aliases: &[("uncert", "uncertainty"), ("val", "validationflag"), ("fainterthan", "upperlimit")],
        // T marks a discrepant observation.
        flags: &[("validationflag", Rule::Word("t"))],
        // That of a visual estimate.
        usual_error: Some(0.2),
        ..PLAIN
    },
    Profile {
        name: "MACHO",
        signs: &[
            &["tileid", "seqn"],
            &["tileid", "seq"],
            &["tileid", "sequence"],
            &["tile", "seq"],
            &["tile", "seqn"],
            &["tile", "sequence"],
        ],
        id_parts: &[&["field", "fieldid"], &["tileid", "tile"], &["seqn", "seq", "sequence"]],
        ..PLAIN
    },
];

impl Profile {
    /// The survey whose table has these columns, and comes from this telescope.
    pub(super) fn of(keys: &[String], telescope: &str) -> &'static Self {
        let has_all = |names: &Names| names.iter().all(|name| keys.iter().any(|key| key == name));
        let named = PROFILES.iter().find(|profile| !telescope.is_empty() && profile.telescope == telescope);
        named.or_else(|| PROFILES.iter().find(|profile| profile.signs.iter().any(has_all))).unwrap_or(&PLAIN)
    }
}
