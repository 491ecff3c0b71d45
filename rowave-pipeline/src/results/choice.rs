//! The columns that `--columns` chooses.

use super::columns::Content;
use crate::error::{Error, Result};
use crate::{Column, Settings};

/// The groups that are plain lists.
const LISTS: [(&str, &str); 4] = [
    ("brief", "id band candidate class p_event log10_p t_peak duration amplitude n_events phase ra dec"),
    ("verdict", "id band field log10_p log10_q screened p_event vetoed veto_reason candidate n_events"),
    ("statistics", "status n_obs n_dropped n_limits n_bands llr lpr sigma"),
    ("event", "t_peak t_start t_end duration amplitude direction equivalent_duration n_peak phase"),
];
const OTHER_GROUPS: [&str; 5] = ["classes", "fits", "features", "kept", "all"];

fn is_in(group: &str, column: &Column) -> bool {
    match (group, column.content) {
        ("all", _)
        | ("classes", Content::Probabilities)
        | ("fits", Content::Fitted | Content::Parameters)
        | ("kept", Content::Kept)
        | ("features", Content::Features(..)) => true,
        _ => column.name() == group || (group, column.name()) == ("classes", "class"),
    }
}

impl Settings {
    /// The columns of these names and groups, in that order and each once. Without any, all.
    pub(crate) fn chosen_columns(&self, names: &[String]) -> Result<Vec<Column>> {
        let (all, mut chosen) = (self.columns(), Vec::<Column>::new());
        for name in names.iter().map(|name| name.trim()) {
            let list = LISTS.iter().find(|(group, _)| *group == name).map_or(name, |(_, list)| list);
            let parts: Vec<&str> = if list == name { vec![name] } else { list.split(' ').collect() };
            let mut columns =
                parts.iter().flat_map(|part| all.iter().filter(move |column| is_in(part, column))).peekable();
            if columns.peek().is_none() && name != "kept" {
                let groups =
                    LISTS.iter().map(|(group, _)| *group).chain(OTHER_GROUPS).collect::<Vec<_>>().join(", ");
                let known = all.iter().map(Column::name).collect::<Vec<_>>().join(", ");
                return Err(Error::Setting(format!(
                    "--columns has `{name}`, which is no group ({groups}) and no column ({known})"
                )));
            }
            for column in columns {
                if !chosen.iter().any(|earlier| earlier.name() == column.name()) {
                    chosen.push(column.clone());
                }
            }
        }
        Ok(if names.is_empty() { all } else { chosen })
    }
}
