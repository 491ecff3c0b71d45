//! How Arrow's many types of array hold their values: as whole numbers, dates, dictionaries, runs and lists.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, OffsetSizeTrait, make_array};
use arrow_buffer::ScalarBuffer;
use arrow_data::transform::MutableArrayData;
use arrow_schema::{DataType, TimeUnit};

/// `Some(function::<T>(array))` if the array holds whole numbers of type `T`.
macro_rules! with_integers {
    ($array:expr, $function:ident) => {
        match $array.data_type() {
            DataType::Int8 => Some($function::<Int8Type>($array)),
            DataType::Int16 => Some($function::<Int16Type>($array)),
            DataType::Int32 => Some($function::<Int32Type>($array)),
            DataType::Int64 => Some($function::<Int64Type>($array)),
            DataType::UInt8 => Some($function::<UInt8Type>($array)),
            DataType::UInt16 => Some($function::<UInt16Type>($array)),
            DataType::UInt32 => Some($function::<UInt32Type>($array)),
            DataType::UInt64 => Some($function::<UInt64Type>($array)),
            _ => None,
        }
    };
}
pub(super) use with_integers;

/// An array that stores each distinct value, or each run of values, once.
pub(super) struct Indirect<'a> {
    pub values: &'a dyn Array,
    pub places: Places<'a>,
}

/// Where each row's value is.
pub(super) enum Places<'a> {
    Stored(&'a [i32], usize),
    Listed(Vec<usize>),
}

impl Places<'_> {
    /// `None` for a null whose key points nowhere.
    #[inline]
    pub(super) fn get(&self, row: usize) -> Option<usize> {
        match self {
            Self::Stored(keys, count) => Some(keys[row] as usize).filter(|place| place < count),
            Self::Listed(places) => places.get(row).copied(),
        }
    }
}

impl<'a> Indirect<'a> {
    pub(super) fn of(array: &'a dyn Array) -> Option<Self> {
        fn of_runs<T: RunEndIndexType>(array: &dyn Array) -> Option<Indirect<'_>> {
            let runs = array.as_run_opt::<T>()?;
            let places = Places::Listed((0..runs.len()).map(|row| runs.get_physical_index(row)).collect());
            Some(Indirect { values: runs.values(), places })
        }
        let Some(dictionary) = array.as_any_dictionary_opt() else {
            return [of_runs::<Int16Type>, of_runs::<Int32Type>, of_runs::<Int64Type>]
                .iter()
                .find_map(|of| of(array));
        };
        let values = dictionary.values();
        let places = match dictionary.keys().as_primitive_opt::<Int32Type>() {
            Some(keys) => Places::Stored(keys.values(), values.len()),
            None if values.is_empty() => Places::Listed(Vec::new()),
            None => Places::Listed(dictionary.normalized_keys()),
        };
        Some(Self { values, places })
    }
}

/// The ticks of dates and instants, and how many make a second. They count from 1970 in UTC, whatever the zone.
pub(super) fn dates(array: &dyn Array) -> Option<(ScalarBuffer<i64>, i64)> {
    fn ticks<T: ArrowPrimitiveType<Native = i64>>(array: &dyn Array) -> ScalarBuffer<i64> {
        array.as_primitive::<T>().values().clone()
    }
    Some(match array.data_type() {
        DataType::Date32 => (
            array
                .as_primitive::<Date32Type>()
                .values()
                .iter()
                .map(|&days| i64::from(days) * 86_400)
                .collect(),
            1,
        ),
        DataType::Date64 => (ticks::<Date64Type>(array), 1000),
        DataType::Timestamp(TimeUnit::Second, _) => (ticks::<TimestampSecondType>(array), 1),
        DataType::Timestamp(TimeUnit::Millisecond, _) => (ticks::<TimestampMillisecondType>(array), 1000),
        DataType::Timestamp(TimeUnit::Microsecond, _) => {
            (ticks::<TimestampMicrosecondType>(array), 1_000_000)
        }
        DataType::Timestamp(TimeUnit::Nanosecond, _) => {
            (ticks::<TimestampNanosecondType>(array), 1_000_000_000)
        }
        _ => return None,
    })
}

/// The items of all rows of a list, in order, and which belong to each row.
pub(super) fn items(list: &dyn Array) -> Option<(ArrayRef, Vec<Range<usize>>)> {
    type Items = (ArrayRef, Vec<Range<usize>>);
    fn of_list<T: OffsetSizeTrait>(list: &dyn Array) -> Items {
        let (values, offsets) = (list.as_list::<T>().values(), list.as_list::<T>().offsets());
        let place = |offset: T| (offset - offsets[0]).as_usize();
        let rows = offsets.windows(2).map(|ends| place(ends[0])..place(ends[1])).collect();
        (values.slice(offsets[0].as_usize(), place(offsets[list.len()])), rows)
    }
    // Views may overlap, and stand in any order.
    fn of_view<T: OffsetSizeTrait>(list: &dyn Array) -> Option<Items> {
        let (list, values) = (list.as_list_view::<T>(), list.as_list_view::<T>().values().to_data());
        let (mut all, mut rows) = (MutableArrayData::new(vec![&values], false, values.len()), Vec::new());
        for (offset, size) in list.offsets().iter().zip(list.sizes()) {
            rows.push(all.len()..all.len() + size.as_usize());
            all.try_extend(0, offset.as_usize(), offset.as_usize() + size.as_usize()).ok()?;
        }
        Some((make_array(all.freeze()), rows))
    }
    Some(match list.data_type() {
        DataType::List(_) => of_list::<i32>(list),
        DataType::LargeList(_) => of_list::<i64>(list),
        DataType::ListView(_) => of_view::<i32>(list)?,
        DataType::LargeListView(_) => of_view::<i64>(list)?,
        &DataType::FixedSizeList(_, size) => {
            let rows = (0..list.len()).map(|row| row * size as usize..(row + 1) * size as usize);
            (list.as_fixed_size_list().values().clone(), rows.collect())
        }
        _ => return None,
    })
}
