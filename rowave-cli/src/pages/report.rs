//! The report of a run. It keeps a fixed number of results, however many it is shown.

use std::cmp::Ordering;
use std::fmt::Write;

use anyhow::Result;
use indicatif::HumanCount;
use rowave_pipeline::engine::Engine;
use rowave_pipeline::{BandMeasurement, Detection, Detector, NamedCurve, Summary};

use super::{escape, page, significant, table};
use crate::plots::{Axis, BLUE, Figure, GREY, Mark, RED, curve_figure};

const TABLE_ROWS: usize = 500;
const GALLERY: usize = 40;
/// The most points of one kind in the feature plane.
const PLANE_POINTS: usize = 4000;
const LONGEST_NAME: usize = 60;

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

#[derive(Default)]
pub struct Report {
    /// The best candidates, best first.
    top: Vec<Detection>,
    candidates: Thinned,
    vetoed: Thinned,
    rejected: Thinned,
}

/// The likelier event first, and between equals the more significant.
fn rank(a: &Detection, b: &Detection) -> Ordering {
    let key = |d: &Detection| (-d.measurement().p_event().unwrap_or(0.0), d.log10_q().unwrap_or(0.0));
    key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
}

fn short(name: &str) -> String {
    name.chars().take(LONGEST_NAME).chain(name.chars().nth(LONGEST_NAME).map(|_| '…')).collect()
}

fn is_curve_of(measurement: &BandMeasurement, curve: &NamedCurve) -> bool {
    measurement.id() == curve.id() && measurement.band() == curve.band()
}

impl Report {
    /// Adds the results of an object's bands. Its leading band stands for it.
    pub fn add(&mut self, bands: &[Detection]) {
        let Some(detection) =
            &bands.iter().any(Detection::is_screened).then(|| Detection::of_object(bands)).flatten()
        else {
            return;
        };
        let Some(&[cusum, dv, ..]) = detection.measurement().features().filter(|_| detection.is_screened())
        else {
            return;
        };
        if !detection.is_candidate() {
            return if detection.is_vetoed() { &mut self.vetoed } else { &mut self.rejected }
                .add((cusum, dv));
        }
        self.candidates.add((cusum, dv));
        let place = self.top.partition_point(|other| rank(other, detection).is_le());
        if place < TABLE_ROWS {
            self.top.insert(place, detection.clone());
            self.top.truncate(TABLE_ROWS);
        }
    }

    /// Reads the inputs again, for the curves of the gallery.
    pub fn find_curves(&self, engine: &Engine) -> Result<Vec<NamedCurve>> {
        if self.top.is_empty() {
            return Ok(Vec::new());
        }
        let is_wanted = |curve: &NamedCurve| {
            self.top.iter().take(GALLERY).any(|top| is_curve_of(top.measurement(), curve))
        };
        Ok(engine.run("gallery", |object| object.into_curves().filter(is_wanted))?.records()?)
    }

    pub fn render(
        &self,
        detector: &Detector,
        summary: &Summary,
        failures: usize,
        curves: &[NamedCurve],
    ) -> Result<String> {
        let mut body = String::new();
        if failures > 0 {
            writeln!(
                body,
                "<p><strong>Input files that could not be read, and are left out: {failures}.</strong></p>"
            )?;
        }
        let plane = self.plane().render((560, 380))?;
        writeln!(
            body,
            "<div class=\"grid\"><div><h2>Counts</h2>{}</div><div><h2>Feature plane</h2>{plane}</div></div>",
            funnel(summary)
        )?;

        body += "<h2>Candidates</h2>\n";
        if self.top.is_empty() {
            body += "<p>There are none.</p>\n";
        } else {
            let (shown, all) = (self.top.len(), HumanCount(summary.candidate_objects));
            writeln!(
                body,
                "<p class=\"note\">The best {shown} of {all}. Click a heading to sort the table and the gallery.</p>"
            )?;
            body += &self.candidates_table();
            body += "<h2>Gallery</h2>\n<div class=\"grid\">\n";
            for (place, measurement) in self.top.iter().take(GALLERY).map(Detection::measurement).enumerate()
            {
                let Some(curve) = curves.iter().find(|curve| is_curve_of(measurement, curve)) else {
                    continue;
                };
                let title = format!("{}. {} {}", place + 1, short(curve.id()), short(curve.band()));
                let svg = curve_figure(&title, curve.curve(), detector.regression()).render((560, 290))?;
                writeln!(body, "<figure id=\"curve-{}\">{svg}</figure>", place + 1)?;
            }
            body += "</div>\n";
        }
        let settings = detector.settings();
        let rows = settings.iter().map(|(name, value)| [escape(name), escape(&value.replace(',', ", "))]);
        writeln!(body, "<h2>Settings</h2>\n{}", table("", &["Setting", "Value"], rows))?;
        Ok(page("rowave report", &body))
    }

    fn plane(&self) -> Figure {
        let layers = [
            ("rejected", BLUE, &self.rejected),
            ("vetoed", GREY, &self.vetoed),
            ("candidate", RED, &self.candidates),
        ];
        let points = || layers.iter().flat_map(|(.., thinned)| &thinned.points);
        let mark = if points().count() > 1500 { Mark::Dust } else { Mark::Dots };
        let (x, y) = (
            Axis::linear("cusum", points().map(|point| point.0)),
            Axis::linear("dv", points().map(|point| point.1)),
        );
        layers.iter().fold(
            Figure::new("Objects that passed the screen", x, y),
            |figure, (name, colour, thinned)| {
                let share = if thinned.halvings > 0 {
                    format!(" (1 in {})", 1u64 << thinned.halvings)
                } else {
                    String::new()
                };
                figure.with(format!("{name}{share}"), mark, *colour, thinned.points.iter().copied())
            },
        )
    }

    fn candidates_table(&self) -> String {
        let row = |(place, detection): (usize, &Detection)| {
            let (measurement, rank) = (detection.measurement(), place + 1);
            let id = escape(&short(measurement.id()));
            let number =
                |value: Option<f64>, digits| value.map_or(String::new(), |value| significant(value, digits));
            [
                rank.to_string(),
                if place < GALLERY { format!("<a href=\"#curve-{rank}\">{id}</a>") } else { id },
                escape(&short(measurement.band())),
                measurement.n_obs().to_string(),
                number(measurement.p_event(), 5),
                number(detection.log10_q(), 3),
                number(measurement.statistics().map(|statistics| statistics.llr), 3),
                number(measurement.t_peak(), 8),
                number(measurement.amplitude(), 3),
                number(measurement.duration(), 3),
            ]
        };
        let header =
            ["rank", "id", "band", "n_obs", "p_event", "log10_q", "llr", "t_peak", "amplitude", "duration"];
        table("sortable", &header, self.top.iter().enumerate().map(row))
    }
}

fn funnel(summary: &Summary) -> String {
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
