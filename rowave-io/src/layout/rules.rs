//! Finds the rules by which a row is dropped, or is a limit.

use std::collections::BTreeMap;

use super::columns::Scope;
use super::{Channel, Finder, Flag, Layout, names};
use crate::error::{Result, refuse};
use crate::notation::Rule;
use crate::profile::{Condition, Key};

impl Finder<'_> {
    pub(super) fn add_rules(&self, layout: &mut Layout, scope: Scope) -> Result<()> {
        let profile = &self.columns.profile;
        if profile.is_strict() {
            // The user's rule for a column comes before the meaning that goes with its name.
            let ruled =
                [&profile.flags, &profile.limits].map(|own| self.marks(own, &layout.channels[0], scope));
            for role in [&mut layout.limit, &mut layout.depth, &mut layout.tag] {
                role.take_if(|column| ruled.iter().flatten().any(|flag| flag.column == *column));
            }
            let [mut flags, limits] = ruled;
            let is_taken =
                |column: usize| layout.is_label(column) || flags.iter().any(|flag| flag.column == column);
            if let Some(mark) = limits.iter().find(|mark| is_taken(mark.column)) {
                let place = profile.place_of("limits", |name| {
                    self.columns.keyed(&names::normalise(name), scope) == Some(mark.column)
                });
                refuse!(
                    "{} has `{}` mark limits, but that column has another role",
                    place.unwrap_or("the profile".into()),
                    layout.names[mark.column]
                );
            }
            flags.retain(|flag| {
                layout.is_label(flag.column)
                    && !self.options.keep_flagged
                    && self.options.flag_column.is_none()
            });
            layout.label_flags = flags;
        }
        for place in 0..layout.channels.len() {
            let masks = layout.id.iter().chain(&layout.band).filter_map(|&column| self.mask_of(column));
            let mut flags: Vec<Flag> = masks.map(|column| Flag { column, rule: Rule::Set }).collect();
            let channel = &layout.channels[place];
            let is_free = |column: usize| {
                scope(column)
                    && (!layout.uses(column)
                        || layout.has_rule(column)
                        || layout.plain_numbers(channel).contains(&Some(column)))
            };
            flags.extend(self.flags(channel, &is_free)?);
            let mut limit_marks = self.marks(&profile.limits, channel, &is_free);
            limit_marks.retain(|_| self.options.limit_column.as_deref() != Some("none"));
            (layout.channels[place].flags, layout.channels[place].limit_marks) = (flags, limit_marks);
        }
        Ok(())
    }

    /// The columns that the user names, or else the survey's, and any that is plainly called good or bad.
    fn flags(&self, channel: &Channel, scope: Scope) -> Result<Vec<Flag>> {
        let mut known = self.marks(&self.columns.profile.flags, channel, scope);
        for (name, rule) in names::FLAGS {
            let column = self
                .columns
                .first_of(&[name], &|column| scope(column) && known.iter().all(|flag| flag.column != column));
            known.extend(column.map(|column| Flag { column, rule }));
        }
        match self.options.flag_column.as_deref() {
            Some("none") => Ok(Vec::new()),
            Some(list) => {
                let flag = |name: &str| {
                    let column = self.columns.named(name.trim(), "flag", scope)?;
                    // Naming a column of bits asks for all of them.
                    let own = known
                        .iter()
                        .find(|flag| flag.column == column && !matches!(flag.rule, Rule::Bits(_)));
                    Ok(own.cloned().unwrap_or(Flag { column, rule: Rule::Set }))
                };
                list.split(',').map(flag).collect()
            }
            None if self.options.keep_flagged => Ok(Vec::new()),
            None => Ok(known),
        }
    }

    /// The entries of a section of the profile that hold for a channel.
    fn marks(&self, section: &BTreeMap<Key, Condition>, channel: &Channel, scope: Scope) -> Vec<Flag> {
        let flag = |(name, Condition { rule, with }): (&Key, &Condition)| {
            with.as_ref().is_none_or(|value| value.0 == self.columns.own_keys[channel.value]).then_some(())?;
            Some(Flag {
                column: self.columns.keyed(&name.in_band(&channel.band), scope)?,
                rule: rule.clone(),
            })
        };
        section.iter().filter_map(flag).collect()
    }
}
