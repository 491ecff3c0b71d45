//! The report of a run. It keeps a fixed number of results, however many it is shown.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use anyhow::Result;
use indicatif::HumanCount;
use rowave_pipeline::engine::Engine;
use rowave_pipeline::{BandMeasurement, Detection, Detector, Object, Summary};

use super::overview::{Overview, funnel};
use super::{escape, page, significant, sky, table};
use crate::plots::{close_views, portrait};

const CANDIDATES: usize = 500;
/// Of one candidate. `rowave plot` shows them all.
const CLOSE_VIEWS: usize = 8;
const LONGEST_NAME: usize = 60;

/// The candidates of a run, gathered for the page in which they are vetted.
pub struct Report {
    /// The best candidates, best first.
    top: Vec<Detection>,
    overview: Overview,
}

/// The likelier event first, and between equals the more significant.
fn rank(a: &Detection, b: &Detection) -> Ordering {
    let key = |d: &Detection| (-d.measurement().p_event().unwrap_or(0.0), d.log10_q().unwrap_or(0.0));
    key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
}

fn short(name: &str) -> String {
    name.chars().take(LONGEST_NAME).chain(name.chars().nth(LONGEST_NAME).map(|_| '…')).collect()
}

fn phase(measurement: &BandMeasurement) -> &str {
    measurement.phase().map_or("", |phase| phase.name())
}

impl Report {
    /// Without any object yet.
    pub fn new(detector: &Detector) -> Self {
        Self { top: Vec::new(), overview: Overview::new(detector) }
    }

    /// Adds the results of an object's bands. Its leading band stands for it.
    pub fn add(&mut self, bands: &[Detection]) {
        let Some(detection) =
            bands.iter().any(Detection::is_screened).then(|| Detection::of_object(bands)).flatten()
        else {
            return;
        };
        self.overview.add(&detection);
        let place = self.top.partition_point(|other| rank(other, &detection).is_le());
        if detection.is_candidate() && place < CANDIDATES {
            self.top.insert(place, detection);
            self.top.truncate(CANDIDATES);
        }
    }

    /// Reads the inputs again, and draws each of the best candidates. Returns their cards, in order.
    ///
    /// # Errors
    /// If the inputs cannot be read again, or a plot cannot be drawn.
    pub fn cards(&self, engine: &Engine, detector: &Detector) -> Result<Vec<String>> {
        if self.top.is_empty() {
            return Ok(Vec::new());
        }
        let places: HashMap<&str, usize> =
            self.top.iter().enumerate().map(|(place, top)| (top.measurement().id(), place)).collect();
        let options = engine.source().options();
        let kept: Vec<&str> = options
            .iter()
            .filter(|(name, _)| name == "keep_column")
            .flat_map(|(_, all)| all.lines())
            .collect();
        let draw = |object: Object| {
            let place = *places.get(object.id())?;
            Some((
                place,
                card(place + 1, &self.top[place], &object, detector, &kept)
                    .map_err(|error| error.to_string()),
            ))
        };
        let mut cards = engine.run("report", draw)?.records()?;
        cards.sort_by_key(|card| card.0);
        cards.into_iter().map(|(_, card)| card.map_err(anyhow::Error::msg)).collect()
    }

    /// The page.
    ///
    /// # Errors
    /// If a plot cannot be drawn.
    pub fn render(
        &self,
        detector: &Detector,
        summary: &Summary,
        failures: usize,
        cards: &[String],
    ) -> Result<String> {
        let mut body = String::new();
        if failures > 0 {
            writeln!(
                body,
                "<p><strong>Input files that could not be read, and are left out: {failures}.</strong></p>"
            )?;
        }
        body += "<h2>Candidates</h2>\n";
        if self.top.is_empty() {
            body += "<p>There are none.</p>\n";
        } else {
            body += &self.controls(summary);
            body += &cards.concat();
            body += &self.table();
        }
        let (plane, dates) =
            (self.overview.plane().render((560, 380))?, self.overview.dates().render((560, 380))?);
        let sky = self
            .overview
            .sky()
            .map(|sky| sky.render((560, 380)))
            .transpose()?
            .map_or(String::new(), |sky| format!("<div>{sky}</div>"));
        writeln!(
            body,
            "<h2>The search</h2>\n{}\n<div class=\"grid\"><div>{plane}</div><div>{dates}</div>{sky}</div>",
            funnel(summary)
        )?;
        let settings = detector.settings();
        let rows = settings.iter().map(|(name, value)| [escape(name), escape(&value.replace(',', ", "))]);
        writeln!(body, "<h2>Settings</h2>\n{}", table("", &["Setting", "Value"], rows))?;
        Ok(page("rowave report", &body, &[include_str!("sort.js"), include_str!("vet.js")].concat()))
    }

