//! Which labels mean an event, and which name its class.

use std::collections::{BTreeSet, HashMap};

use rowave_io::unguarded;

use crate::error::{Error, Result};

/// These mean an event of no particular class.
const YES: &str = "event 1 true yes y t";
/// These name a class of events, whatever other labels there are.
const KINDS_OF_EVENT: &str = "lens microlensing microlens binary-lens finite-source-lens parallax-lens short-lens \
    supernova sn snia snib snic snibc snii sniin slsn \
    kilonova plateau disruption tde flare flare-star brief-flare flat-top \
    outburst blended-outburst nova transient";
/// These never do.
const NO: &str = "quiet variable unselected constant null none no n false f 0 other bogus artefact artifact noise nonevent non-event \
    periodic eclipsing cepheid rrlyr rrlyrae mira lpv quasar qso agn";
const UNKNOWN: [&str; 3] = ["recurrent", "unknown", "nan"];

pub(crate) struct LabelRules {
    events: Option<Vec<String>>,
    ignored: Vec<String>,
}

/// What is said of one object.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub is_event: bool,
    pub class: Option<&'a str>,
}

pub(super) struct Labelled<'a> {
    /// By their ids, without the guard that CSV gives some.
    pub objects: HashMap<&'a str, Label<'a>>,
    pub warning: Option<String>,
}

/// What simulations will add to the labelled objects.
#[derive(Clone, Copy)]
pub(super) struct Simulates {
    pub events: bool,
    pub others: bool,
}

/// Numbers are compared as numbers, since pandas writes 1 as `1.0`.
fn is_among(label: &str, all: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    let number = label.parse::<f64>().ok();
    all.into_iter().any(|other| {
        other.as_ref().eq_ignore_ascii_case(label)
            || (number.is_some() && other.as_ref().parse().ok() == number)
    })
}

fn is_word_of(label: &str, words: &str) -> bool {
    is_among(label, words.split_whitespace())
}

impl LabelRules {
    pub(crate) fn new(events: Option<Vec<String>>, ignored: Option<Vec<String>>) -> Self {
        Self { events, ignored: ignored.unwrap_or_else(|| UNKNOWN.map(String::from).into()) }
    }

    fn is_ignored(&self, label: &str) -> bool {
        label.is_empty() || is_among(label, &self.ignored)
    }

    /// The labels among those `seen` that mean an event, and a warning of those that may be meant to.
    ///
    /// Words that we do not know are classes of events if nothing else tells of events. Beside a plain yes, or
    /// simulated events, they are kinds of variable.
    fn of_events<'a>(
        &self,
        seen: &BTreeSet<&'a str>,
        simulates: Simulates,
    ) -> (BTreeSet<&'a str>, Option<String>) {
        let among = |holds: &dyn Fn(&str) -> bool| {
            seen.iter().copied().filter(|label| holds(label)).collect::<BTreeSet<_>>()
        };
        if let Some(events) = &self.events {
            let unused: BTreeSet<&str> =
                events.iter().map(String::as_str).filter(|name| !is_among(name, seen)).collect();
            let warning = (!unused.is_empty())
                .then(|| format!("no object has these of --event-labels: {}", listed(&unused)));
            return (among(&|label| is_among(label, events)), warning);
        }
        let yes = among(&|label| is_word_of(label, YES) && !self.is_ignored(label));
        let kinds = among(&|label| is_word_of(label, KINDS_OF_EVENT) && !self.is_ignored(label));
        let unknown = among(&|label| {
            !self.is_ignored(label) && ![YES, KINDS_OF_EVENT, NO].iter().any(|words| is_word_of(label, words))
        });
        if yes.is_empty() && !simulates.events && kinds.len() + unknown.len() > 1 {
            let warning = (!kinds.is_empty() && !unknown.is_empty()).then(|| {
                format!("these labels are taken for classes of events: {}. If not, name those with --event-labels", listed(&unknown))
            });
            return (&kinds | &unknown, warning);
        }
        let warning = (yes.is_empty() && !unknown.is_empty()).then(|| {
            format!(
                "these labels are taken to mean no event: {}. Name those of events with --event-labels",
                listed(&unknown)
            )
        });
        (&yes | &kinds, warning)
    }

    /// `classes` are further pairs of id and class.
    pub(super) fn read<'a>(
        &self,
        labels: &'a [(String, String)],
        classes: &'a [(String, String)],
        simulates: Simulates,
    ) -> Result<Labelled<'a>> {
        let seen: BTreeSet<&str> = labels.iter().map(|(_, label)| label.as_str()).collect();
        let (of_events, warning) = self.of_events(&seen, simulates);
        let named: HashMap<&str, &str> = classes.iter().map(|(id, class)| (&**id, &**class)).collect();
        let mut objects = HashMap::<&str, Label>::new();
        for (id, label) in labels {
            let is_event = of_events.contains(&**label);
            if !is_event && self.is_ignored(label) {
                continue;
            }
            let class = [named.get(&**id).copied(), Some(label)]
                .into_iter()
                .flatten()
                .find(|class| is_event && !class.is_empty() && !is_word_of(class, YES));
            if objects
                .insert(unguarded(id), Label { is_event, class })
                .is_some_and(|other| other.is_event != is_event)
            {
                return Err(Error::Setting(format!("`{id}` is labelled both as an event and as none")));
            }
        }
        let has = |is_event| objects.values().any(|label| label.is_event == is_event);
        let advice = if objects.values().filter_map(|label| label.class).collect::<BTreeSet<_>>().len() > 1 {
            None
        } else if !simulates.events && !has(true) {
            Some(
                "no event. Name the events' label with --event-labels, or add simulated ones with --events N",
            )
        } else if !simulates.others && !has(false) {
            Some("only events. Label some other curves, or add simulated ones with --variables N")
        } else {
            None
        };
        match advice {
            Some(advice) => Err(Error::Setting(format!(
                "training needs two classes, and the labels ({}) have {advice}.",
                listed(&seen)
            ))),
            None => Ok(Labelled { objects, warning }),
        }
    }
}

fn listed(labels: &BTreeSet<&str>) -> String {
    labels.iter().copied().take(10).collect::<Vec<_>>().join(", ")
}
