//! The top of a report: the counts, the feature plane, and the candidates' dates and places.

use std::collections::BTreeMap;

use indicatif::HumanCount;
use rowave_pipeline::{Detection, Detector, Summary};

use super::{sky, table};
use crate::plots::{Axis, BLUE, Figure, GREY, Mark, PALETTE, RED};

/// The most points of one kind in a plot.
const PLANE_POINTS: usize = 4000;
/// The most fields whose dates are kept, and shown.
const FIELDS: (usize, usize) = (500, 12);

/// Every `2^halvings`-th point.
#[derive(Default)]
struct Thinned {
    points: Vec<(f64, f64)>,
    seen: u64,
    halvings: u32,
}

impl Thinned {
    fn add(&mut self, point: (f64, f64)) {
        if self.seen.trailing_zeros() >= self.halvings {
            self.points.push(point);
        }
        self.seen += 1;
        if self.points.len() > PLANE_POINTS {
            self.points = self.points.iter().copied().step_by(2).collect();
            self.halvings += 1;
        }
    }
}

pub(super) struct Overview {
    /// Two features that the model uses, with their places among all.
    axes: [(String, usize); 2],
    /// The rejected, the vetoed and the candidates.
    plane: [Thinned; 3],
    /// The positions of the other objects, and of the candidates.
    sky: [Thinned; 2],
    /// For each field, the peaks of the vetoed and of the candidates.
    dates: BTreeMap<String, [Thinned; 2]>,
}

impl Overview {
    pub(super) fn new(detector: &Detector) -> Self {
        let (settings, used) = (detector.settings(), detector.model().features());
        let telling = ["event_support", "event_over_bump", "bump_strength", "over_rival"].map(String::from);
        let mut names = telling.iter().filter(|name| used.contains(name)).chain(used).cycle();
        let axes = [(); 2].map(|()| {
            let name = names.next().cloned().unwrap_or_default();
            let place = settings.features().position(|own| own == name).unwrap_or(0);
            (name, place)
        });
        Self { axes, plane: Default::default(), sky: Default::default(), dates: BTreeMap::new() }
    }

    /// Adds an object that passed the screen.
    pub(super) fn add(&mut self, detection: &Detection) {
        let (measurement, stage) = (
            detection.measurement(),
            usize::from(detection.is_vetoed()) + 2 * usize::from(detection.is_candidate()),
        );
        let feature = |axis: usize| {
            measurement.features().and_then(|all| all.get(self.axes[axis].1)).copied().unwrap_or(f64::NAN)
        };
        self.plane[stage].add((feature(0), feature(1)));
        measurement
            .position()
            .into_iter()
            .for_each(|at| self.sky[usize::from(detection.is_candidate())].add((at.ra(), at.dec())));
        if stage > 0 && (self.dates.len() < FIELDS.0 || self.dates.contains_key(measurement.field())) {
            let point = (measurement.t_peak().unwrap_or(f64::NAN), measurement.p_event().unwrap_or(0.0));
            self.dates.entry(measurement.field().into()).or_default()[stage - 1].add(point);
        }
    }

    pub(super) fn plane(&self) -> Figure {
        let points = || self.plane.iter().flat_map(|thinned| &thinned.points);
        let mark = if points().count() > 1500 { Mark::Dust } else { Mark::Dots };
        let x = Axis::linear(&self.axes[0].0, points().map(|point| point.0));
        let y = Axis::linear(&self.axes[1].0, points().map(|point| point.1));
        let layers = [("rejected", BLUE), ("vetoed", GREY), ("candidate", RED)].into_iter().zip(&self.plane);
        layers.fold(
            Figure::new("Objects that passed the screen", x, y),
            |figure, ((name, colour), thinned)| {
                let share = if thinned.halvings > 0 {
                    format!(" (1 in {})", 1u64 << thinned.halvings)
                } else {
                    String::new()
                };
                figure.with(format!("{name}{share}"), mark, colour, thinned.points.iter().copied())
            },
        )
    }

    pub(super) fn sky(&self) -> Option<Figure> {
        sky::figure(&self.sky[0].points, &self.sky[1].points)
    }

    /// A row for each of the busiest fields. A bad night shows as a column.
    pub(super) fn dates(&self) -> Figure {
        if self.dates.keys().all(String::is_empty) {
            let points = self.dates.values().flat_map(|[_, kept]| kept.points.iter().copied());
            let x = Axis::linear("time of the peak", points.clone().map(|point| point.0));
            let y = Axis::linear("p_event", points.clone().map(|point| point.1).chain([0.5, 1.0]));
            return Figure::new("Dates of the candidates", x, y).with("", Mark::Dots, RED, points);
        }
        let mut fields: Vec<_> = self.dates.iter().collect();
        fields.sort_by_key(|(_, [vetoed, kept])| std::cmp::Reverse(vetoed.seen + kept.seen));
        fields.truncate(FIELDS.1);
        let x = Axis::linear(
            "time of the peak",
            fields.iter().flat_map(|field| field.1).flat_map(|own| &own.points).map(|point| point.0),
        );
        let y = Axis::linear("field, by its number in the legend", [0.5, fields.len().max(1) as f64 + 0.5])
            .reversed();
        let title =
            if self.dates.len() > fields.len() { "Dates in the busiest fields" } else { "Dates by field" };
        let (mut figure, mut vetoed) = (Figure::new(title, x, y), Vec::new());
        for ((row, (name, [lost, kept])), colour) in (1..).zip(fields).zip(PALETTE[..5].iter().cycle()) {
            // Points of one date are spread over their row, so that they can be counted.
            let place = |(turn, point): (usize, &(f64, f64))| {
                (point.0, f64::from(row) + 0.6 * ((0.618 * turn as f64 + 0.5).fract() - 0.5))
            };
            let name: String =
                if name.is_empty() { "no field".into() } else { name.chars().take(16).collect() };
            vetoed.extend(lost.points.iter().enumerate().map(place));
            figure = figure.with(
                format!("{row}: {name}"),
                Mark::Dots,
                *colour,
                kept.points.iter().enumerate().map(place).chain([(f64::NAN, f64::NAN)]),
            );
        }
        figure.with("vetoed", Mark::Crosses, GREY, vetoed)
    }
}

pub(super) fn funnel(summary: &Summary) -> String {
    let stages = [
        ("Read", summary.objects),
        ("Passed the screen", summary.screened_objects),
        ("Classified as events", summary.candidate_objects + summary.vetoed_objects),
        ("Left by the veto", summary.candidate_objects),
    ];
    let row = |(name, count): (&str, u64)| {
        let width = 100.0 * count as f64 / summary.objects.max(1) as f64;
        [
            name.into(),
            HumanCount(count).to_string(),
            format!("<div class=\"bar\" style=\"width: {width:.2}%\"></div>"),
        ]
    };
    let skipped: String = summary
        .skipped
        .iter()
        .map(|(status, &n)| format!(" Curves not fitted ({}): {}.", status.name(), HumanCount(n)))
        .collect();
    let (points, dropped) = (HumanCount(summary.points), HumanCount(summary.dropped.total()));
    table("funnel", &["Stage", "Objects", ""], stages.map(row))
        + &format!("<p class=\"note\">Points used: {points}. Rows dropped: {dropped}.{skipped}</p>")
}
