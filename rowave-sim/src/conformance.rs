use crate::{Class, Random, Signal, SimError, Simulator};

/// Checks that `signal` keeps the rules of [`Signal`]. Call it from a plugin's tests.
///
/// On long, short and repeated times it is finite and within 30 magnitudes, and depends on the given
/// random numbers alone. An event reports a peak that no point exceeds, and only a quiet star is flat.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_signal(signal: &dyn Signal) -> Result<(), SimError> {
    let require = |holds: bool, why| holds.then_some(()).ok_or(SimError::Nonconforming(why));
    require(!signal.name().is_empty(), "its name is empty")?;
    let long: Vec<f64> = (0..2000).map(|i| 58_000.0 + 0.77 * f64::from(i)).collect();
    let mut moves = false;
    for time in [&long[..], &long[..1], &[5.0, 5.0, 5.0, 6.0]] {
        for index in 0..20 {
            let draw = || {
                let mut brightening = vec![0.0; time.len()];
                (signal.draw(time, &mut Random::new(0, "check", index), &mut brightening), brightening)
            };
            let (peak, brightening) = draw();
            require(
                brightening.iter().all(|x| x.abs() < 30.0),
                "it is not a finite number of magnitudes below 30",
            )?;
            require(
                peak.is_some() == (signal.class() == Class::Event),
                "events, and only events, report a peak",
            )?;
            if let Some(peak) = peak {
                require(
                    peak.time.is_finite() && peak.timescale > 0.0,
                    "its peak has no time or no timescale",
                )?;
                let highest = brightening.iter().all(|x| x.abs() <= 1.001 * peak.amplitude.abs());
                require(highest, "it exceeds the amplitude that it reports")?;
            }
            moves |= brightening.iter().any(|&x| x != 0.0);
            require(draw() == (peak, brightening), "the same random numbers give another source")?;
        }
    }
    let observed = Simulator::macho(0).simulate(signal, 0);
    require(
        observed.curve.dropped().total() == 0 && observed.strength.is_finite(),
        "a survey cannot observe it",
    )?;
    require(moves != (signal.class() == Class::Quiet), "quiet stars, and only quiet stars, are flat")
}
