//! A flag is heeded or refused.

use crate::Desk;

#[test]
fn a_flag_that_would_do_nothing_is_refused() {
    let desk = Desk::with_survey();
    let labelled = "train curves.csv --labels truth.csv --out m.json";
    for (command, flags) in [
        ("simulate --nulls 1", "--time-column=t --event-kinds=flare --variable-kinds=mira --einstein-time=9"),
        ("simulate --nulls 1", "--colour-share=0.5 --night-drift=1"),
        ("simulate --events 1 --event-kinds flare", "--einstein-time=9"),
        ("simulate --nulls 1 --cadence continuous", "--years=2 --season-days=9"),
        (labelled, "--seed=1 --cadence=eros2 --steps=0.1 --event-kinds=flare --variable-kinds=mira"),
        ("train --out m.json", "--event-labels=a --ignore-labels=a --as-of=1 --values=flux"),
        ("train curves.csv --inject --threshold 0.5 --out m.json", "--false-rate=0.1 --event-labels=a"),
        ("detect curves.csv --trend basis", "--trend-degree=1"),
        ("detect curves.csv --trend-degree 1", "--trend-size=4"),
        ("detect curves.csv --preset paper", "--date-veto-count=3"),
    ] {
        for flag in flags.split(' ') {
            let name = flag.split('=').next().unwrap();
            desk.fails(&format!("{command} {flag}"), &format!("{name} would do nothing"));
        }
    }
}

#[test]
fn training_heeds_the_threshold_and_the_classes() {
    let desk = Desk::with_survey();
    let model = |flags: &str| {
        desk.ok(&format!("train {flags} --events 300 --variables 300 --out m.json"));
        serde_json::from_str::<serde_json::Value>(&desk.read("m.json")).unwrap()
    };
    assert_eq!(model("--threshold 0.8")["threshold"], 0.8);
    let adapted = model("curves.csv --inject --threshold 0.7 --classes 600");
    assert!(adapted["threshold"] == 0.7 && adapted["classes"].is_object());
    assert!(model("curves.csv --inject")["classes"].is_null());
}
