//! Looks columns up by name, and says what is wrong when that fails.

use std::sync::Arc;

use super::names::{Tiers, normalise};
use super::{Context, Header, Storage};
use crate::IoError;
use crate::error::{Result, excerpt, refuse};
use crate::profile::{Conventions, Key, Unit, built_in};

/// Says which columns may have a role.
pub(super) type Scope<'a> = &'a dyn Fn(usize) -> bool;

/// A table's own columns, and then those of its folders.
pub(super) struct Columns {
    pub headers: Vec<Header>,
    /// The names as [`normalise`] and the profile's renaming leave them, and as the first alone does.
    pub keys: Vec<String>,
    pub own_keys: Vec<String>,
    /// The number of the table's own.
    pub own: usize,
    pub profile: Arc<Conventions>,
}

impl Columns {
    pub(super) fn new(own: &[Header], context: &Context) -> Self {
        let of_folder =
            |(name, _): &(String, String)| Header { storage: Storage::Text, ..Header::plain(name) };
        let mut headers: Vec<Header> =
            own.iter().cloned().chain(context.folders.iter().map(of_folder)).collect();
        let own_keys: Vec<String> = headers.iter().map(|header| normalise(header.leaf())).collect();
        let matches = |survey: &Conventions| {
            survey.matches(&own_keys, |column| headers[column].storage == Storage::Whole)
        };
        let given = context.options.profile.as_ref().map(|profile| &profile.0).filter(|given| matches(given));
        let profile = given.cloned().unwrap_or_else(|| built_in::of(matches, &context.telescope));
        let mut keys = own_keys.clone();
        for (number, (key, header)) in (1_usize..).zip(keys.iter_mut().zip(&mut headers)) {
            let is_meant = |name: &Key| is_named(header, key, name) || name.0.parse() == Ok(number);
            let usual = profile.rename.iter().find(|(name, _)| is_meant(name));
            match profile.units.iter().find(|(name, _)| is_meant(name)) {
                Some((_, Unit::Named(unit))) => header.unit.clone_from(unit),
                Some((_, Unit::Multiple(factor))) => header.factor = Some(*factor),
                None => (),
            }
            // Astropy writes a time as two columns, of which the first stands for both.
            if let Some(stem) = header.leaf().strip_suffix(".jd1") {
                *key = Some(normalise(stem))
                    .filter(|stem| super::names::includes(super::names::TIME, stem))
                    .unwrap_or("t".into());
            } else if let Some((_, usual)) = usual {
                key.clone_from(&usual.0);
            }
        }
        Self { headers, keys, own_keys, own: own.len(), profile }
    }

    /// The column that a profile means by a key.
    pub(super) fn keyed(&self, key: &str, scope: Scope) -> Option<usize> {
        let is_own = |&column: &usize| {
            scope(column) && (self.own_keys[column] == key || normalise(&self.headers[column].name) == key)
        };
        (0..self.keys.len())
            .find(is_own)
            .filter(|&column| !self.is_ignored(column))
            .or_else(|| self.first_of(&[key], scope))
            .or_else(|| self.numbered(key, scope))
    }

