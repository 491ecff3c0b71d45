//! ROC curves against counting, stored models, and the conformance check.

use rowave_classify::*;

const VERSION_1: &str = r#"{"format_version": 1, "preset": "paper", "features": ["cusum", "dv"],
    "classifier": "logistic", "parameters": {"intercept": -1.0, "slopes": [2.0, 0.5]}}"#;

#[test]
fn the_area_is_the_share_of_pairs_in_the_right_order() {
    let scored: Vec<(f64, bool)> = (0..90).map(|i| (f64::from(i * i % 7 + i % 3), i % 3 == 2)).collect();
    let pairs =
        scored.iter().filter(|a| a.1).flat_map(|a| scored.iter().filter(|b| !b.1).map(move |b| (a.0, b.0)));
    let wins: f64 =
        pairs.map(|(event, other)| f64::from(event > other) + 0.5 * f64::from(event == other)).sum();
    assert!((Roc::new(scored).auc() - wins / 1800.0).abs() < 1e-12);

    let roc = Roc::new([(4.0, true), (3.0, false), (2.0, true), (f64::NAN, false)]);
    assert_eq!((roc.recall_at(0.49), roc.recall_at(0.5)), (0.5, 1.0));
}

#[test]
fn cross_validation_finds_nothing_in_noise() {
    let mut samples = Samples::new(2);
    for i in 0..600 {
        samples.push(&[f64::from(i * i).sin(), f64::from(i * i * 3).cos()], i % 2 == 0).unwrap();
    }
    for trainer in trainers() {
        let auc = cross_validate(&*trainer, &samples, 10).unwrap().mean_auc();
        assert!((auc - 0.5).abs() < 0.1, "{} has {auc}", trainer.name());
    }
}

#[test]
fn separable_classes_give_a_finite_logistic_fit() {
    let mut samples = Samples::new(1);
    (-5..5).for_each(|i| samples.push(&[f64::from(i) + 0.5], i >= 0).unwrap());
    let classifier = Logistic::default().train(&samples).unwrap();
    assert!((classifier.probability(&[0.0]) - 0.5).abs() < 1e-6);
    assert!((0.55..0.9).contains(&classifier.probability(&[0.5])));
}

#[test]
fn a_version_1_model_opens() {
    let model = TrainedModel::from_json(VERSION_1).unwrap();
    assert_eq!((model.preset(), model.classifier().probability(&[0.25, 1.0])), ("paper", 0.5));
}

#[test]
fn bad_models_are_refused_with_the_cause() {
    let verdict = |from, to| TrainedModel::from_json(&VERSION_1.replace(from, to)).unwrap_err().to_string();
    assert!(verdict(": 1,", ": 4,").contains("format version 4"));
    assert!(verdict("logistic", "forest").contains("`forest`"));
    assert!(verdict("2.0, ", "").contains("do not fit 2 features"));
    assert!(verdict("}}", "").contains("line 2"));
}

#[test]
fn the_check_passes_built_in_classifiers_and_rejects_one_that_forgets() {
    struct Forgetful;
    impl Trainer for Forgetful {
        fn name(&self) -> &str {
            "forgetful"
        }
        fn train(&self, samples: &Samples) -> Result<Box<dyn Classifier>, ClassifyError> {
            Logistic::default().train(samples)
        }
        fn load(&self, parameters: &Value, width: usize) -> Result<Box<dyn Classifier>, ClassifyError> {
            Logistic::default().load(&json!({"intercept": 0.0, "slopes": parameters["slopes"]}), width)
        }
    }
    for trainer in trainers() {
        assert_eq!(check_classifier(&*trainer), Ok(()), "{}", trainer.name());
    }
    assert!(check_classifier(&Forgetful).unwrap_err().to_string().contains("once loaded"));
}

