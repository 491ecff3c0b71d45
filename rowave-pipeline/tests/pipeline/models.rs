//! The built-in models.

use rowave_pipeline::classify::TrainedModel;
use rowave_pipeline::curve::Direction;
use rowave_pipeline::{Detector, Population, Preset, Training};

/// If this fails after a deliberate change, run `rowave train --preset P --out rowave-pipeline/models/P.json`.
#[test]
fn built_in_models_regenerate_from_their_seed() {
    for &preset in Preset::ALL {
        let (detector, simulator) = (Detector::new(preset).unwrap(), Training::simulator(preset, 0));
        let mut training = Training::new(&detector);
        training.simulate(&simulator, &Population::events(preset), preset.simulated()[0]);
        training.simulate(&simulator, &Population::others(preset), preset.simulated()[1]);
        let trained = training.train(&preset.trainer()).unwrap();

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
