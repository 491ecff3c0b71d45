use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal, StudentT};

/// The random numbers of one curve.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream that a seed, a name and an index select.
    pub fn new(seed: u64, name: &str, index: u64) -> Self {
        // Each word is mixed in by seeding with it and drawing once.
        let words = name.bytes().map(u64::from).chain([index]);
        let mix = |mut generator: Xoshiro256PlusPlus, word| {
            Xoshiro256PlusPlus::seed_from_u64(generator.random::<u64>() ^ word)
        };
        Self(words.fold(Xoshiro256PlusPlus::seed_from_u64(seed), mix))
    }

    /// Uniform between `low` and `high`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// With its logarithm uniform, between positive `low` and `high`.
    pub fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    /// Standard normal.
    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random::<f64>() < probability
    }

    /// One of `0..count`, or 0 if there is none.
    pub fn index(&mut self, count: usize) -> usize {
        self.0.random_range(0..count.max(1))
    }

    /// A stationary Gaussian process of unit variance at ascending `time`, whose correlation falls as
    /// `exp(-lag / timescale)`: a damped random walk.
    pub fn red_noise(&mut self, time: &[f64], timescale: f64) -> Vec<f64> {
        let (mut last, mut value) = (f64::NEG_INFINITY, 0.0);
        let step = |&t: &f64| {
            let memory = ((last - t) / timescale).exp();
            (last, value) = (t, memory * value + (1.0 - memory * memory).sqrt() * self.normal());
            value
        };
        time.iter().map(step).collect()
    }

    /// Student t, or normal for infinite degrees of freedom.
    pub(crate) fn student(&mut self, degrees_of_freedom: f64) -> f64 {
        match StudentT::new(degrees_of_freedom) {
            Ok(t) if degrees_of_freedom.is_finite() => t.sample(&mut self.0),
            _ => self.normal(),
        }
    }
}