    fn controls(&self, summary: &Summary) -> String {
        let filter = |name: &str, of: fn(&BandMeasurement) -> &str| {
            let values: BTreeSet<&str> =
                self.top.iter().map(|top| of(top.measurement())).filter(|value| !value.is_empty()).collect();
            let options: String = values
                .into_iter()
                .map(|value| format!("<option value=\"{0}\">{0}</option>", escape(value)))
                .collect();
            format!(
                "<label>{name} <select id=\"{name}\"><option value=\"\">all</option>{options}</select></label>"
            )
        };
        format!(
            "<p class=\"note\">The best {} of {}. Keys: <kbd>→</kbd> or <kbd>j</kbd> next, <kbd>←</kbd> or <kbd>k</kbd> previous, \
             <kbd>y</kbd> an event, <kbd>n</kbd> none, <kbd>u</kbd> undecided. Click a row to see it, or a heading to sort. \
             The saved file is for <code>rowave train --labels</code>.</p>\n\
             <div id=\"controls\">{} {} <button id=\"previous\">Previous</button> <button id=\"next\">Next</button> \
             <button id=\"yes\">Yes</button> <button id=\"no\">No</button> <span id=\"status\" role=\"status\"></span> \
             <button id=\"save\">Save labels</button></div>\n",
            self.top.len(),
            HumanCount(summary.candidate_objects),
            filter("class", |own| own.class().unwrap_or_default()),
            filter("phase", phase),
        )
    }

    fn table(&self) -> String {
        let has_positions = self.top.iter().any(|top| top.measurement().position().is_some());
        let row = |(place, detection): (usize, &Detection)| {
            let (measurement, rank) = (detection.measurement(), place + 1);
            let number =
                |value: Option<f64>, digits| value.map_or(String::new(), |value| significant(value, digits));
            // As JSON, the id keeps every character.
            let exact = escape(&serde_json::Value::from(measurement.id()).to_string());
            [
                rank.to_string(),
                format!(
                    "<a href=\"#curve-{rank}\" data-id=\"{exact}\">{}</a>",
                    escape(&short(measurement.id()))
                ),
                String::new(),
                escape(measurement.class().unwrap_or_default()),
                phase(measurement).into(),
                escape(&short(measurement.field())),
                measurement.n_obs().to_string(),
                detection.n_events().to_string(),
                number(measurement.p_event(), 5),
                number(detection.log10_q(), 3),
                number(measurement.t_peak(), 8),
                number(measurement.amplitude(), 3),
                number(measurement.duration(), 3),
            ]
            .into_iter()
            .chain(
                has_positions
                    .then(|| {
                        measurement.position().map_or_else(Default::default, |at| {
                            [format!("{:.5}", at.ra()), format!("{:.5}", at.dec())]
                        })
                    })
                    .into_iter()
                    .flatten(),
            )
        };
        let header = [
            "rank",
            "id",
            "mark",
            "class",
            "phase",
            "field",
            "n_obs",
            "n_events",
            "p_event",
            "log10_q",
            "t_peak",
            "amplitude",
            "duration",
        ];
        let header = [&header[..], if has_positions { &["ra", "dec"] } else { &[] }].concat();
        table("sortable", &header, self.top.iter().enumerate().map(row))
    }
}

/// `kept` names the cells that the object keeps.
fn card(
    rank: usize,
    detection: &Detection,
    object: &Object,
    detector: &Detector,
    kept: &[&str],
) -> Result<String> {
    let measurement = detection.measurement();
    // A band that was searched alone is shown alone.
    let is_shown =
        |name: &str| detector.settings().get("bands") != Some("apart") || name == measurement.band();
    let bands = object.bands().iter().filter(|band| is_shown(band.name()));
    let fit =
        detector
            .fit_object(&bands.fold(Object::new(object.id()), |own, band| {
                own.with_band(band.name(), band.curve().clone())
            }));
    let mut classes: Vec<_> = fit.classes().iter().filter(|class| class.1 >= 0.05).collect();
    classes.sort_by(|a, b| b.1.total_cmp(&a.1));
    let classes: Vec<String> =
        classes.iter().map(|(name, probability)| format!("{name} {:.0}%", 100.0 * probability)).collect();
    let cells = kept.iter().zip(object.kept()).filter(|(_, cell)| !cell.is_empty());
    let cells = cells.map(|(name, cell)| format!("{}: {}.", escape(&short(name)), escape(&short(cell))));
    let about: Vec<String> = object.position().map(sky::follow_up).into_iter().chain(cells).collect();
    let about = if about.is_empty() { String::new() } else { format!("<br>{}", about.join(" ")) };
    Ok(format!(
        "<figure id=\"curve-{rank}\">{}{}<figcaption><strong>{}.</strong> It passed the screen with log10_q = {:.1}, and has p_event = {:.3}. {}{about}</figcaption></figure>\n",
        portrait(&format!("{rank}. {}", short(object.id())), &fit)?,
        close_views(&fit, CLOSE_VIEWS)?.0,
        escape(&classes.join(", ")),
        detection.log10_q().unwrap_or(0.0),
        measurement.p_event().unwrap_or(0.0),
        escape(&fit.reasons().join(" ")),
    ))
}
