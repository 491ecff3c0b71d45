//! Refuses the entries of a strict profile that could not do what they say.

use super::{Finder, Layout};
use crate::error::{Result, refuse};
use crate::profile::{Conventions, Key, Unit};

impl Finder<'_> {
    fn place_of(&self, section: &str, key: &Key) -> String {
        self.columns.profile.place_of(section, |name| Key::from(name.to_owned()) == *key).unwrap_or_default()
    }

    /// An error if an entry names a column that is not there. Those that stand for bands can be checked only with the
    /// `layout`.
    pub(super) fn check_names(&self, layout: Option<&Layout>) -> Result<()> {
        let columns = &self.columns;
        let Conventions { rename, units, flags, limits, .. } = &*columns.profile;
        let has = |name: &str| columns.keyed(name, &|_| true).is_some();
        let is_there = |name: &Key| match layout {
            Some(layout) => layout.channels.iter().any(|channel| has(&name.in_band(&channel.band))),
            None => name.0.contains('*') || has(&name.0),
        };
        let plain = rename
            .keys()
            .map(|key| ("rename", key, None))
            .chain(units.keys().map(|key| ("units", key, None)));
        let rules = [("flags", flags), ("limits", limits)]
            .into_iter()
            .flat_map(|(section, all)| all.iter().map(move |(key, rule)| (section, key, rule.with.as_ref())));
        for (section, key, with) in plain.chain(rules).filter(|_| columns.profile.is_strict()) {
            if !(is_there(key) && with.is_none_or(is_there)) {
                let all = columns.list(0..columns.headers.len());
                refuse!("{} names a column that it lacks (it has: {all})", self.place_of(section, key));
            }
        }
        Ok(())
    }

    /// An error if a factor would be ignored, or an error's unit is not of its value's kind.
    pub(super) fn check_units(&self, layout: &Layout) -> Result<()> {
        let columns = &self.columns;
        for (key, unit) in columns.profile.units.iter().filter(|_| columns.profile.is_strict()) {
            let Some(column) = columns.keyed(&key.0, &|_| true) else { continue };
            let is_value = layout.channels.iter().any(|own| own.value == column);
            let is_error = layout.channels.iter().any(|own| own.error == Some(column));
            let is_own_error = is_error && layout.channels.iter().all(|own| own.error_of.is_none());
            let cause = match unit {
                Unit::Multiple(_) if layout.uses(column) && !is_value && !is_error => {
                    "a factor, which only a value or an error can have. Name a unit instead"
                }
                Unit::Named(_) if is_own_error && columns.headers[column].kind() != Some(layout.kind) => {
                    "a unit that does not suit its value"
                }
                _ => continue,
            };
            refuse!("{} gives `{}` {cause}", self.place_of("units", key), layout.names[column]);
        }
        Ok(())
    }
}
