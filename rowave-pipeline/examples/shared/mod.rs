//! What every example does with its plugin, once that is in a detector.

use rowave_pipeline::sim::{Quiet, Simulator};
use rowave_pipeline::study::Study;
use rowave_pipeline::{Detector, NamedCurve, Population};

pub type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Searches 100 quiet stars and 50 of `events`, shows what the plugin changes, and then runs a small study,
/// which `change` can set up.
pub fn search_and_study(
    detector: Detector,
    events: Population,
    change: impl FnOnce(Study) -> Study,
) -> Outcome {
    let simulator = Simulator::macho(1);
    let source = |i| if i < 100 { simulator.simulate(&Quiet, i) } else { events.simulate(&simulator, i) };
    let curves: Vec<NamedCurve> = (0..150).map(|i| NamedCurve::new(i.to_string(), source(i).curve)).collect();
    let results = detector.detect(&curves)?;
    let [false_alarms, found] =
        [&results[..100], &results[100..]].map(|part| part.iter().filter(|r| r.is_candidate()).count());
    println!("found {found} of 50 events, and {false_alarms} of 100 quiet stars");
    assert!(found >= 30 && false_alarms <= 2);

    assert_eq!(detector.warnings(), [""; 0]);

    let usual = Detector::new(detector.preset())?;
    if detector.settings() != usual.settings() {
        let pairs: Vec<_> = results.iter().zip(usual.detect(&curves)?).collect();
        let moved = pairs
            .iter()
            .filter(|(own, usual)| {
                (own.log10_q(), own.measurement().p_event())
                    != (usual.log10_q(), usual.measurement().p_event())
            })
            .count();
        let verdicts = pairs.iter().filter(|(own, usual)| own.is_candidate() != usual.is_candidate()).count();
        println!(
            "beside the preset as it comes, {moved} have another log10_q or p_event, and {verdicts} another verdict"
        );
        assert!(moved >= 10);
    }

    let study = change(Study::new(detector, simulator).events(events).scale(0.003)).run()?;
    println!("power {:.2}, cross-validated AUC {:.3}", study.power(), study.cv_auc());
    assert!(study.power() > 0.6 && study.cv_auc() > 0.9);
    Ok(())
}
