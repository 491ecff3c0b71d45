//! Parts that flags, models and parts can name, beside the built-in ones.

use std::fmt;
use std::sync::Arc;

use rowave_basis::{Basis, Filter, Wavelet};
use rowave_classify::{Trainer, trainers};
use rowave_em::NoiseModel;
use rowave_features::Feature;
use rowave_screen::{EventTest, MultipleTesting, Test};
use rowave_shapes::Shape;
use rowave_sim::{Signal, signals};

use super::flags::{Choice, Noise};
use super::{Method, Screen, flag_of};
use crate::error::{Error, Result, by_name};

/// Parts that [`Options`](crate::Options) can choose by their own names. Adding one changes nothing until a flag or a
/// model names it.
///
/// ```
/// use rowave_pipeline::basis::Filter;
/// use rowave_pipeline::{Options, Plugins};
///
/// let mirrored = Filter::daubechies(3)?.taps().iter().rev().copied().collect();
/// let mut options = Options::with_plugins(Plugins::default().wavelet(Filter::new("mirrored", mirrored)?));
/// options.set("wavelet", "mirrored")?;
/// assert_eq!(options.detector()?.settings().get("basis"), Some("mirrored"));
/// # Ok::<(), rowave_pipeline::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Plugins {
    filters: Vec<Filter>,
    bases: Vec<Arc<dyn Basis>>,
    noises: Vec<Arc<dyn NoiseModel>>,
    tests: Vec<Arc<dyn EventTest>>,
    pub(super) procedures: Vec<Arc<dyn MultipleTesting>>,
    pub(super) features: Vec<Arc<dyn Feature>>,
    trainers: Vec<Arc<dyn Trainer>>,
    pub(super) shapes: Vec<Arc<dyn Shape>>,
    signals: Vec<Arc<dyn Signal>>,
}

impl Plugins {
    /// For `--wavelet`, at any grid and basis size.
    pub fn wavelet(mut self, filter: Filter) -> Self {
        self.filters.push(filter);
        self
    }

    /// Also for `--wavelet`, at its own size.
    pub fn basis(mut self, basis: impl Basis + 'static) -> Self {
        self.bases.push(Arc::new(basis));
        self
    }

    /// For `--noise`.
    pub fn noise(mut self, noise: impl NoiseModel + 'static) -> Self {
        self.noises.push(Arc::new(noise));
        self
    }

    /// For `--test`.
    pub fn test(mut self, test: impl EventTest + 'static) -> Self {
        self.tests.push(Arc::new(test));
        self
    }

    /// For `--procedure`.
    pub fn procedure(mut self, procedure: impl MultipleTesting + 'static) -> Self {
        self.procedures.push(Arc::new(procedure));
        self
    }

    /// For `--features`.
    pub fn feature(mut self, feature: impl Feature + 'static) -> Self {
        self.features.push(Arc::new(feature));
        self
    }

    /// For `--classifier`, and for reading the models that it makes.
    pub fn classifier(mut self, trainer: impl Trainer + 'static) -> Self {
        self.trainers.push(Arc::new(trainer));
        self
    }

    /// For `--shapes`.
    pub fn shape(mut self, shape: impl Shape + 'static) -> Self {
        self.shapes.push(Arc::new(shape));
        self
    }

    /// For `--event-kinds` and `--variable-kinds`.
    pub fn signal(mut self, signal: impl Signal + 'static) -> Self {
        self.signals.push(Arc::new(signal));
        self
    }

    /// The names that it adds to the flag of this name.
    pub fn names_for(&self, flag: &str) -> Vec<String> {
        match flag {
            "wavelet" => self
                .filters
                .iter()
                .map(|filter| filter.name().into())
                .chain(self.bases.iter().map(Basis::name))
                .collect(),
            "noise" => self.noises.iter().map(NoiseModel::name).collect(),
            "test" => self.tests.iter().map(EventTest::name).collect(),
            "procedure" => self.procedures.iter().map(MultipleTesting::name).collect(),
            "features" => self.features.iter().map(|feature| feature.name().into()).collect(),
            "classifier" => self.trainers.iter().map(|trainer| trainer.name().into()).collect(),
            "shapes" => self.shapes.iter().map(|shape| shape.name().into()).collect(),
            "event_kinds" | "variable_kinds" => {
                self.signals.iter().map(|signal| signal.name().into()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A name must stand for one part, or a record would not say which was used.
    pub(crate) fn check(&self) -> Result<()> {
        for flag in FLAGS {
            let names = self.names_for(flag);
            let is_built_in = |name: &str| match flag {
                "wavelet" => Method::is_built_in_basis(name),
                "noise" => Method::is_built_in_noise(name) || Noise::named(name).is_some(),
                "test" => Test::named(name).is_some(),
                "procedure" => Screen::default().procedure_named(name).is_ok(),
                "classifier" => trainers().iter().any(|trainer| trainer.name().eq_ignore_ascii_case(name)),
                "event_kinds" => signals().iter().any(|signal| signal.name().eq_ignore_ascii_case(name)),
                // These become columns, and a detector refuses two of one name.
                _ => false,
            };
            let is_taken = |(place, name): &(usize, &String)| {
                is_built_in(name) || names[..*place].iter().any(|other| other.eq_ignore_ascii_case(name))
            };
            if let Some((_, name)) = names.iter().enumerate().find(is_taken) {
                return Err(Error::Setting(format!(
                    "two parts for {} are called `{name}`. Give the plugin another name",
                    flag_of(flag)
                )));
            }
        }
        Ok(())
    }

    /// The name that `given` stands for among those that it adds to a flag. The error lists the `built_in` ones too.
    pub(super) fn name(&self, flag: &str, given: &str, built_in: &[&str]) -> Result<String> {
        by_name(
            flag,
            given,
            built_in.iter().map(|&name| name.to_owned()).chain(self.names_for(flag)),
            String::clone,
        )
    }

    pub(super) fn basis_of(&self, method: &Method) -> Result<Option<Arc<dyn Basis>>> {
        Ok(match self.filters.iter().find(|filter| filter.name() == method.basis) {
            Some(filter) => Some(Arc::new(Wavelet::new(filter.clone(), method.shape)?)),
            None => self.fixed_basis(&method.basis).cloned(),
        })
    }

    pub(super) fn fixed_basis(&self, name: &str) -> Option<&Arc<dyn Basis>> {
        self.bases.iter().find(|basis| basis.name() == name)
    }

    pub(super) fn noise_named(&self, name: &str) -> Option<Arc<dyn NoiseModel>> {
        self.noises.iter().find(|noise| noise.name() == name).cloned()
    }

    pub(super) fn test_named(&self, name: &str) -> Option<Arc<dyn EventTest>> {
        self.tests.iter().find(|test| test.name() == name).cloned()
    }

    /// With the built-in ones first.
    pub(crate) fn trainers(&self) -> Vec<Arc<dyn Trainer>> {
        [trainers(), self.trainers.clone()].concat()
    }

    pub(crate) fn signals(&self) -> Vec<Arc<dyn Signal>> {
        [signals(), self.signals.clone()].concat()
    }
}

const FLAGS: [&str; 8] =
    ["wavelet", "noise", "test", "procedure", "features", "classifier", "shapes", "event_kinds"];

impl fmt::Debug for Plugins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(FLAGS.map(|flag| (flag, self.names_for(flag)))).finish()
    }
}
