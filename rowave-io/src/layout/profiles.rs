//! What is special about each survey's files. A new survey is one entry of [`PROFILES`].
//!
//! Names are as [`normalise`](super::names::normalise) leaves them.

type Names = &'static [&'static str];

/// How one survey's tables are to be read. An option that the user gives always comes first.
#[derive(Debug)]
pub(crate) struct Profile {
    pub name: &'static str,
    /// A table is this survey's if it has all the columns of any of these sets.
    pub signs: &'static [Names],
    /// Columns that hold a role here, though their names do not say so. The first that is present is taken.
    pub band: Names,
    pub segment: Names,
    pub limit: Names,
    /// Columns that look like values and are not to be used as such.
    pub false_values: Names,
    /// Columns that together make the id.
    pub id_parts: &'static [Names],
    /// Rows in which the first of these that is present is not zero are left out.
    pub quality: Names,
    /// Whether -99 is an ordinary flux.
    pub literal: bool,
}

/// A table of no known survey.
pub(super) const PLAIN: Profile = Profile {
    name: "",
    signs: &[],
    band: &[],
    segment: &[],
    limit: &[],
    false_values: &[],
    id_parts: &[],
    quality: &[],
    literal: false,
};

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
        name: "Kepler or TESS",
        signs: &[&["pdcsapflux"], &["sapflux"], &["cadenceno"], &["sapquality"]],
        quality: &["sapquality", "quality"],
        ..PLAIN
    },
    Profile { name: "ZTF data release", signs: &[&["catflags"]], quality: &["catflags"], ..PLAIN },
    Profile {
        name: "ZTF alerts",
        signs: &[&["magpsf", "diffmaglim"]],
        limit: &["diffmaglim"],
        segment: &["rfid"],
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
    /// The survey whose table has these columns.
    pub(super) fn of(keys: &[String]) -> &'static Self {
        let has_all = |names: &Names| names.iter().all(|name| keys.iter().any(|key| key == name));
        PROFILES.iter().find(|profile| profile.signs.iter().any(has_all)).unwrap_or(&PLAIN)
    }
}
