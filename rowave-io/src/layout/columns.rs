//! Looks columns up by name, and says what is wrong when that fails.

use super::names::{Tiers, normalise};
use super::{Context, Header, Profile, Storage};
use crate::IoError;
use crate::error::{Result, excerpt, refuse};

/// Says which columns may have a role.
pub(super) type Scope<'a> = &'a dyn Fn(usize) -> bool;

/// A table's own columns, and then those of its folders.
pub(super) struct Columns {
    pub headers: Vec<Header>,
    /// The names as [`normalise`] and the profile's aliases leave them.
    pub keys: Vec<String>,
    /// The number of the table's own.
    pub own: usize,
    pub profile: &'static Profile,
}

impl Columns {
    pub(super) fn new(own: &[Header], context: &Context) -> Self {
        let of_folder =
            |(name, _): &(String, String)| Header { storage: Storage::Text, ..Header::plain(name) };
        let headers: Vec<Header> = own.iter().cloned().chain(context.folders.iter().map(of_folder)).collect();
        let mut keys: Vec<String> = headers.iter().map(|header| normalise(header.leaf())).collect();
        let profile = Profile::of(&keys, &context.telescope);
        for (key, header) in keys.iter_mut().zip(&headers) {
            // Astropy writes a time as two columns, of which the first stands for both.
            if let Some(stem) = header.leaf().strip_suffix(".jd1") {
                *key = Some(normalise(stem))
                    .filter(|stem| super::names::includes(super::names::TIME, stem))
                    .unwrap_or("t".into());
            } else if let Some((_, alias)) = profile.aliases.iter().find(|(name, _)| name == key) {
                *key = (*alias).into();
            }
        }
        Self { headers, keys, own: own.len(), profile }
    }

    pub(super) fn select(&self, scope: Scope, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.keys.len()).filter(|&i| is_wanted(&self.keys[i]) && scope(i)).collect()
    }

    /// The column of the first of `names` that the table has.
    pub(super) fn first_of(&self, names: &[&str], scope: Scope) -> Option<usize> {
        names.iter().find_map(|name| (0..self.keys.len()).find(|&i| self.keys[i] == *name && scope(i)))
    }

    /// The column that the user names, none for `none`, or else the one that `usual` finds.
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
            None => usual(),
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
            let numbered = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            columns.extend(numbered.filter(|&column| column < self.own && scope(column)));
        }
        if columns.is_empty() {
            return Err(self.missing(&format!("column `{name}` for the {role}"), role));
        }
        self.only(columns, role)
    }

    pub(super) fn matches(&self, name: &str) -> impl Iterator<Item = usize> {
        let (lower, key) = (name.to_lowercase(), normalise(name));
        (0..self.keys.len()).filter(move |&i| {
            self.headers[i].name.to_lowercase() == lower
                || self.keys[i] == key
                || normalise(self.headers[i].leaf()) == key
        })
    }

    /// The table's own column comes before a folder's, and the innermost folder before the others.
    pub(super) fn only(&self, mut columns: Vec<usize>, role: &str) -> Result<usize> {
        columns.truncate(columns.partition_point(|&column| column < self.own).max(1));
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
