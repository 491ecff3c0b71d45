//! How a table is read, as a profile that reads it the same way.

use std::fmt::Write;

use toml::{Table, Value};

use super::Key;
use crate::ReadOptions;
use crate::layout::{FLAGS, Layout};
use crate::notation::{List, Rule};

impl Layout {
    /// The profile that it was read by, narrowed to its columns, with what was found and what the `options` say.
    pub(crate) fn to_profile(&self, options: &ReadOptions) -> String {
        let mut all: Table = self.profile.text.parse().unwrap_or_default();
        // The parts of an alert differ in their columns, so no one's names would do for all.
        if !self.is_one_of_several {
            self.narrow(&mut all, options);
        }
        all.extend(options.encoding.iter().map(|name| ("encoding".into(), name.as_str().into())));
        let entries = |table: &Table, text: &mut String| {
            for (key, value) in table {
                let is_bare =
                    key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') && !key.is_empty();
                _ = writeln!(
                    text,
                    "{} = {value}",
                    if is_bare { key.clone() } else { Value::from(&**key).to_string() }
                );
            }
        };
        let (sections, plain): (Table, Table) = all.into_iter().partition(|(_, value)| value.is_table());
        let mut text = String::new();
        entries(&plain, &mut text);
        for (name, section) in &sections {
            if let Some(section) = section.as_table().filter(|section| !section.is_empty()) {
                _ = writeln!(text, "\n[{name}]");
                entries(section, &mut text);
            }
        }
        text
    }

    fn narrow(&self, all: &mut Table, options: &ReadOptions) {
        all.retain(|key, _| !["signs", "whole", "telescope"].contains(&key));
        all.insert("values".into(), self.kind.name().into());
        if self.time_unit != Default::default() || options.time_unit.is_some() {
            all.insert("time_unit".into(), self.time_unit.name().into());
        }
        let has = |name: &str| {
            let key = Key::from(name.to_owned());
            self.channels.iter().any(|channel| {
                self.keys.contains(&key.in_band(&channel.band))
                    || self.own_keys.contains(&key.0)
                    || name.parse::<usize>().is_ok()
            })
        };
        for section in ["rename", "units", "flags", "limits"] {
            all.get_mut(section).and_then(Value::as_table_mut).into_iter().for_each(|table| {
                table.retain(|name, entry| {
                    has(name) && entry.get("with").and_then(Value::as_str).is_none_or(has)
                })
            });
        }
        if options.keep_flagged || options.flag_column.is_some() {
            let flags = self.channels[0]
                .flags
                .iter()
                .map(|flag| (self.names[flag.column].clone(), written(&flag.rule)));
            all.insert("flags".into(), flags.collect::<Table>().into());
            let is_passed_over = |&column: &usize| {
                FLAGS.iter().any(|(name, _)| self.keys[column] == *name) && !self.uses(column)
            };
            let passed_over = (0..self.keys.len())
                .filter(is_passed_over)
                .map(|column| self.own_keys[column].as_str().into());
            if let Value::Array(ignored) = all.entry("ignore").or_insert(Value::Array(Vec::new())) {
                ignored.extend(passed_over);
            }
        }
        let Value::Table(columns) = all.entry("columns").or_insert(Table::new().into()) else { return };
        columns
            .iter_mut()
            .map(|(_, name)| name)
            .filter(|name| name.is_str())
            .for_each(|name| *name = vec![name.clone()].into());
        // Bands that stand side by side are found by their names.
        let only = self.channels.first().filter(|_| self.channels.len() == 1 && !self.has_only_limits);
        let [ra, dec] = [0, 1].map(|axis| self.position.as_ref().map(|both| both[axis].column));
        let found = [
            ("id", self.id.clone()),
            (
                "time",
                Vec::from_iter(
                    Some(self.time()).filter(|&time| self.channels.iter().all(|own| own.time == time)),
                ),
            ),
            ("value", Vec::from_iter(only.map(|only| only.value))),
            (
                "error",
                Vec::from_iter(only.filter(|only| only.error_of.is_none()).and_then(|only| only.error)),
            ),
            ("band", Vec::from_iter(self.band)),
            ("field", Vec::from_iter(self.field)),
            ("segment", Vec::from_iter(self.segment)),
            ("limit", Vec::from_iter(self.limit)),
            ("zero_point", Vec::from_iter(self.zero_point)),
            ("ra", Vec::from_iter(ra)),
            ("dec", Vec::from_iter(dec)),
        ];
        for (role, own) in found.into_iter().filter(|(_, own)| !own.is_empty()) {
            let names: Vec<String> = own.into_iter().map(|column| self.reference_to(column)).collect();
            columns.insert(role.into(), names.join(",").into());
        }
        for (role, _) in
            options.clone().columns_mut().into_iter().filter(|(_, name)| name.as_deref() == Some("none"))
        {
            columns.insert(role.into(), "none".into());
        }
    }
}

fn written(rule: &Rule) -> Value {
    let one = |key: &str, value: Value| Table::from_iter([(key.into(), value)]).into();
    let marks = |list: &List| {
        let numbers = list.numbers.iter().map(|&number| Value::from(number));
        Value::Array(numbers.chain(list.words.iter().map(|word| word.as_str().into())).collect())
    };
    match rule {
        Rule::Set => "set".into(),
        Rule::Unset => "unset".into(),
        Rule::Empty => "empty".into(),
        Rule::Bits(bits) => one("bits", (*bits).into()),
        Rule::AnyOf(list) => one("any_of", marks(list)),
        Rule::NoneOf(list) => one("none_of", marks(list)),
        Rule::Outside { below, above } => {
            let bounds =
                [("below", below), ("above", above)].into_iter().filter(|(_, bound)| bound.is_finite());
            bounds.map(|(key, &bound)| (key.into(), bound.into())).collect::<Table>().into()
        }
    }
}
