//! Turns the numbers of some rows into a curve's points, limits and dropped rows.

use std::f64::consts::LN_10;

use rowave_curve::ValueKind;
use rowave_engine::Piece;

use crate::layout::{Channel, Layout};
use crate::notation::{Rule, TAGGED_BAD, TAGGED_LIMIT, is_mark};
use crate::number::{is_missing_mark, limit_in};
use crate::profile::Mark;

/// The AB magnitude of one microjansky.
const MICROJANSKY: f64 = 23.9;
/// A source of the reference image that is further away than this, in arcseconds, is another star.
const SAME_SOURCE: f64 = 1.5;
/// A magnitude or zero point this large only marks that there is none.
const NO_MAGNITUDE: f64 = 98.0;

/// Whether a channel's rows, if nothing marks them, are points as they stand.
pub(crate) fn is_verbatim(layout: &Layout, channel: &Channel) -> bool {
    [layout.tag, layout.zero_point, channel.time_rest, channel.error_of] == [None; 4]
        && layout.difference.is_none()
        && layout.profile.usual_error.is_none()
        && layout.profile.missing.is_empty()
        && channel.limit_marks.is_empty()
        && layout.clock_start.is_none()
        && layout.time_zero == 0.0
        && channel.scales == [1.0; 2]
}

/// The times, values and any errors of some rows of a [verbatim](is_verbatim) channel, if all are points as they stand.
#[inline(always)]
pub(crate) fn plain<'n>(
    layout: &Layout,
    channel: &Channel,
    numbers: impl Fn(usize) -> Option<&'n [f64]>,
) -> Option<[&'n [f64]; 3]> {
    let (time, value) = (numbers(channel.time)?, numbers(channel.value)?);
    let error = channel.error.map_or(Some(&[][..]), &numbers)?;
    let (limit, depth) = (channel.limit.or(layout.limit).and_then(&numbers), layout.depth.and_then(&numbers));
    let is_odd = |error: &f64| (*error > 98.0) & (*error < 101.0);
    let largest = if limit.or(depth).is_some() && layout.kind == ValueKind::Magnitude {
        NO_MAGNITUDE
    } else {
        f64::INFINITY
    };
    let is_plain = !flags(channel, &numbers)
        .any(|(rule, cells)| cells.iter().any(|&cell| rule.rejects(cell)))
        && !limit.iter().chain(&depth).any(|cells| cells.contains(&1.0))
        && !layout.masks.iter().filter_map(|mask| numbers(mask.1)).flatten().any(|&cell| cell > 0.0)
        && !error.iter().fold(false, |any, error| any | is_odd(error))
        && value.iter().fold(true, |all, value| all & (value.abs() < largest));
    is_plain.then_some([time, value, error])
}

#[inline(always)]
fn flags<'n>(
    channel: &Channel,
    numbers: impl Fn(usize) -> Option<&'n [f64]>,
) -> impl Iterator<Item = (&Rule, &'n [f64])> {
    channel.flags.iter().filter_map(move |flag| Some((&flag.rule, numbers(flag.column)?)))
}

/// Adds `length` rows whose cells `numbers` returns, a column at a time. A column without any is missing.
#[inline]
pub(crate) fn extend<'n>(
    piece: &mut Piece,
    layout: &Layout,
    (channel, is_verbatim): (&Channel, bool),
    length: usize,
    numbers: impl Fn(usize) -> Option<&'n [f64]>,
) {
    if is_verbatim && let Some([time, value, error]) = plain(layout, channel, &numbers) {
        piece.time.extend_from_slice(time);
        piece.value.extend_from_slice(value);
        piece.error.extend_from_slice(error);
        return;
    }
    for row in 0..length {
        let is_masked = |column: usize| {
            layout
                .masks
                .iter()
                .any(|&(own, mask)| own == column && numbers(mask).is_some_and(|mask| mask[row] > 0.0))
        };
        let cell = |column: Option<usize>| {
            column
                .filter(|&column| !is_masked(column))
                .and_then(&numbers)
                .map_or(f64::NAN, |cells| cells[row])
        };
        if flags(channel, &numbers).any(|(rule, cells)| rule.rejects(cells[row]))
            || cell(layout.tag) == TAGGED_BAD
        {
            piece.dropped.flagged += 1;
            continue;
        }
        let unless_missing = |cell: f64| {
            let is_missing = layout
                .profile
                .missing
                .iter()
                .any(|mark| matches!(mark, Mark::Number(mark) if is_mark(cell, *mark)));
            if is_missing { f64::NAN } else { cell }
        };
        let [time, value, error] = [Some(channel.time), Some(channel.value), channel.error]
            .map(|column| unless_missing(cell(column)));
        let mut point = Point { time, value, error };
        let forced =
            layout.difference.and_then(|own| own.forced).map(|both| both.map(|column| cell(Some(column))));
        if let Some([flux, error]) = forced.filter(|[flux, error]| flux.is_finite() && *error > 0.0) {
            piece.time.push(time + layout.time_zero);
            piece.value.push(flux);
            piece.error.extend(channel.error.map(|_| error));
            piece.reference.extend(layout.difference.and_then(|own| own.reference).map(|_| f64::NAN));
            continue;
        }
        let is_marked = layout.has_only_limits
            || (channel.has_plain_errors && marks_limit(point.error, layout))
            || [layout.tag, layout.difference.and_then(|own| own.sign)]
                .into_iter()
                .any(|column| cell(column) == TAGGED_LIMIT)
            || channel.limit_marks.iter().any(|mark| mark.rule.rejects(cell(Some(mark.column))));
        // Beside a flux, a column of depths is in magnitudes, and can only mark a limit.
        let depth = Some(cell(layout.depth))
            .filter(|&depth| layout.kind == ValueKind::Magnitude || depth == 1.0)
            .unwrap_or(f64::NAN);
        if is_marked && point.value == point.error {
            point.value = f64::NAN;
        }
        let is_number = |x: &f64| {
            x.is_finite()
                && !(layout.kind == ValueKind::Magnitude && (x * channel.scales[0]).abs() >= NO_MAGNITUDE)
        };
        let bound =
            upper_limit(point.value, is_number, is_marked, [cell(channel.limit.or(layout.limit)), depth]);
        point.value = bound.unwrap_or(point.value);
        if !is_verbatim {
            point.convert(layout, channel, bound.is_some(), &cell);
        }
        if bound.is_some() {
            piece.limits.push((point.time, point.value));
            continue;
        }
        piece.time.push(point.time);
        piece.value.push(point.value);
        piece.error.extend(channel.error.map(|_| point.error));
        if let Some(difference) = layout.difference.filter(|own| own.reference.is_some()) {
            let is_same = !(cell(difference.distance).abs() > SAME_SOURCE);
            piece.reference.push(if is_same { flux_of(cell(difference.reference)) } else { f64::NAN });
        }
    }
}

