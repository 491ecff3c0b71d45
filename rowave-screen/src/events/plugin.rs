use std::sync::Arc;

use rowave_curve::Direction;
use rowave_em::{Fit, Model};
use rowave_visits::Visits;

/// A test of whether a source does more than follow its trend. [`Test`](crate::Test) has the built-in ones. Test
/// an implementation with [`check_event_test`](crate::check_event_test).
#[auto_impl::auto_impl(Box, Arc)]
pub trait EventTest: Send + Sync {
    /// A short name, recorded with results. Put any parameters in it.
    fn name(&self) -> String;

    /// The base-10 logarithm of the p-value of one band, for events that go in `direction`.
    fn band_log10_p(&self, fit: &Fit, direction: Direction) -> f64;

    /// The same for a whole object, from its visits and the fits of those of its bands that could be fitted. `None`
    /// if it cannot be tested. The default is Bonferroni's bound over the fits.
    fn object_log10_p(&self, visits: &Visits, fits: &[&Fit], direction: Direction) -> Option<f64> {
        let _ = visits;
        over_bands(fits, |fit| self.band_log10_p(fit, direction))
    }

    /// The test as it goes with this model's basis and noise, if it uses those otherwise than through the fits. A
    /// detector asks once, and then uses what it gets.
    fn with_model(&self, model: &Model) -> Option<Arc<dyn EventTest>> {
        let _ = model;
        None
    }

    /// Whether [`object_log10_p`](Self::object_log10_p) reads the visits. If not, it may be given none.
    fn uses_visits(&self) -> bool {
        true
    }

    /// Whether it reads the fits. If not, it may be given none.
    fn uses_fits(&self) -> bool {
        true
    }

    /// Whether it leaves a share of the error rate to a search for brief events in dense records. If not, its p-value
    /// alone decides, and an object has one event.
    fn admits_brief_events(&self) -> bool {
        false
    }
}

pub(super) fn over_bands(fits: &[&Fit], log10_p: impl Fn(&Fit) -> f64) -> Option<f64> {
    let smallest = fits.iter().map(|fit| log10_p(fit)).reduce(f64::min)?;
    Some((smallest + (fits.len() as f64).log10()).min(0.0))
}
