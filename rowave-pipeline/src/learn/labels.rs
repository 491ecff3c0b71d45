//! Which labels mean an event, and which name its class.

use std::collections::{BTreeSet, HashMap};

use crate::error::{Error, Result};

const EVENTS: [&str; 4] = ["event", "1", "true", "yes"];
/// Where no label says `event`, these still mean none, and all others are classes of events.
const NO_EVENTS: &str = "quiet variable unselected constant null none no false 0 other bogus artefact artifact noise nonevent non-event";

pub(crate) struct LabelRules {
    events: Option<Vec<String>>,
    ignored: Vec<String>,
}

/// What the labels say of each id: whether it is an event, and its class if it has one.
pub(super) type Labelled<'a> = HashMap<&'a str, (bool, Option<&'a str>)>;

fn is_among(label: &str, all: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    all.into_iter().any(|other| other.as_ref().eq_ignore_ascii_case(label))
}

impl LabelRules {
    pub(crate) fn new(events: Option<Vec<String>>, ignored: Option<Vec<String>>) -> Self {
        Self { events, ignored: ignored.unwrap_or_else(|| ["recurrent", "unknown"].map(String::from).into()) }
    }

    /// `classes` are further pairs of id and class. `simulated` counts the others and the events that will be added.
    pub(super) fn read<'a>(
        &self,
        labels: &'a [(String, String)],
        classes: &'a [(String, String)],
        simulated: [u64; 2],
    ) -> Result<Labelled<'a>> {
        let is_ignored = |label: &str| label.is_empty() || is_among(label, &self.ignored);
        let may_be_class = |label: &str| {
            !is_ignored(label) && !is_among(label, NO_EVENTS.split(' ')) && !is_among(label, EVENTS)
        };
        let seen: BTreeSet<&str> = labels.iter().map(|(_, label)| label.as_str()).collect();
        let are_classes = self.events.is_none()
            && simulated[1] == 0
            && !seen.iter().any(|label| is_among(label, EVENTS))
            && seen.iter().filter(|label| may_be_class(label)).count() > 1;
        let (named, mut all): (HashMap<&str, &str>, _) =
            (classes.iter().map(|(id, class)| (&**id, &**class)).collect(), Labelled::new());
        for (id, label) in labels {
            let is_event = match &self.events {
                Some(events) => is_among(label, events),
                None => is_among(label, EVENTS) || (are_classes && may_be_class(label)),
            };
            let class = [named.get(&**id).copied(), Some(label)]
                .into_iter()
                .flatten()
                .find(|class| !class.is_empty() && !is_among(class, EVENTS));
            if (is_event || !is_ignored(label))
                && all
                    .insert(id, (is_event, class.filter(|_| is_event)))
                    .is_some_and(|other| other.0 != is_event)
            {
                return Err(Error::Setting(format!("`{id}` is labelled both as an event and as none")));
            }
        }
        let has_classes = all.values().filter_map(|own| own.1).collect::<BTreeSet<_>>().len() > 1;
        for (is_event, advice) in [
            (
                true,
                "no event. Name the events' label with --event-labels, or add simulated ones with --events N",
            ),
            (false, "only events. Label some other curves, or add simulated ones with --variables N"),
        ] {
            if simulated[usize::from(is_event)] == 0
                && !all.values().any(|own| own.0 == is_event)
                && !has_classes
            {
                let seen = seen.into_iter().take(10).collect::<Vec<_>>().join(", ");
                return Err(Error::Setting(format!(
                    "training needs two classes, and the labels ({seen}) have {advice}."
                )));
            }
        }
        Ok(all)
    }
}
