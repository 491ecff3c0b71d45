//! Every column of results and parts. A new one is one entry of [`COLUMNS`]: CSV, Parquet, parts, Python and
//! the report follow.

use rowave_curve::Direction;
use rowave_io::ColumnType::{Boolean, Float, Integer, Text};
use rowave_io::{Cell, ColumnType};
use rowave_shapes::Phase;

use crate::measure::{EventDescription, Explanation, FitStatistics};
use crate::settings::flags::Choice;
use crate::{BandMeasurement, Detection, Status, VetoReason};

/// Puts a cell that is not null back into a measurement. `None` if it makes no sense there.
type Restore = fn(&mut BandMeasurement, Cell) -> Option<()>;

#[derive(Clone, Copy)]
pub(crate) enum Content {
    /// A field of the measurement, in results and parts.
    Field(fn(&BandMeasurement) -> Cell, Restore),
    /// The same, if it is null in a row without an event.
    OfEvent(fn(&BandMeasurement) -> Cell, Restore),
    /// A field in parts alone.
    Internal(fn(&BandMeasurement) -> Cell, Restore),
    /// The numbers of the shapes' fits, in results and parts.
    Fitted,
    /// The probability of each class, the parameters of the shapes but the lens, and in parts alone the features
    /// of the classes.
    Probabilities,
    Parameters,
    ClassFeatures,
    /// What the global stage adds, in results alone.
    Verdict(fn(&Detection) -> Cell),
    /// The features at these places, as far as there are any.
    Features(usize, usize),
    Coefficients,
    /// The input's columns that are copied, as text.
    Kept,
    /// In parts alone, the brief events as text. The part's own reader and writer see to it.
    Brief,
}

use Content::*;

/// Each column's name, type and content, in the order of the tables.
#[rustfmt::skip]
pub(crate) const COLUMNS: &[(&str, ColumnType, Content)] = &[
    ("id", Text, Field(|m| Cell::Text(&m.id), |m, cell| put(&mut m.id, cell.text()))),
    ("band", Text, Field(|m| Cell::Text(&m.band), |m, cell| put(&mut m.band, cell.text()))),
    ("status", Text, Field(|m| Cell::Text(m.status.name()), restore_status)),
    ("n_obs", Integer, Field(|m| count(m.n_obs), |m, cell| put(&mut m.n_obs, counted(cell)))),
    ("n_dropped", Integer, Field(|m| count(m.dropped.total()), |m, cell| put(&mut m.dropped.missing, counted(cell)))),
    ("n_bad_error", Integer, Internal(|m| count(m.dropped.bad_error), |m, cell| cause(&mut m.dropped.bad_error, &mut m.dropped.missing, cell))),
    ("n_flagged", Integer, Internal(|m| count(m.dropped.flagged), |m, cell| cause(&mut m.dropped.flagged, &mut m.dropped.missing, cell))),
    ("n_repeated", Integer, Internal(|m| count(m.dropped.repeated), |m, cell| cause(&mut m.dropped.repeated, &mut m.dropped.missing, cell))),
    ("n_conflicting", Integer, Internal(|m| count(m.dropped.conflicting), |m, cell| cause(&mut m.dropped.conflicting, &mut m.dropped.missing, cell))),
    ("llr", Float, Field(|m| float(m.fit.map(|fit| fit.llr)), |m, cell| put(&mut m.fit.as_mut()?.llr, cell.float()))),
    ("lpr", Float, Field(|m| float(m.fit.map(|fit| fit.lpr)), |m, cell| put(&mut m.fit.as_mut()?.lpr, cell.float()))),
    ("sigma", Float, Field(|m| float(m.fit.map(|fit| fit.sigma)), |m, cell| put(&mut m.fit.as_mut()?.sigma, cell.float()))),
    ("log10_p", Float, Field(|m| float(m.log10_p), |m, cell| put(&mut m.log10_p, cell.float()))),
    ("shares_test", Boolean, Internal(|m| Cell::Boolean(m.shares_test), |m, cell| put(&mut m.shares_test, Some(cell == Cell::Boolean(true))))),
    ("log10_q", Float, Verdict(|d| float(d.log10_q))),
    ("screened", Boolean, Verdict(|d| Cell::Boolean(d.screened))),
    ("vetoed", Boolean, Verdict(|d| Cell::Boolean(d.is_vetoed()))),
    ("candidate", Boolean, Verdict(|d| Cell::Boolean(d.candidate))),
    // The paper's two features, which every run computes first.
    ("", Float, Features(0, 2)),
    ("p_event", Float, OfEvent(|m| float(m.p_event()), |m, cell| put(&mut event(m).p_event, cell.float()))),
    ("t_peak", Float, OfEvent(|m| float(m.t_peak()), |m, cell| put(&mut event(m).t_peak, cell.float()))),
    ("amplitude", Float, OfEvent(|m| float(m.amplitude()), |m, cell| put(&mut event(m).amplitude, cell.float()))),
    ("duration", Float, OfEvent(|m| float(m.duration()), |m, cell| put(&mut event(m).duration, cell.float()))),
    ("direction", Text, OfEvent(|m| text(m.direction().map(Direction::name)), |m, cell| put(&mut event(m).direction, Direction::named(cell.text()?)))),
    ("field", Text, Field(|m| Cell::Text(&m.field), |m, cell| put(&mut m.field, cell.text()))),
    ("file", Text, Internal(|m| Cell::Text(&m.file), |m, cell| put(&mut m.file, cell.text()))),
    ("", Float, Features(2, usize::MAX)),
    ("watched_for", Float, Internal(|m| of_event(m, |event| event.span), |m, cell| put(&mut event(m).span, cell.float()))),
    ("cut_off_after", Float, Internal(|m| of_event(m, |event| event.cut_off_after), |m, cell| put(&mut event(m).cut_off_after, cell.float()))),
    ("veto_reason", Text, Verdict(|d| text(d.veto.map(VetoReason::name)))),
    ("n_bands", Integer, Verdict(|d| count(d.n_bands as u64))),
    ("n_limits", Integer, Field(|m| count(m.n_limits), |m, cell| put(&mut m.n_limits, counted(cell)))),
    ("n_peak", Integer, OfEvent(|m| m.event.as_ref().and_then(|event| event.n_peak).map_or(Cell::Null, count), |m, cell| put(&mut event(m).n_peak, counted(cell)))),
    ("class", Text, OfEvent(|m| text(m.class()), |m, cell| put(&mut explanation(m).class, cell.text()))),
    ("p_", Float, Probabilities),
    ("phase", Text, OfEvent(|m| text(m.phase().map(Phase::name)), |m, cell| put(&mut explanation(m).phase, Phase::ALL.iter().position(|own| Some(own.name()) == cell.text())))),
    ("", Float, Fitted),
    ("", Float, Parameters),
    ("n_events", Integer, Verdict(|d| count(d.n_events as u64))),
    ("t_start", Float, OfEvent(|m| of_event(m, |event| event.t_start), |m, cell| put(&mut event(m).t_start, cell.float()))),
    ("t_end", Float, OfEvent(|m| of_event(m, |event| event.t_end), |m, cell| put(&mut event(m).t_end, cell.float()))),
    ("equivalent_duration", Float, OfEvent(|m| float(m.equivalent_duration()), |m, cell| put(&mut event(m).equivalent_duration, cell.float()))),
    ("ra", Float, Field(|m| float(m.ra), |m, cell| put(&mut m.ra, cell.float()))),
    ("dec", Float, Field(|m| float(m.dec), |m, cell| put(&mut m.dec, cell.float()))),
    ("event_log10_p", Float, Internal(|m| of_event(m, |event| event.log10_p), |m, cell| put(&mut event(m).log10_p, cell.float()))),
    ("class_", Float, ClassFeatures),
    ("brief_events", Text, Brief),
    ("beta_", Float, Coefficients),
    ("input_", Text, Kept),
];

