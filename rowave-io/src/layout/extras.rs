//! Finds the columns that qualify a value: its segment, limit, zero point, sign and flags.

use rowave_curve::ValueKind;

use super::columns::{Columns, Scope};
use super::names::{self, normalise};
use super::{Difference, Finder, Flag, Layout};
use crate::error::Result;
use crate::notation::Rule;

impl Finder<'_> {
    pub(super) fn add_extras(&self, layout: &mut Layout, scope: Scope) -> Result<()> {
        let (Columns { keys, headers, profile, .. }, options) = (&self.columns, self.options);
        let spare = |names: &[&str], layout: &Layout| {
            self.columns.first_of(names, &|column| scope(column) && !layout.uses(column))
        };
        let (value, is_flux) = (layout.channels[0].value, layout.kind == ValueKind::Flux);

        let usual = spare(&[profile.segment, names::SEGMENT].concat(), layout);
        layout.segment = self.columns.chosen(&options.segment_column, "segment", scope, || Ok(usual))?;

        let usual = spare(names::LIMIT, layout);
        layout.limit = self.columns.chosen(&options.limit_column, "limit", scope, || Ok(usual))?;
        if options.limit_column.as_deref() != Some("none") {
            layout.depth = spare(&[names::DIFFERENCE_DEPTH, names::MAGNITUDE_LIMIT].concat(), layout)
                .filter(|&column| !is_flux || keys[column] == "limit");
            layout.tag = spare(names::TAG, layout);
        }

        // A flux in physical units has had its zero point applied.
        let (unit, key) = (headers[value].unit(), &*keys[value]);
        let is_calibrated =
            ["jy", "mgy", "magg", "erg"].iter().any(|word| unit.contains(word) || key.ends_with(word))
                || key == "fluxcal";
        let is_raw = headers[value].kind().is_some()
            || names::RAW_FLUX.contains(&key)
            || names::band_of(key, "flux").is_some();
        let usual = spare(names::ZERO_POINT, layout).filter(|_| is_flux && !is_calibrated);
        if let Some(name) = usual
            .filter(|_| !is_raw && options.zero_point_column.is_none())
            .map(|column| &layout.names[column])
        {
            let warning = format!(
                "`{name}` is not used. If the fluxes need it, pass --zero-point-column {name}; if not, --zero-point-column none"
            );
            layout.warnings.push(warning);
        }
        let usual = usual.filter(|_| is_raw);
        layout.zero_point =
            self.columns.chosen(&options.zero_point_column, "zero point", scope, || Ok(usual))?;

        let sign = spare(&["isdiffpos"], layout).filter(|_| !names::is_total(&keys[value]));
        if sign.is_some() || layout.has_only_limits {
            let reference = spare(&["magnr"], layout).filter(|_| !is_flux && sign.is_some());
            let distance = spare(&["distnr"], layout).filter(|_| reference.is_some());
            layout.difference = Some(Difference { sign, reference, distance });
        }

        for place in 0..layout.channels.len() {
            let names = layout.id.iter().chain(&layout.band).filter_map(|&column| self.mask_of(column));
            let mut flags: Vec<Flag> = names.map(|column| Flag { column, rule: Rule::Set }).collect();
            flags.extend(self.flags(&layout.channels[place].band, &|column| {
                scope(column) && !layout.uses(column) || is_flag(layout, column)
            })?);
            layout.channels[place].flags = flags;
        }
        if keys.iter().any(|key| key.ends_with("mask")) {
            layout.masks = layout
                .numbers()
                .into_iter()
                .filter_map(|(column, _)| Some((column, self.mask_of(column)?)))
                .collect();
        }
        if options.flag_column.is_none() && !options.keep_flagged && layout.channels[0].flags.is_empty() {
            let doubtful = spare(names::DOUBTFUL_FLAGS, layout).map(|column| &layout.names[column]);
            layout.warnings.extend(doubtful.map(|name| {
                format!("`{name}` is not used. If it marks bad rows, pass --flag-column {name}; if not, --flag-column none")
            }));
        }
        Ok(())
    }

    /// The columns that the user names, or else the survey's, and any that is plainly called good or bad.
    fn flags(&self, band: &str, scope: Scope) -> Result<Vec<Flag>> {
        let own = self
            .columns
            .profile
            .flags
            .iter()
            .map(|&(name, rule)| (name.replace('*', &band.to_lowercase()), rule));
        let plain = names::FLAGS.iter().map(|&(name, rule)| (name.to_owned(), rule));
        let known: Vec<(String, Rule)> = own.chain(plain).collect();
        match self.options.flag_column.as_deref() {
            Some("none") => Ok(Vec::new()),
            Some(list) => {
                let flag = |name: &str| {
                    let column = self.columns.named(name.trim(), "flag", scope)?;
                    let rule =
                        known.iter().find(|(own, _)| *own == self.columns.keys[column]).map(|known| known.1);
                    // Naming a column of bits asks for all of them.
                    Ok(Flag {
                        column,
                        rule: rule.filter(|rule| !matches!(rule, Rule::Bits(_))).unwrap_or(Rule::Set),
                    })
                };
                list.split(',').map(flag).collect()
            }
            None if self.options.keep_flagged => Ok(Vec::new()),
            None => {
                let flag = |(name, rule): &(String, Rule)| {
                    Some(Flag { column: self.columns.first_of(&[name], scope)?, rule: *rule })
                };
                Ok(known.iter().filter_map(flag).collect())
            }
        }
    }

    /// The mask that astropy writes for a column, as `flux.mask`.
    fn mask_of(&self, column: usize) -> Option<usize> {
        let headers = &self.columns.headers;
        let name = headers[column].leaf();
        let names = [name, name.strip_suffix(".jd1").unwrap_or(name)].map(|stem| normalise(stem) + "mask");
        self.columns.first_of(&[&names[0], &names[1]], &|other| headers[other].nest == headers[column].nest)
    }
}

fn is_flag(layout: &Layout, column: usize) -> bool {
    layout.channels.iter().flat_map(|channel| &channel.flags).any(|flag| flag.column == column)
}
