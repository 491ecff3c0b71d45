use rowave_curve::Direction;
use rowave_em::Fit;

/// A test of whether a source does more than follow its trend. [`Test`](crate::Test) has the built-in ones. Test
/// an implementation with [`check_event_test`](crate::check_event_test).
pub trait EventTest: Send + Sync {
    /// A short name, recorded with results. Put any parameters in it.
    fn name(&self) -> String;

    /// The base-10 logarithm of the p-value of one band, for events that go in `direction`.
    fn band_log10_p(&self, fit: &Fit, direction: Direction) -> f64;
}