/// The event, which is there once any of its cells is.
pub(crate) fn event(measurement: &mut BandMeasurement) -> &mut EventDescription {
    measurement.event.get_or_insert_with(|| Box::new(EventDescription::blank()))
}

pub(crate) fn explanation(measurement: &mut BandMeasurement) -> &mut Explanation {
    event(measurement).explanation.get_or_insert_default()
}

fn restore_status(measurement: &mut BandMeasurement, cell: Cell) -> Option<()> {
    measurement.status = Status::ALL.into_iter().find(|known| Some(known.name()) == cell.text())?;
    let unknown = FitStatistics { llr: f64::NAN, lpr: f64::NAN, sigma: f64::NAN };
    measurement.fit = (measurement.status == Status::Ok).then_some(unknown);
    Some(())
}

fn put<T>(place: &mut T, value: Option<impl Into<T>>) -> Option<()> {
    value.map(|value| *place = value.into())
}

/// Rows count as missing until their cause is known.
fn cause(rows: &mut u64, missing: &mut u64, cell: Cell) -> Option<()> {
    *rows = counted(cell)?;
    put(missing, missing.checked_sub(*rows))
}

fn count(count: u64) -> Cell<'static> {
    Cell::Integer(count as i64)
}

fn counted(cell: Cell) -> Option<u64> {
    cell.integer()?.try_into().ok()
}

fn float(number: Option<f64>) -> Cell<'static> {
    number.map_or(Cell::Null, Cell::Float)
}

fn of_event(measurement: &BandMeasurement, number: fn(&EventDescription) -> Option<f64>) -> Cell<'static> {
    float(measurement.event.as_deref().and_then(number))
}

fn text(text: Option<&str>) -> Cell<'_> {
    text.map_or(Cell::Null, Cell::Text)
}
