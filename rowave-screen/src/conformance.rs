use crate::{Adjustment, MultipleTesting};

/// A rule that a plugin or an input breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {plugin} does not conform: {rule}")]
pub struct ScreenError {
    pub(crate) plugin: &'static str,
    pub(crate) rule: &'static str,
}

/// Checks that `procedure` keeps the rules of [`MultipleTesting`]. Call it from a plugin's tests.
///
/// Adjusted values are ascending, at most 1, equal for equal p-values, and finite where `p` itself would
/// underflow; evenly spread p-values give no discovery; and the stated reach and horizon are true.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_multiple_testing(procedure: &dyn MultipleTesting) -> Result<(), ScreenError> {
    let require = |holds: bool, rule| holds.then_some(()).ok_or(ScreenError { plugin: "procedure", rule });
    let uniform = |count: u32| (1..=count).map(move |rank| (f64::from(rank) / f64::from(count)).log10());
    let adjusted = |log10_p: &[f64]| {
        let mut log10_q = log10_p.to_vec();
        procedure.adjust(&mut log10_q, log10_p.len() as u64);
        log10_q
    };
    require(!procedure.name().is_empty(), "its name is empty")?;
    adjusted(&[]);
    let nulls: Vec<f64> = uniform(1000).collect();
    require(adjusted(&nulls).iter().all(|&q| !(q < -0.5)), "it makes discoveries among uniform p-values")?;

    for (events, nulls) in [(0, 1), (20, 980), (900, 100)] {
        let signal =
            (0..events).map(|i| -4000.0 * 0.5_f64.powf(15.0 * f64::from(i / 2) / f64::from(events / 2)));
        let mut log10_p: Vec<f64> = signal.chain(uniform(nulls)).collect();
        log10_p.sort_by(f64::total_cmp);
        let log10_q = adjusted(&log10_p);
        require(
            log10_q.iter().all(|q| q.is_finite() && *q <= 0.0),
            "an adjusted value is not a finite logarithm up to 0",
        )?;
        require(log10_q.is_sorted(), "the adjusted values are not ascending")?;

        let pairs = || log10_p.iter().zip(&log10_q);
        let ties_agree = pairs().zip(pairs().skip(1)).all(|(a, b)| a.0 != b.0 || a.1 == b.1);
        require(ties_agree, "equal p-values get different adjusted values")?;
        require(
            pairs().all(|(&p, &q)| p <= procedure.log10_reach(q) + 1e-9),
            "a p-value passes beyond its reach",
        )?;
        let within_horizon = Adjustment::new(procedure, log10_p.clone());
        let unchanged = pairs().all(|(&p, &q)| (within_horizon.log10_q(p) - q).abs() < 1e-9);
        require(unchanged, "p-values beyond its horizon make a difference")?;
    }
    Ok(())
}
