/// A receiver operating characteristic: the recall at each rate of false alarms.
#[derive(Clone, Debug, PartialEq)]
pub struct Roc {
    points: Vec<(f64, f64)>,
}

impl Roc {
    /// From scores, higher for likelier events, each with whether it is one. NaN is the lowest score.
    pub fn new(scored: impl IntoIterator<Item = (f64, bool)>) -> Self {
        let mut scored: Vec<_> =
            scored.into_iter().map(|(score, is_event)| (score.max(f64::MIN), is_event)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut alarms, mut found) = (0.0_f64, 0.0_f64);
        let mut points = vec![(0.0, 0.0)];
        for tied in scored.chunk_by(|a, b| a.0 == b.0) {
            let events = tied.iter().filter(|(_, is_event)| *is_event).count();
            (alarms, found) = (alarms + (tied.len() - events) as f64, found + events as f64);
            points.push((alarms, found));
        }
        points.iter_mut().for_each(|point| *point = (point.0 / alarms.max(1.0), point.1 / found.max(1.0)));
        Self { points }
    }

    /// `(false-alarm rate, recall)` at each distinct score, from `(0, 0)` on.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    /// The area under the curve: the chance that an event outscores another sample, ties counting half.
    pub fn auc(&self) -> f64 {
        self.points.windows(2).map(|pair| 0.5 * (pair[1].0 - pair[0].0) * (pair[1].1 + pair[0].1)).sum()
    }

    /// The highest recall with at most this rate of false alarms.
    pub fn recall_at(&self, false_alarm_rate: f64) -> f64 {
        self.points.iter().take_while(|point| point.0 <= false_alarm_rate).last().map_or(0.0, |point| point.1)
    }
}
