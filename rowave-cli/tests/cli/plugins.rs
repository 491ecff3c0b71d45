//! Swapped-in parts, as far as flags give them. `examples/own-command` has those that need a program.

use crate::Desk;

#[test]
fn a_model_brings_the_taps_that_it_was_trained_with() {
    let (desk, taps) =
        (Desk::with_survey(), "-0.1380711874576983,0.2357022603955158,0.845177968644246,0.4714045207910317");
    let (sin, cos) = 1.0_f64.sin_cos();
    desk.fails(&format!("detect curves.csv --wavelet-filter {taps}"), "not an orthogonal");
    desk.fails("detect curves.csv --wavelet-filter 0.7,x", "tap 2");
    let taps = [1.0 - cos - sin, 1.0 + cos - sin, 1.0 + cos + sin, 1.0 - cos + sin]
        .map(|tap| (tap / 8f64.sqrt()).to_string())
        .join(",");
    desk.ok(&format!(
        "train curves.csv --labels truth.csv --preset paper --wavelet-filter {taps} --out model.json"
    ));
    let results = |flags: &str| desk.ok(&format!("detect curves.csv --model model.json {flags}")).stdout;
    assert_eq!(results(""), results(&format!("--wavelet-filter {taps}")));
    assert_ne!(results(""), results("--wavelet sym4"));
}

#[test]
fn a_part_that_can_change_no_verdict_gets_a_warning() {
    let desk = Desk::with_survey();
    let warns = |flags: &str| desk.ok(&format!("detect curves.csv {flags}")).stderr.contains("no verdict");
    assert!(
        warns("--basis-size 64")
            && !warns("--basis-size 64 --preset paper")
            && !warns("--wavelet haar --noise gaussian")
    );
}

#[test]
fn a_study_names_its_method_and_sets_it_beside_the_default() {
    let desk = Desk::new();
    desk.ok("study --scale 0.003 --wavelet haar --classifier lda --out study");
    let page = desk.read("study/index.html");
    for words in [
        "paper preset with another basis",
        "basis haar",
        "classifier lda",
        "The unchanged preset has",
        "16 MB",
        "EROS-2",
    ] {
        assert!(page.contains(words), "{words}");
    }
}
