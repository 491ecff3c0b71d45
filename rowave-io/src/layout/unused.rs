//! Names the columns that look as if they mattered, and were not used.

use rowave_curve::ValueKind;

use super::columns::Scope;
use super::values::kind_of;
use super::{Finder, Layout, Storage, names};

/// A longer list helps nobody. `rowave inspect` has them all.
const LISTED: usize = 4;

const OF_ERRORS: &str = "err unc sigma stddev";
const OF_FLAGS: &str = "flag qual mask grade status";
/// Whole names, which may end in `id` or `name`.
const TELESCOPES: &str =
    "tel tele scope inst instr cam survey observer obscode dataset origin provenance mission";
/// Parts of the names of what is no brightness of the source itself.
const NOT_OF_THE_SOURCE: &str =
    "lim zp zero bkg background sky ref image snr ratio color colour sim true model ext";
/// The starts of the names of errors that are not those of a brightness.
const OTHER_ERRORS: &str = "ra dec pos time mjd jd x y pm par plx z fwhm zp magzp sky bkg era ede";

fn has_any(key: &str, parts: &str) -> bool {
    parts.split(' ').any(|part| key.contains(part))
}

fn is_error(key: &str) -> bool {
    has_any(key, OF_ERRORS)
        || key.starts_with("sig") && !key.starts_with("sign")
        || ["rms", "std", "dm", "df"].contains(&key)
}

impl Finder<'_> {
    /// A known survey's profile has weighed its columns, so those get a warning only for a role that nothing has.
    pub(super) fn warn_of_unused(&self, layout: &mut Layout, scope: Scope) {
        let (columns, options, channel) = (&self.columns, self.options, &layout.channels[0]);
        let is_known = !columns.profile.is_strict();
        let is_spare = |column: usize| column < columns.own && scope(column);
        let unused = |is_wanted: &dyn Fn(&str) -> bool| {
            let mut all = columns.select(&is_spare, is_wanted);
            all.retain(|&column| !layout.uses(column));
            all
        };
        let mut warnings = Vec::new();
        let mut warn = |found: Vec<usize>, role: &str, doubt: &str, otherwise: &str| {
            let Some(&first) = found.first() else { return };
            let names: Vec<String> =
                found.iter().take(LISTED).map(|&column| format!("`{}`", layout.names[column])).collect();
            let more = if found.len() > LISTED { " and more" } else { "" };
            let (verb, subject) = if found.len() > 1 { ("are", "one") } else { ("is", "it") };
            warnings.push(format!(
                "{}{more} {verb} not used. If {subject} {doubt}, pass --{role}-column {}; if not, --{role}-column {otherwise}",
                names.join(", "),
                layout.reference_to(first)
            ));
        };
        if options.error_column.is_none() && channel.error.is_none() && !layout.has_only_limits {
            let is_own = |key: &str| {
                is_error(key)
                    && !OTHER_ERRORS
                        .split(' ')
                        .any(|start| key.starts_with(start) && !key.starts_with("rate"))
            };
            warn(unused(&is_own), "error", "is the value's error", "none");
        }
        if options.flag_column.is_none() && !options.keep_flagged && (!is_known || channel.flags.is_empty()) {
            warn(
                unused(&|key| has_any(key, OF_FLAGS) && !key.contains("equal")),
                "flag",
                "marks bad rows",
                "none",
            );
        }
        if options.segment_column.is_none() && layout.segment.is_none() && !is_known {
            let is_telescope = |key: &str| {
                let stem = key.strip_suffix("id").or(key.strip_suffix("name")).unwrap_or(key);
                TELESCOPES.split(' ').any(|name| name == stem)
                    || has_any(key, "telescope instrument camera facility observatory")
            };
            warn(unused(&is_telescope), "segment", "tells telescopes or cameras apart", "none");
        }
        if options.value_column.is_none() && !is_known && layout.channels.len() == 1 {
            let is_brightness = |key: &str| {
                let is_error = is_error(key)
                    || columns.keys.iter().any(|other| names::errors_of(other).any(|name| name == key));
                kind_of(key).is_some_and(|kind| options.values.is_none_or(|wanted| wanted == kind))
                    && !(has_any(key, NOT_OF_THE_SOURCE) || has_any(key, OF_FLAGS) || is_error)
            };
            warn(
                unused(&is_brightness),
                "value",
                "is the better measure",
                &layout.reference_to(channel.value),
            );
        }
        let in_magnitudes = channel.error.filter(|_| {
            layout.kind == ValueKind::Magnitude && channel.scales[1] == 1.0 && channel.error_of.is_none()
        });
        if let Some(error) = in_magnitudes.filter(|&error| columns.headers[error].storage == Storage::Whole) {
            warnings.push(format!(
                "`{}` holds whole numbers, which are hardly magnitudes. Give its unit under [units] in a --profile",
                layout.names[error]
            ));
        }
        let is_percent = |column: usize| ["%", "percent"].contains(&&*columns.headers[column].bare_unit());
        if let Some(error) = channel.error.filter(|&error| is_percent(error) && !is_percent(channel.value)) {
            warnings.push(format!(
                "`{}` is in percent, and was taken to be in the unit of the values. Convert it, or pass --error-column none",
                layout.names[error]
            ));
        }
        layout.warnings.extend(warnings);
    }
}