#[test]
fn lda_has_its_closed_form() {
    let mut samples = Samples::new(1);
    [-1.0, 1.0, 3.0, 5.0].into_iter().for_each(|x| samples.push(&[x], x > 2.0).unwrap());
    // The means are 0 and 4 and the pooled variance is 2, so the log odds are 2 (x - 2).
    let probability = Lda.train(&samples).unwrap().probability(&[3.0]);
    assert!((probability - 1.0 / (1.0 + (-2f64).exp())).abs() < 1e-6);
}

#[test]
fn only_the_curved_classifiers_learn_a_ring() {
    let mut samples = Samples::new(2);
    for i in 0..400 {
        let (radius, angle) = (1.0 + f64::from(i % 2) + 0.2 * f64::from(i * i).sin(), f64::from(i));
        samples.push(&[radius * angle.cos(), radius * angle.sin()], i % 2 == 0).unwrap();
    }
    for trainer in trainers() {
        let auc = cross_validate(&*trainer, &samples, 5).unwrap().mean_auc();
        assert_eq!(
            auc > 0.98,
            ["knn", "svm-radial"].contains(&trainer.name()),
            "{} has {auc}",
            trainer.name()
        );
    }
}

#[test]
fn products_let_the_logistic_classifier_learn_what_no_line_can() {
    let mut samples = Samples::new(2);
    for i in 0..600 {
        let (x, y) = (f64::from(i * i).sin(), f64::from(i * i * 3).cos());
        samples.push(&[x, y], x * y > 0.0).unwrap();
    }
    let auc = |trainer| cross_validate(&trainer, &samples, 5).unwrap().mean_auc();
    assert!(auc(Logistic::default()) < 0.6 && auc(Logistic::default().with_products()) > 0.99);
    assert_eq!(
        check_classifier(&Logistic::default().with_products()).map_err(|error| error.to_string()),
        Ok(())
    );
}

#[test]
fn every_trainer_learns_three_classes_and_stores_them() {
    let (mut samples, centres) =
        (ClassSamples::new(2), [("a", 0.0, 4.0), ("b", 4.0, 0.0), ("c", -4.0, -4.0)]);
    for (i, (name, x, y)) in (0..150).zip(centres.into_iter().cycle()) {
        samples.push(&[x + f64::from(i * i).sin(), y + f64::from(i * i * 3).cos()], name).unwrap();
    }
    for trainer in trainers() {
        let classes = ClassModel::train(&*trainer, &samples, vec!["x".into(), "y".into()]).unwrap();
        let json = TrainedModel::from_json(VERSION_1).unwrap().with_classes(classes).to_json();
        let model = TrainedModel::from_json(&json).unwrap();
        for (place, (_, x, y)) in centres.into_iter().enumerate() {
            let each = model.classes().unwrap().classifier().probabilities(&[x, y]);
            assert!(
                each[place] > 0.7 && (each.iter().sum::<f64>() - 1.0).abs() < 1e-12,
                "{}: {each:?}",
                trainer.name()
            );
        }
        assert!(TrainedModel::from_json(&json.replace("\"a\",", "")).is_err());
    }
}

#[test]
fn no_classifier_judges_a_row_of_the_wrong_width() {
    let mut samples = rowave_classify::Samples::new(2);
    for i in (0..60).map(f64::from) {
        samples.push(&[i + 20.0 * (i * i).sin(), i.cos()], i > 30.0).unwrap();
    }
    for trainer in rowave_classify::trainers() {
        let bare = trainer.train(&samples).unwrap();
        let model =
            rowave_classify::TrainedModel::train(&trainer, &samples, "", vec!["a".into(), "b".into()])
                .unwrap();
        assert_eq!(model.probability(&[1.0, 2.0]), Ok(bare.probability(&[1.0, 2.0])));
        for row in [&[][..], &[1.0], &[1.0, 2.0, 3.0]] {
            assert!(bare.probability(row).is_nan() && model.probability(row).is_err(), "{}", trainer.name());
        }
    }
}
