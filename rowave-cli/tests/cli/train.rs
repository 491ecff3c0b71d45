use crate::{Desk, rows};

#[test]
fn a_model_trained_on_labels_is_used_by_detect() {
    let desk = Desk::with_survey();
    let run = desk.ok("train curves.csv --labels truth.csv --preset paper --out model.json");
    assert!(run.stderr.contains("cross-validated"));
    let probabilities = |flags| {
        let results = rows(&desk.ok(&format!("detect curves.csv {flags}")).stdout);
        results.iter().map(|row| (row["llr"].clone(), row["p_event"].clone())).collect::<(Vec<_>, Vec<_>)>()
    };
    let (own, built_in) = (probabilities("--model model.json"), probabilities("--preset paper"));
    assert!(own.0 == built_in.0 && own.1 != built_in.1);
}

#[test]
fn labels_that_cannot_be_trained_on_get_a_clear_message() {
    let desk = Desk::with_survey();
    let truth = desk.read("truth.csv");
    let train = "train curves.csv --labels labels.csv --out model.json";
    desk.write("labels.csv", "id,label\nx,event\ny,quiet\n");
    desk.fails(train, "no curve for 2 of 2 labelled ids, such as `x`");
    desk.write("labels.csv", format!("{truth}ghost,event,,,,,\n"));
    assert!(desk.ok(train).stderr.contains("warning: no curve for 1 of 101"));
    desk.write("labels.csv", "name;kind\n");
    desk.fails(train, "`id` and `label`");

    desk.write("labels.csv", truth.replace(",event,", ",unknown,"));
    desk.fails(train, "needs two classes");
    assert!(
        desk.ok(&format!("{train} --events 100 --cadence-from curves.csv")).stderr.contains("logistic on")
    );
}

#[test]
fn simulations_can_copy_the_users_times_and_errors() {
    let desk = Desk::new();
    desk.write(
        "own.csv",
        format!(
            "time,flux,flux_err\n{}",
            (1..=30).map(|i| format!("{}.5,500,{i}.0\n", i * i)).collect::<String>()
        ),
    );
    let simulated = rows(&desk.ok("simulate --nulls 1 --cadence-from own.csv").stdout);
    for (ours, own) in simulated.iter().zip(rows(&desk.read("own.csv"))) {
        assert_eq!((&ours["time"], &ours["flux_err"]), (&own["time"], &own["flux_err"]));
    }
    assert_eq!(simulated.len(), 30);
}

#[test]
fn every_classifier_can_be_saved_and_used() {
    let desk = Desk::with_survey();
    for classifier in ["logistic", "lda", "knn", "svm-linear", "svm-radial"] {
        desk.ok(&format!("train --events 150 --variables 150 --classifier {classifier} --out model.json"));
        let (results, truth) =
            (rows(&desk.ok("detect curves.csv --model model.json").stdout), rows(&desk.read("truth.csv")));
        let found = |label| crate::share(&results, &truth, ("label", label), "candidate");
        assert!(found("event") > 0.5 && found("variable") < 0.25, "{classifier}");
    }
}

#[test]
fn simulated_fluxes_are_the_same_events() {
    let desk = Desk::new();
    let peak = |values: &str| {
        desk.write(
            "a.csv",
            desk.ok(&format!("simulate --events 1 --max-impact-parameter 0.1 --values {values}")).stdout,
        );
        assert!(desk.read("a.csv").starts_with(&format!("id,band,time,{values},")));
        rows(&desk.ok("detect a.csv").stdout)[0]["t_peak"].parse::<f64>().unwrap()
    };
    assert!((peak("mag") - peak("flux")).abs() < 5.0);
}

#[test]
fn labels_mean_what_their_writers_do() {
    let desk = Desk::new();
    desk.ok("simulate --nulls 40 --events 80 --variables 60 --points 300 --event-kinds microlensing,supernova --out a.csv --truth truth.csv");
    let truth = rows(&desk.read("truth.csv"));
    for (lens, supernova, other, flags) in [
        ("lens", "supernova", "quiet", "--events 300"),
        ("lens", "supernova", "unknown", "--events 300"),
        ("lens", "event", "cepheid", ""),
        ("1.0", "1.0", "0.0", ""),
        ("2.0", "2.0", "1.0", "--event-labels 2"),
    ] {
        let label = |set: &str| {
            if set == "microlensing" {
                lens
            } else if set == "supernova" {
                supernova
            } else {
                other
            }
        };
        let labels = truth.iter().map(|row| format!("{},{}\n", row["id"], label(&row["set"])));
        desk.write("labels.csv", "id,label\n".to_owned() + &labels.collect::<String>());
        desk.ok(&format!("train a.csv --labels labels.csv {flags} --out model.json"));
        let results = rows(&desk.ok("detect a.csv --model model.json").stdout);
        let found = |label| crate::share(&results, &truth, ("label", label), "candidate");
        assert!(
            found("event") > 0.6 && found("variable") < 0.2,
            "{lens}, {other}: {}, {}",
            found("event"),
            found("variable")
        );
        assert!(results[0].contains_key("p_lens"), "{lens}");
    }
}

#[test]
fn labels_join_ids_that_csv_has_guarded() {
    let desk = Desk::with_survey();
    desk.write("a.csv", desk.read("curves.csv").replace("\nsim", "\n+sim"));
    desk.write("labels.csv", desk.read("truth.csv").replace("\nsim", "\n'+sim"));
    assert!(!desk.ok("train a.csv --labels labels.csv --out model.json").stderr.contains("no curve"));
}
