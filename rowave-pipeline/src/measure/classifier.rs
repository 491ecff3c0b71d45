//! A trained model, fitted to the features that a run computes.

use rowave_classify::TrainedModel;
use rowave_dense::BriefEvent;
use xxhash_rust::xxh3::xxh3_64;

use super::physical::ClassesInUse;
use crate::error::{Error, Result};
use crate::settings::flags::ScreenFlags;
use crate::settings::{CHOSEN, CLASSES, Settings, flag_of};

#[derive(Clone)]
pub(crate) struct ModelInUse {
    pub model: TrainedModel,
    pub classes: Option<ClassesInUse>,
    whole: Judging,
    /// What judges brief events, if they are searched for.
    pub brief: Option<Judging>,
}

/// A classifier, and where each of its features stands among those that are computed.
#[derive(Clone)]
pub(crate) struct Judging {
    model: TrainedModel,
    inputs: Vec<usize>,
}

impl Judging {
    fn new<'a>(model: &TrainedModel, computed: impl Iterator<Item = &'a str>) -> Result<Self> {
        let computed: Vec<&str> = computed.collect();
        let place = |name: &String| {
            let lacking = || {
                Error::Setting(format!(
                    "the model was trained with `{name}`, and this run has no feature `{name}`. A plugin needs the program that has it"
                ))
            };
            computed.iter().position(|own| own.eq_ignore_ascii_case(name)).ok_or_else(lacking)
        };
        Ok(Self { inputs: model.features().iter().map(place).collect::<Result<_>>()?, model: model.clone() })
    }

    pub(crate) fn probability(&self, features: &[f64]) -> f64 {
        let inputs: Vec<f64> =
            self.inputs.iter().map(|&index| features.get(index).copied().unwrap_or(f64::NAN)).collect();
        self.model.classifier().probability(&inputs)
    }
}

impl ModelInUse {
    /// For a run with these settings.
    pub(crate) fn new(model: TrainedModel, settings: &Settings) -> Result<Self> {
        let (trained_for, preset) = (model.preset(), settings.get("preset").unwrap_or_default());
        if trained_for != preset {
            return Err(Error::Setting(format!(
                "the model was trained for the preset `{trained_for}`, and this run uses `{preset}`"
            )));
        }
        Ok(Self {
            whole: Judging::new(&model, settings.features())?,
            brief: model.brief().map(|brief| Judging::new(brief, BriefEvent::feature_names())).transpose()?,
            classes: ClassesInUse::of(&model)?,
            model,
        })
    }

    /// The place of the first feature that it takes.
    pub(crate) fn first_input(&self) -> usize {
        self.whole.inputs.iter().copied().min().unwrap_or(usize::MAX)
    }

    pub(crate) fn probability(&self, features: &[f64]) -> f64 {
        self.whole.probability(features)
    }

    /// Records its classes, the kind of classifier, and a hash that tells one model from another.
    pub(crate) fn record(&self, settings: &mut Settings) -> Result<()> {
        let classes = self
            .model
            .classes()
            .map_or(String::new(), |classes| classes.classifier().parameters().to_string());
        let brief =
            self.model.brief().map_or(String::new(), |brief| brief.classifier().parameters().to_string());
        let content =
            format!("{:?} {}{classes}{brief}", self.model.features(), self.model.classifier().parameters());
        settings.set("model", format!("{}-{:016x}", self.model.trainer(), xxh3_64(content.as_bytes())));
        settings.set_list(CLASSES, self.classes.as_ref().map_or(&[], ClassesInUse::names))
    }

    /// A warning for each setting of the run that is not as the model was trained.
    pub(crate) fn contradictions(&self, settings: &Settings) -> Vec<String> {
        let contradiction = |(name, trained): (&String, &String)| {
            let (flag, now) = (flag_of(name), settings.get(name).filter(|now| now != trained)?);
            Some(format!(
                "the model was trained with {flag} {trained}, and this run uses {now}, so its verdicts may be wrong"
            ))
        };
        // Any screen suits any model.
        let of_method = self
            .model
            .method()
            .iter()
            .filter(|(name, _)| !ScreenFlags::FLAGS.iter().any(|flag| flag.name == *name));
        let procedure = self.model.method().get("procedure").filter(|name| {
            settings.get("procedure") != Some(name)
                && !settings.list(CHOSEN).any(|chosen| chosen == "procedure")
        });
        let lacking = procedure.map(|name| {
            format!("the model was trained under --procedure {name}, a plugin that this program lacks")
        });
        of_method.filter_map(contradiction).chain(lacking).collect()
    }
}
