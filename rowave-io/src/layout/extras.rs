//! Finds the columns that qualify a value: its segment, limit, zero point, sign and masks.

use rowave_curve::ValueKind;

use super::columns::{Columns, Scope};
use super::names::{self, normalise};
use super::{Difference, Finder, Layout};
use crate::error::Result;

impl Finder<'_> {
    pub(super) fn add_extras(&self, layout: &mut Layout, scope: Scope) -> Result<()> {
        let (Columns { keys, headers, .. }, options) = (&self.columns, self.options);
        let spare = |names: &[&str], layout: &Layout| {
            self.columns.first_of(names, &|column| scope(column) && !layout.uses(column))
        };
        let (value, is_flux) = (layout.channels[0].value, layout.kind == ValueKind::Flux);

        let usual = spare(names::SEGMENT, layout);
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

        let listed =
            |role: &str| self.columns.preferred(role, &|column| scope(column) && column != value).flatten();
        // Forced fluxes have their own sign, which is not that of an alert beside them.
        let sign = listed("sign")
            .or(spare(&["isdiffpos"], layout))
            .filter(|_| !names::is_total(key) && !key.starts_with("force"));
        if sign.is_some() || layout.has_only_limits {
            let reference = spare(&["magnr"], layout).filter(|_| !is_flux && sign.is_some());
            let distance = spare(&["distnr"], layout).filter(|_| reference.is_some());
            let with_error = |flux: usize| {
                Some([
                    flux,
                    names::errors_of(&keys[flux]).find_map(|name| self.columns.first_of(&[&name], scope))?,
                ])
            };
            let forced = listed("forced_flux").and_then(with_error).filter(|_| !is_flux);
            layout.difference = Some(Difference { sign, reference, distance, forced });
        }

        self.add_rules(layout, scope)?;
        if keys.iter().any(|key| key.ends_with("mask")) {
            layout.masks = layout
                .numbers()
                .into_iter()
                .filter_map(|(column, _)| Some((column, self.mask_of(column)?)))
                .collect();
        }
        Ok(())
    }

    /// The mask that astropy writes for a column, as `flux.mask`.
    pub(super) fn mask_of(&self, column: usize) -> Option<usize> {
        let headers = &self.columns.headers;
        let name = headers[column].leaf();
        let names = [name, name.strip_suffix(".jd1").unwrap_or(name)].map(|stem| normalise(stem) + "mask");
        self.columns.first_of(&[&names[0], &names[1]], &|other| headers[other].nest == headers[column].nest)
    }
}
