//! The built-in models.

use rowave_pipeline::classify::TrainedModel;
use rowave_pipeline::curve::Direction;
use rowave_pipeline::{Detector, Options, Preset};

/// If this fails after a deliberate change, run `rowave train --preset P --out rowave-pipeline/models/P.json`.
#[test]
fn built_in_models_regenerate_from_their_seed() {
    for &preset in Preset::ALL {
        let (detector, mut options) = (Detector::new(preset).unwrap(), Options::default());
        let trained = options.set("preset", preset).unwrap().train(None, &Default::default()).unwrap();
        let of_classes = |model: &TrainedModel, at: f64| {
            model
                .classes()
                .map_or(vec![], |own| own.classifier().probabilities(&vec![at; own.features().len()]))
        };
        for at in [0.5, 1.0] {
            let [fresh, built_in] = [&trained.model, detector.model()].map(|model| of_classes(model, at));
            assert!(
                fresh.len() == built_in.len()
                    && fresh.iter().zip(&built_in).all(|(a, b)| (a - b).abs() < 0.1),
                "{fresh:?} against {built_in:?}"
            );
        }

        assert_eq!(trained.model.features(), detector.model().features());
        for (features, _) in trained.samples.iter() {
            let [fresh, built_in] =
                [&trained.model, detector.model()].map(|model| model.classifier().probability(features));
            // Another processor rounds otherwise, which can move a few curves across the screen's threshold.
            assert!((fresh - built_in).abs() < 5e-3, "{preset}: {fresh} against {built_in}");
        }
    }
}

#[test]
fn a_model_for_other_settings_is_refused() {
    let verdict = |from, to| {
        let model =
            TrainedModel::from_json(&Preset::Paper.model().unwrap().to_json().replace(from, to)).unwrap();
        Detector::builder(Preset::Paper).model(model).build().unwrap_err().to_string()
    };
    assert!(verdict("\"paper\"", "\"mine\"").contains("trained for the preset `mine`"));
    assert!(verdict("\"dv\"", "\"skew\"").contains("no feature `skew`"));
}

#[test]
fn a_model_sets_what_the_builder_leaves_open() {
    let method = [("direction", "fainter"), ("basis", "db2"), ("min_points", "30")];
    let model =
        Preset::Paper.model().unwrap().with_method(method.map(|(name, value)| (name.into(), value.into())));
    let builder =
        Detector::builder(Preset::Paper).direction(Direction::Brighter).regression(|r| r.min_points(20));
    let detector = builder.model(TrainedModel::from_json(&model.to_json()).unwrap()).build().unwrap();
    let settings = detector.settings();
    assert_eq!(method.map(|(name, _)| settings.get(name).unwrap()), ["brighter", "db2", "20"]);
    assert_eq!(detector.warnings().len(), 2);
}
