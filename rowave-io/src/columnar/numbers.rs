//! Arrow's many types of array, as numbers.
//!
//! `arrow-cast` would do this, but takes longer to compile than any other crate, for conversions that no curve needs.

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType, Float64Array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::{DataType, TimeUnit};

use super::arrays::{Indirect, dates, with_integers};
use super::labels::label;
use crate::IoError;
use crate::error::{Result, excerpt, refuse};
use crate::notation::Notation;
use crate::number;

/// Nulls become NaN, dates become modified Julian dates, and durations days.
pub(crate) fn to_numbers(array: &dyn Array, notation: &Notation) -> Result<Float64Array> {
    fn each<T: ArrowPrimitiveType>(array: &dyn Array, number: impl Fn(T::Native) -> f64) -> Vec<f64> {
        array.as_primitive::<T>().values().iter().map(|&value| number(value)).collect()
    }
    fn whole<T: ArrowPrimitiveType>(array: &dyn Array) -> Vec<f64> {
        each::<T>(array, |x| x.to_i64().map_or_else(|| x.as_usize() as f64, |x| x as f64))
    }
    let scaled = |units: Vec<f64>, scale: &i8| {
        let factor = 10.0_f64.powi((*scale).into());
        units.into_iter().map(|units| units / factor).collect()
    };
    let mut numbers = match array.data_type() {
        DataType::Float64 if array.null_count() == 0 => return Ok(array.as_primitive().clone()),
        DataType::Float64 => each::<Float64Type>(array, |x| x),
        DataType::Float32 => each::<Float32Type>(array, f64::from),
        DataType::Float16 => each::<Float16Type>(array, f64::from),
        DataType::Decimal32(_, scale) => scaled(whole::<Decimal32Type>(array), scale),
        DataType::Decimal64(_, scale) => scaled(whole::<Decimal64Type>(array), scale),
        DataType::Decimal128(_, scale) => scaled(each::<Decimal128Type>(array, |x| x as f64), scale),
        DataType::Duration(unit) if *notation == Notation::Time => match unit {
            TimeUnit::Second => each::<DurationSecondType>(array, |ticks| ticks as f64 / 86_400.0),
            TimeUnit::Millisecond => each::<DurationMillisecondType>(array, |ticks| ticks as f64 / 86_400e3),
            TimeUnit::Microsecond => each::<DurationMicrosecondType>(array, |ticks| ticks as f64 / 86_400e6),
            TimeUnit::Nanosecond => each::<DurationNanosecondType>(array, |ticks| ticks as f64 / 86_400e9),
        },
        DataType::Boolean => array.as_boolean().values().iter().map(f64::from).collect(),
        DataType::Null => vec![f64::NAN; array.len()],
        other if other.is_string() || matches!(other, DataType::Binary | DataType::Decimal256(..)) => {
            parsed(array, notation)?
        }
        DataType::LargeBinary | DataType::BinaryView | DataType::FixedSizeBinary(_) => {
            parsed(array, notation)?
        }
        other => match (with_integers!(array, whole), Indirect::of(array), dates(array)) {
            (Some(numbers), ..) => numbers,
            // A dictionary may hold text that no row uses.
            (_, Some(own), _) if own.values.data_type().is_string() => parsed(array, notation)?,
            (_, Some(Indirect { values, places }), _) => {
                let values = to_numbers(values, notation)?;
                (0..array.len()).map(|row| places.get(row).map_or(f64::NAN, |at| values.value(at))).collect()
            }
            (.., Some((ticks, per_second))) if *notation == Notation::Time => {
                ticks.iter().map(|&ticks| number::mjd(ticks as f64 / per_second as f64)).collect()
            }
            _ => refuse!("it holds {other}, which is not a number"),
        },
    };
    if let Some(nulls) = array.nulls() {
        numbers
            .iter_mut()
            .zip(nulls)
            .filter(|(_, is_valid)| !is_valid)
            .for_each(|(number, _)| *number = f64::NAN);
    }
    Ok(numbers.into())
}

fn parsed(array: &dyn Array, notation: &Notation) -> Result<Vec<f64>> {
    let (label, nulls, mut text) = (label(array)?, array.logical_nulls(), String::new());
    let cell = |row| {
        if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            return Ok(f64::NAN);
        }
        text.clear();
        label(row, &mut text);
        let text = text.trim_end_matches('\0').as_bytes();
        notation
            .parse(text, b'.')
            .ok_or_else(|| IoError::cause(format!("`{}` is not {}", excerpt(text), notation.expected())))
    };
    (0..array.len()).map(cell).collect()
}
