use crate::{ClassifyError, Roc, Samples, TrainedModel, Trainer, Value};

/// Checks that `trainer` and its classifiers keep the rules of the traits. Call it from a plugin's tests.
///
/// It refuses samples of one class; learns two separated clouds in features whose scales differ a hundredfold,
/// beside a constant feature; gives
/// probabilities, also far from the data; trains the same way twice; and reads back what it saved, but
/// neither nonsense nor parameters of another width.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_classifier(trainer: &dyn Trainer) -> Result<(), ClassifyError> {
    let require =
        |holds: bool, why: &str| holds.then_some(()).ok_or(ClassifyError::Nonconforming(why.into()));
    let clouds = |indices: std::ops::Range<u32>, period: u32| {
        let mut samples = Samples::new(3);
        for i in indices {
            let (shift, angle) = (2.0 * f64::from(i % period == 0), f64::from(i * i));
            samples.push(&[angle.sin() + shift, 100.0 * ((0.7 * angle).cos() - shift), 1.0], shift > 0.0)?;
        }
        Ok::<_, ClassifyError>(samples)
    };
    require(!trainer.name().is_empty(), "its name is empty")?;
    require(trainer.train(&clouds(0..20, 1)?).is_err(), "it trains on one class")?;

    let (training, test) = (clouds(0..200, 2)?, clouds(200..400, 2)?);
    let train = || TrainedModel::train(trainer, &training, "check", ["a", "b", "c"].map(String::from).into());
    let predict = |model: &TrainedModel| -> Vec<f64> {
        let rows = test.iter().map(|(row, _)| row).chain([&[1e6, -1e6, 1.0][..], &[-1e6, -1e6, 0.0]]);
        rows.map(|row| model.classifier().probability(row)).collect()
    };
    let model = train()?;
    let probabilities = predict(&model);
    require(probabilities.iter().all(|p| (0.0..=1.0).contains(p)), "a probability is not between 0 and 1")?;
    let labelled = || probabilities.iter().zip(test.iter()).map(|(&p, (_, is_event))| (p, is_event));
    let right = labelled().filter(|&(p, is_event)| (p >= 0.5) == is_event).count();
    require(
        Roc::new(labelled()).auc() > 0.95 && right > 180,
        "it does not learn two separated clouds, in features of unlike scales",
    )?;
    require(predict(&train()?) == probabilities, "training twice gives different classifiers")?;

    let loaded = TrainedModel::from_json_with(&model.to_json(), &[trainer])?;
    require(predict(&loaded) == probabilities, "a saved classifier predicts differently once loaded")?;
    require(trainer.load(&Value::Null, 3).is_err(), "it loads a classifier from nothing")?;
    require(
        trainer.load(&model.classifier().parameters(), 2).is_err(),
        "it loads parameters of another width",
    )
}
