//! Which labels mean an event.

use std::collections::{BTreeSet, HashMap};

use crate::error::{Error, Result};

pub(crate) struct LabelRules {
    events: Vec<String>,
    ignored: Vec<String>,
}

impl LabelRules {
    pub(crate) fn new(events: Option<Vec<String>>, ignored: Option<Vec<String>>) -> Self {
        Self {
            events: events.unwrap_or_else(|| ["event", "1", "true", "yes"].map(String::from).into()),
            ignored: ignored.unwrap_or_else(|| ["recurrent", "unknown"].map(String::from).into()),
        }
    }

    /// Whether each labelled id is an event. `simulated` counts the others and the events that will be added.
    pub(super) fn classes<'a>(
        &self,
        labels: &'a [(String, String)],
        simulated: [u64; 2],
    ) -> Result<HashMap<&'a str, bool>> {
        let is_among =
            |label: &str, all: &[String]| all.iter().any(|other| other.eq_ignore_ascii_case(label));
        let mut classes = HashMap::new();
        for (id, label) in labels {
            let is_event = is_among(label, &self.events);
            let is_ignored = !is_event && (label.is_empty() || is_among(label, &self.ignored));
            if !is_ignored && classes.insert(id.as_str(), is_event) == Some(!is_event) {
                return Err(Error::Setting(format!("`{id}` is labelled both as an event and as none")));
            }
        }
        for (is_event, advice) in [
            (
                true,
                "no event. Name the events' label with --event-labels, or add simulated ones with --events N",
            ),
            (false, "only events. Label some other curves, or add simulated ones with --variables N"),
        ] {
            if simulated[usize::from(is_event)] == 0 && !classes.values().any(|&class| class == is_event) {
                let seen: BTreeSet<&str> = labels.iter().map(|(_, label)| label.as_str()).collect();
                let seen = seen.into_iter().take(10).collect::<Vec<_>>().join(", ");
                return Err(Error::Setting(format!(
                    "training needs two classes, and the labels ({seen}) have {advice}."
                )));
            }
        }
        Ok(classes)
    }
}
