//! A layout in words, for the summary.

use rowave_curve::ValueKind;

use super::{Channel, Layout};

impl Layout {
    /// The survey, the columns, and then each thing that is done to the data.
    pub(crate) fn describe(&self) -> String {
        let list = |columns: Vec<usize>| {
            let distinct =
                columns.iter().enumerate().filter(|(place, column)| !columns[..*place].contains(column));
            let names: Vec<&str> = distinct.map(|(_, &column)| self.names[column].as_str()).collect();
            Some(names.join(" + ")).filter(|list| !list.is_empty())
        };
        let one = |column: Option<usize>| list(Vec::from_iter(column));
        let each = |of: fn(&Channel) -> [Option<usize>; 2]| {
            list(self.channels.iter().flat_map(of).flatten().collect())
        };
        let kind = match self.kind {
            _ if self.has_only_limits => "limit",
            ValueKind::Flux => "flux",
            ValueKind::Magnitude => "magnitude",
        };
        let doubt = if self.kind_is_assumed { " (assumed; set with --values)" } else { "" };
        let mut flags: Vec<_> = self.channels.iter().flat_map(|channel| &channel.flags).collect();
        flags.sort_by_key(|flag| flag.column);
        flags.dedup();
        let flags: Vec<String> = flags
            .iter()
            .map(|flag| &**flag)
            .chain(&self.label_flags)
            .map(|flag| format!("{}{}", self.names[flag.column], flag.rule.describe()))
            .collect();
        let roles = [
            ("survey", Some(self.profile.name.clone()).filter(|_| !self.profile.name.is_empty())),
            ("id", list(self.id.clone()).or(Some("the file's name".into()))),
            ("band", one(self.band)),
            ("field", one(self.field)),
            ("segment", one(self.segment)),
            ("time", each(|channel| [Some(channel.time), channel.time_rest])),
            (kind, each(|channel| [Some(channel.value), None]).map(|names| names + doubt)),
            ("error", each(|channel| [channel.error, None]).or(Some("none".into()))),
            (
                "limit",
                list(
                    self.channels
                        .iter()
                        .map(|channel| channel.limit)
                        .chain(
                            self.channels
                                .iter()
                                .flat_map(|channel| &channel.limit_marks)
                                .map(|mark| Some(mark.column)),
                        )
                        .chain([self.limit, self.depth, self.tag])
                        .flatten()
                        .collect(),
                ),
            ),
            ("position", list(self.position.iter().flatten().map(|axis| axis.column).collect())),
            ("kept", list(self.kept.clone())),
            ("masks", list(self.masks.iter().map(|mask| mask.1).collect())),
            ("flags", Some(flags.join(" + ")).filter(|_| !flags.is_empty())),
        ];
        let roles: Vec<String> =
            roles.into_iter().filter_map(|(role, names)| Some(format!("{role}: {}", names?))).collect();
        [roles.join(", ")].into_iter().chain(self.changes()).collect::<Vec<_>>().join("; ")
    }

    fn changes(&self) -> impl Iterator<Item = String> {
        let name = |column: usize| &self.names[column];
        let rescaled = |column| match self.kind {
            ValueKind::Flux => format!(
                "fluxes rescaled from {} to a zero point of {}",
                name(column),
                self.profile.common_zero_point()
            ),
            ValueKind::Magnitude => format!("{} added to the magnitudes", name(column)),
        };
        let changes = [
            (self.time_unit != Default::default()).then(|| format!("times in {}", self.time_unit.name())),
            (self.time_zero != 0.0).then(|| {
                format!(
                    "{} added to the times",
                    self.profile.time_zero.map_or("TIMEZERO".into(), |zero| zero.to_string())
                )
            }),
            self.clock_start.map(|_| "times of day taken as those of one night".into()),
            self.difference
                .and_then(|own| own.forced)
                .map(|[flux, _]| format!("{} where a row has it", name(flux))),
            self.profile.empty_bins.then(|| "empty bins kept".into()),
            self.channels
                .iter()
                .any(|channel| channel.scales != [1.0; 2])
                .then(|| "values and errors brought to one unit".into()),
            self.zero_point.map(rescaled),
            self.difference
                .filter(|_| self.kind == ValueKind::Magnitude)
                .map(|_| "magnitudes made fluxes in µJy".into()),
            self.difference.and_then(|own| own.sign).map(|column| format!("signed by {}", name(column))),
            self.difference
                .and_then(|own| own.reference)
                .map(|column| format!("the reference's {} added", name(column))),
            self.channels[0].error_of.map(|_| "errors of fluxes made errors of magnitudes".into()),
            self.profile.usual_error.map(|error| format!("a missing error taken as {error}")),
            self.repeats_history.then(|| "each exposure kept once".into()),
        ];
        changes.into_iter().flatten().chain(self.notes.iter().cloned())
    }
}
