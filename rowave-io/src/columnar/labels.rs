//! Arrow's many types of array, as the text of ids, bands, fields and segments.

use std::fmt::{Display, Write};

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType};
use arrow_schema::DataType;

use super::arrays::{Indirect, dates, with_integers};
use crate::error::{Result, refuse};
use crate::grouper::decode;

/// Appends the text of the value at a place. A null or NaN has none.
pub(crate) type Label<'a> = Box<dyn Fn(usize, &mut String) + 'a>;

fn unless_null<'a>(array: &'a dyn Array, write: impl Fn(usize, &mut String) + 'a) -> Label<'a> {
    let nulls = array.nulls();
    Box::new(move |at, text| {
        if nulls.is_none_or(|nulls| nulls.is_valid(at)) {
            write(at, text);
        }
    })
}

fn shown<'a, T: Display>(array: &'a dyn Array, value: impl Fn(usize) -> T + 'a) -> Label<'a> {
    unless_null(array, move |at, text| _ = write!(text, "{}", value(at)))
}

fn whole<T: ArrowPrimitiveType<Native: itoa::Integer>>(array: &dyn Array) -> Label<'_> {
    let values = array.as_primitive::<T>().values();
    unless_null(array, move |at, text| text.push_str(itoa::Buffer::new().format(values[at])))
}

fn float<T: ArrowPrimitiveType<Native: ryu::Float>>(array: &dyn Array) -> Label<'_> {
    let values = array.as_primitive::<T>().values();
    unless_null(array, move |at, text| {
        text.extend(Some(ryu::Buffer::new().format(values[at])).filter(|&number| number != "NaN"))
    })
}

fn decimal<T: DecimalType>(array: &dyn Array) -> Label<'_> {
    shown(array, |at| array.as_primitive::<T>().value_as_string(at))
}

pub(crate) fn label(array: &dyn Array) -> Result<Label<'_>> {
    macro_rules! text {
        ($values:expr) => {{
            let values = $values;
            unless_null(array, move |at, text| text.push_str(values.value(at)))
        }};
    }
    macro_rules! bytes {
        ($values:expr, $may_be_uuid:expr) => {{
            let (values, may_be_uuid) = ($values, $may_be_uuid);
            unless_null(array, move |at, text| text.push_str(&bytes_as_text(values.value(at), may_be_uuid)))
        }};
    }
    if let Some(Indirect { values, places }) = Indirect::of(array) {
        let inner = label(values)?;
        return Ok(unless_null(array, move |at, text| {
            places.get(at).into_iter().for_each(|at| inner(at, text))
        }));
    }
    if let Some(label) = with_integers!(array, whole) {
        return Ok(label);
    }
    Ok(match array.data_type() {
        DataType::Null => Box::new(|_, _| ()),
        DataType::Utf8 => text!(array.as_string::<i32>()),
        DataType::LargeUtf8 => text!(array.as_string::<i64>()),
        DataType::Utf8View => text!(array.as_string_view()),
        DataType::Binary => bytes!(array.as_binary::<i32>(), false),
        DataType::LargeBinary => bytes!(array.as_binary::<i64>(), false),
        DataType::BinaryView => bytes!(array.as_binary_view(), false),
        DataType::FixedSizeBinary(length) => bytes!(array.as_fixed_size_binary(), *length == 16),
        DataType::Boolean => shown(array, |at| array.as_boolean().value(at)),
        DataType::Float16 => shown(array, |at| array.as_primitive::<Float16Type>().value(at)),
        DataType::Float32 => float::<Float32Type>(array),
        DataType::Float64 => float::<Float64Type>(array),
        DataType::Decimal32(..) => decimal::<Decimal32Type>(array),
        DataType::Decimal64(..) => decimal::<Decimal64Type>(array),
        DataType::Decimal128(..) => decimal::<Decimal128Type>(array),
        DataType::Decimal256(..) => decimal::<Decimal256Type>(array),
        other => {
            let Some((ticks, per_second)) = dates(array) else {
                refuse!("it holds {other}, which makes no name")
            };
            let (is_day, zone) = match other {
                DataType::Timestamp(_, zone) => (false, if zone.is_some() { "Z" } else { "" }),
                _ => (*other == DataType::Date32, ""),
            };
            shown(array, move |at| {
                let nanoseconds = i128::from(ticks[at]) * i128::from(1_000_000_000 / per_second);
                let instant =
                    jiff::Timestamp::from_duration(jiff::SignedDuration::from_nanos_i128(nanoseconds));
                match instant.map(|instant| jiff::tz::Offset::UTC.to_datetime(instant)) {
                    Ok(time) if is_day => time.date().to_string(),
                    Ok(time) => format!("{time}{zone}"),
                    Err(_) => ticks[at].to_string(),
                }
            })
        }
    })
}

/// 1 for each value that may differ from the one before, and 0 for the others.
pub(super) fn changes(array: &dyn Array) -> Vec<u8> {
    fn of<T: PartialEq>(values: impl Iterator<Item = T> + Clone) -> Vec<u8> {
        let mut changed = vec![1];
        changed.extend(values.clone().zip(values.skip(1)).map(|(a, b)| u8::from(a != b)));
        changed
    }
    // Comparing empty strings is slow, and a band often is one. Null and empty are written alike.
    fn of_text<'a>(texts: impl Iterator<Item = Option<&'a str>> + Clone) -> Vec<u8> {
        of(texts.map(|text| text.filter(|text| !text.is_empty())))
    }
    fn of_numbers<T: ArrowPrimitiveType>(array: &dyn Array) -> Vec<u8> {
        let array = array.as_primitive::<T>();
        if array.null_count() > 0 {
            return of(array.iter());
        }
        let (values, mut changed): (&[T::Native], _) = (array.values(), vec![1; array.len().max(1)]);
        let pairs = values.iter().zip(values.get(1..).unwrap_or_default());
        changed[1..].iter_mut().zip(pairs).for_each(|(out, (a, b))| *out = u8::from(a != b));
        changed
    }
    match array.data_type() {
        DataType::Dictionary(..) => changes(array.as_any_dictionary().keys()),
        DataType::Utf8 => of_text(array.as_string::<i32>().iter()),
        DataType::LargeUtf8 => of_text(array.as_string::<i64>().iter()),
        DataType::Utf8View => of_text(array.as_string_view().iter()),
        DataType::Float64 => of_numbers::<Float64Type>(array),
        DataType::Binary => of(array.as_binary::<i32>().iter()),
        DataType::FixedSizeBinary(_) => of(array.as_fixed_size_binary().iter()),
        _ => with_integers!(array, of_numbers).unwrap_or_else(|| vec![1; array.len()]),
    }
}

/// Bytes as the text that they pad with NULs, or as a UUID if they may be one and are no text.
fn bytes_as_text(bytes: &[u8], may_be_uuid: bool) -> String {
    let text = &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    let is_text = str::from_utf8(text).is_ok_and(|text| !text.contains(char::is_control));
    match <[u8; 16]>::try_from(bytes).ok().filter(|_| may_be_uuid && !is_text) {
        Some(bytes) => {
            let digits = format!("{:032x}", u128::from_be_bytes(bytes));
            [&digits[..8], &digits[8..12], &digits[12..16], &digits[16..20], &digits[20..]].join("-")
        }
        None => decode(text, &mut Vec::new()),
    }
}