struct Point {
    time: f64,
    value: f64,
    error: f64,
}

impl Point {
    fn convert(
        &mut self,
        layout: &Layout,
        channel: &Channel,
        is_limit: bool,
        cell: &dyn Fn(Option<usize>) -> f64,
    ) {
        self.time += f64::from(layout.clock_start.is_some_and(|start| self.time < start - 0.5));
        self.time += channel.time_rest.map_or(0.0, |column| cell(Some(column))) + layout.time_zero;
        self.value *= channel.scales[0];
        self.error *= if self.error > 0.0 { channel.scales[1] } else { 1.0 };
        if channel.error_of.is_some() {
            self.error *= 2.5 / LN_10 / cell(channel.error_of).abs();
        }
        if let Some(usual) = layout.profile.usual_error.filter(|_| !(self.error > 0.0)) {
            self.error = usual;
        }
        if layout.zero_point.is_some() || layout.difference.is_some() {
            // Marks would not be recognised once they were rescaled.
            let is_missing = |x: f64| {
                is_missing_mark(x) || (layout.kind == ValueKind::Magnitude && x.abs() >= NO_MAGNITUDE)
            };
            [self.value, self.error] =
                [self.value, self.error].map(|x| if is_missing(x) { f64::NAN } else { x });
        }
        if layout.zero_point.is_some() {
            let zero =
                Some(cell(layout.zero_point)).filter(|zero| zero.abs() < NO_MAGNITUDE).unwrap_or(f64::NAN);
            match layout.kind {
                ValueKind::Flux => {
                    self.scale(10.0_f64.powf(0.4 * (layout.profile.common_zero_point() - zero)))
                }
                ValueKind::Magnitude => self.value += zero,
            }
        }
        if let Some(difference) = layout.difference {
            if layout.kind == ValueKind::Magnitude {
                let flux = flux_of(std::mem::replace(&mut self.value, 2.5 / LN_10));
                self.scale(0.4 * LN_10 * flux);
            }
            match cell(difference.sign) {
                _ if is_limit => (),
                sign if sign <= 0.0 => self.value = -self.value.abs(),
                sign if sign.is_nan() => self.value = f64::NAN,
                _ => (),
            }
        }
    }

    /// An error that is not positive is a mark, and stays.
    fn scale(&mut self, factor: f64) {
        self.value *= factor;
        self.error *= if self.error > 0.0 { factor } else { 1.0 };
    }
}

/// In microjanskys.
fn flux_of(magnitude: f64) -> f64 {
    if magnitude.abs() < NO_MAGNITUDE { 10.0_f64.powf(0.4 * (MICROJANSKY - magnitude)) } else { f64::NAN }
}

/// Whether an error is one of those with which surveys mark a limit. In a flux, 99 and 99.9 may be real.
fn marks_limit(error: f64, layout: &Layout) -> bool {
    let marks: &[f64] = match layout.kind {
        ValueKind::Magnitude => &[99.0, 99.9, 99.99, 99.999],
        ValueKind::Flux if layout.profile.literal => &[],
        ValueKind::Flux => &[99.99, 99.999],
    };
    marks.iter().any(|&mark| is_mark(error, mark))
}

/// The limit that a row gives, if it is no detection. Each of its limit columns holds 1 to say that the value is a
/// limit, or else the depth of the exposure.
fn upper_limit(
    value: f64,
    is_number: impl Fn(&f64) -> bool,
    is_marked: bool,
    cells: [f64; 2],
) -> Option<f64> {
    let depth = |cell: f64| {
        limit_in(cell).or(Some(cell).filter(|depth| is_number(depth) && ![0.0, 1.0].contains(depth)))
    };
    match limit_in(value) {
        None if !is_number(&value) => cells.into_iter().find_map(depth),
        None => (is_marked || cells.contains(&1.0)).then_some(value),
        written => written,
    }
}
