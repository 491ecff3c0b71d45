//! The pipeline's messages name the command's flags. Python's users know them as keywords.

use rowave_pipeline::{Arity, Flag, Task};

/// `text` with `--time-column` as `time_column=`, and `--values mag` as `values="mag"`.
pub fn with_keywords(text: &str) -> String {
    let mut pieces = text.split("--");
    let mut changed = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) =
            piece.split_at(piece.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(piece.len()));
        let flag = Task::ALL.iter().find_map(|(_, task)| task.flag(&name.replace('-', "_")));
        changed += &match flag.filter(|_| changed.is_empty() || changed.ends_with([' ', '('])) {
            Some(flag) if name.ends_with("-column") && is_advice(&changed) && rest.starts_with(' ') => {
                column(flag, rest.trim_start())
            }
            Some(flag) => keyword(flag, rest),
            None => format!("--{piece}"),
        };
    }
    changed
}

/// Whether a flag that follows this text comes with the name of a column.
fn is_advice(before: &str) -> bool {
    before.ends_with("pass ") || before.ends_with("if not, ")
}

/// The keyword with the column that `rest` names, up to the end of its clause.
fn column(flag: &Flag, rest: &str) -> String {
    let (name, after) = rest.split_at(rest.find([';', '\n']).unwrap_or(rest.len()));
    let quote = if name.parse::<u64>().is_ok() { "" } else { "\"" };
    format!("{}={quote}{name}{quote}{after}", flag.name())
}

/// The keyword, with the value that `rest` opens with if it has one, and then the rest.
fn keyword(flag: &Flag, rest: &str) -> String {
    let (name, after) = (flag.name(), rest.strip_prefix(' ').unwrap_or_default());
    let (word, after) =
        after.split_at(after.find(|c: char| !c.is_ascii_alphanumeric() && c != '-').unwrap_or(after.len()));
    if word == "N" || word.parse::<u64>().is_ok() {
        format!("{name}={word}{after}")
    } else if word == "none" || flag.choices().contains(&word) {
        format!("{name}=\"{word}\"{after}")
    } else if flag.arity() == Arity::Switch && !matches!(word, "is" | "cannot") {
        format!("{name}=True{rest}")
    } else {
        format!("`{name}`{rest}")
    }
}
