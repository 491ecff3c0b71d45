//! Arrow's many types of array, as the two kinds of column that a curve needs: labels and numbers.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type, Int64Type, UInt64Type};
use arrow_array::{Array, ArrayRef, Float64Array};
use arrow_cast::cast;
use arrow_schema::{DataType, TimeUnit};

use crate::IoError;
use crate::error::{Result, excerpt, refuse};
use crate::grouper::decode;
use crate::notation::Notation;
use crate::number;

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
    let as_type =
        |other: DataType| cast(array, &other).map_or_else(|_| vec![1; array.len()], |cast| changes(&cast));
    match array.data_type() {
        DataType::Dictionary(..) => changes(array.as_any_dictionary().keys()),
        DataType::Utf8 => of_text(array.as_string::<i32>().iter()),
        DataType::LargeUtf8 => of_text(array.as_string::<i64>().iter()),
        DataType::Utf8View => of_text(array.as_string_view().iter()),
        whole if whole.is_integer() && array.null_count() > 0 => as_type(DataType::Utf8),
        DataType::Int32 => of(array.as_primitive::<Int32Type>().values().iter()),
        DataType::Int64 => of(array.as_primitive::<Int64Type>().values().iter()),
        DataType::UInt64 => of(array.as_primitive::<UInt64Type>().values().iter()),
        DataType::Float64 => of(array.as_primitive::<Float64Type>().iter()),
        DataType::Binary => of(array.as_binary::<i32>().iter()),
        small if small.is_integer() => as_type(DataType::Int64),
        _ => vec![1; array.len()],
    }
}

/// Bytes as the text that they pad with NULs, or as a UUID if they may be one and are no text.
pub(super) fn bytes_as_text(bytes: &[u8], may_be_uuid: bool) -> String {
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

/// Nulls become NaN, and dates become modified Julian dates.
pub(super) fn to_numbers(array: &ArrayRef, notation: Notation) -> Result<Float64Array> {
    let is_time = notation == Notation::Time;
    let numbers = match array.data_type() {
        DataType::Dictionary(_, values) => return to_numbers(&cast(array, values)?, notation),
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View | DataType::Binary => {
            let cell = |text: Option<&str>| match text.map(|text| text.trim_end_matches('\0').as_bytes()) {
                Some(text) => notation.parse(text, b'.').ok_or_else(|| {
                    IoError::cause(format!("`{}` is not {}", excerpt(text), notation.expected()))
                }),
                None => Ok(f64::NAN),
            };
            cast(array, &DataType::Utf8)?
                .as_string::<i32>()
                .iter()
                .map(cell)
                .collect::<Result<Vec<f64>>>()?
                .into()
        }
        DataType::Date32 | DataType::Date64 if is_time => {
            return to_numbers(&cast(array, &DataType::Timestamp(TimeUnit::Millisecond, None))?, notation);
        }
        DataType::Timestamp(unit, _) if is_time => {
            let per_second = match unit {
                TimeUnit::Second => 1.0,
                TimeUnit::Millisecond => 1e3,
                TimeUnit::Microsecond => 1e6,
                TimeUnit::Nanosecond => 1e9,
            };
            // The ticks count from 1970 in UTC, whatever the time zone.
            cast(array, &DataType::Int64)?
                .as_primitive::<Int64Type>()
                .unary(|ticks| number::mjd(ticks as f64 / per_second))
        }
        other if other.is_numeric() || matches!(other, DataType::Null | DataType::Boolean) => {
            cast(array, &DataType::Float64)?.as_primitive::<Float64Type>().clone()
        }
        other => refuse!("it holds {other}, which is not a number"),
    };
    Ok(if numbers.null_count() == 0 {
        numbers
    } else {
        numbers.iter().map(|number| number.unwrap_or(f64::NAN)).collect::<Vec<_>>().into()
    })
}