    /// The column that a number from 1 stands for.
    fn numbered(&self, number: &str, scope: Scope) -> Option<usize> {
        number.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < self.own && scope(column))
    }

    pub(super) fn is_ignored(&self, column: usize) -> bool {
        self.profile.ignore.iter().any(|name| name.covers(&self.own_keys[column]))
    }

    /// The first that is there of the columns that the profile lists for a role. The inner `None` is its `none`.
    pub(super) fn preferred(&self, role: &str, scope: Scope) -> Option<Option<usize>> {
        self.profile.names(role).iter().find_map(|name| {
            let key = Key::from(name.clone());
            let found = (0..self.keys.len()).find(|&column| {
                (key.covers(&self.keys[column])
                    || key.covers(&self.own_keys[column])
                    || *name == self.headers[column].name)
                    && scope(column)
            });
            if name == "none" { Some(None) } else { found.map(Some) }
        })
    }

    pub(super) fn select(&self, scope: Scope, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.keys.len())
            .filter(|&i| is_wanted(&self.keys[i]) && scope(i) && !self.is_ignored(i))
            .collect()
    }

    /// The column of the first of `names` that the table has.
    pub(super) fn first_of(&self, names: &[&str], scope: Scope) -> Option<usize> {
        names.iter().find_map(|name| {
            (0..self.keys.len()).find(|&i| self.keys[i] == *name && scope(i) && !self.is_ignored(i))
        })
    }

    /// The column that the user names, none for `none`, or else the profile's, or the one that `usual` finds.
    pub(super) fn chosen(
        &self,
        option: &Option<String>,
        role: &str,
        scope: Scope,
        usual: impl FnOnce() -> Result<Option<usize>>,
    ) -> Result<Option<usize>> {
        match option.as_deref() {
            Some("none") => Ok(None),
            Some(name) => self.named(name, role, scope).map(Some),
            None => self.preferred(role, scope).map_or_else(usual, Ok),
        }
    }

    pub(super) fn usual(&self, tiers: Tiers, role: &str, scope: Scope) -> Result<Option<usize>> {
        let best = tiers
            .iter()
            .map(|tier| self.select(scope, |key| tier.contains(&key)))
            .find(|found| !found.is_empty());
        best.map(|columns| self.only(columns, role)).transpose()
    }

    pub(super) fn named(&self, name: &str, role: &str, scope: Scope) -> Result<usize> {
        let mut columns: Vec<usize> = self.matches(name).filter(|&column| scope(column)).collect();
        if columns.iter().any(|&column| self.headers[column].name == name) {
            columns.retain(|&column| self.headers[column].name == name);
        }
        if columns.is_empty() {
            columns.extend(self.numbered(name, scope));
        }
        if columns.is_empty() {
            let is_listed =
                self.profile.names(role).iter().any(|list| list.split(',').any(|own| own.trim() == name));
            let place = self.profile.place_of("columns", |key| is_listed && key.replace('_', " ") == role);
            let purpose = if role == "keep" { "to keep".into() } else { format!("for the {role}") };
            let origin = place.map_or(String::new(), |place| format!(", which {place} names"));
            return Err(self.missing(&format!("column `{name}` {purpose}{origin}"), role));
        }
        self.only(columns, role)
    }

    pub(super) fn matches(&self, name: &str) -> impl Iterator<Item = usize> {
        let (lower, key) = (name.to_lowercase(), normalise(name));
        (0..self.keys.len()).filter(move |&i| {
            self.headers[i].name.to_lowercase() == lower
                || self.keys[i] == key
                || self.own_keys[i] == key
                || (self.headers[i].prefix > 0
                    && self.headers[i]
                        .name
                        .rsplit('.')
                        .next()
                        .is_some_and(|child| child.to_lowercase() == lower))
        })
    }

    /// The table's own column comes before its index or a folder's, and the innermost folder before the others.
    pub(super) fn only(&self, mut columns: Vec<usize>, role: &str) -> Result<usize> {
        columns.truncate(columns.partition_point(|&column| column < self.own).max(1));
        if columns.iter().any(|&column| !self.headers[column].is_index) {
            columns.retain(|&column| !self.headers[column].is_index);
        }
        match columns[..] {
            [column] => Ok(column),
            _ => refuse!(
                "several columns could be the {role} ({}). Name one with --{}-column.",
                self.list(columns),
                role.replace(' ', "-")
            ),
        }
    }

    pub(super) fn missing(&self, what: &str, role: &str) -> IoError {
        let (all, role) = (self.list(0..self.headers.len()), role.replace(' ', "-"));
        IoError::cause(format!("no {what} (it has: {all}). Name one with --{role}-column."))
    }

    pub(super) fn list(&self, columns: impl IntoIterator<Item = usize>) -> String {
        const LONGEST: usize = 40;
        let name = |(n, i): (usize, usize)| {
            if n < LONGEST { excerpt(self.headers[i].name.as_bytes()) } else { "…".into() }
        };
        columns.into_iter().take(LONGEST + 1).enumerate().map(name).collect::<Vec<_>>().join(", ")
    }
}

/// A nested column may be named with its parent or without.
fn is_named(header: &Header, key: &str, name: &Key) -> bool {
    name.0 == key || (header.prefix > 0 && name.0 == normalise(&header.name))
}
