//! A band's brief events, as one cell of a part.
//!
//! It is a JSON list with an object for each. That has the event's `features` by name, and its other figures under the
//! names of the columns that would hold them.

use rowave_dense::BriefEvent;
use rowave_io::{Cell, ColumnType};
use serde_json::{Map, Value, json};

use crate::measure::EventDescription;
use crate::{BandMeasurement, Column};

const FEATURES: &str = "features";

/// Empty if it has none.
pub(super) fn write(band: &BandMeasurement, columns: &[Column]) -> String {
    let one = |event: &EventDescription| {
        let row = BandMeasurement { event: Some(Box::new(event.clone())), ..BandMeasurement::blank() };
        let own = columns
            .iter()
            .filter(|column| column.measured(&row) != column.measured(&BandMeasurement::blank()));
        let entry = |column: &Column| {
            let value = match column.measured(&row) {
                Cell::Float(number) if number.is_finite() => json!(number),
                // JSON has no such numbers.
                Cell::Float(number) => json!(number.to_string()),
                Cell::Boolean(truth) => json!(truth),
                cell => cell.integer().map_or_else(|| json!(cell.text()), Value::from),
            };
            (column.name().to_owned(), value)
        };
        let features = BriefEvent::feature_names()
            .zip(&event.features)
            .map(|(name, value)| (name.to_owned(), json!(value)));
        Value::Object(
            own.map(entry).chain([(FEATURES.into(), features.collect::<Map<_, _>>().into())]).collect(),
        )
    };
    if band.brief.is_empty() {
        String::new()
    } else {
        Value::Array(band.brief.iter().map(one).collect()).to_string()
    }
}

/// `None` if the text is damaged.
pub(super) fn read(text: &str, columns: &[Column]) -> Option<Vec<EventDescription>> {
    let one = |stored: &Map<String, Value>| {
        let mut row = BandMeasurement::blank();
        for (column, value) in columns.iter().filter_map(|column| Some((column, stored.get(column.name())?)))
        {
            let cell = match column.kind() {
                ColumnType::Float => Cell::Float(value.as_f64().or_else(|| value.as_str()?.parse().ok())?),
                ColumnType::Integer => Cell::Integer(value.as_i64()?),
                ColumnType::Boolean => Cell::Boolean(value.as_bool()?),
                _ => Cell::Text(value.as_str()?),
            };
            column.restore(&mut row, cell)?;
        }
        let features = BriefEvent::feature_names().map(|name| stored.get(FEATURES)?.get(name)?.as_f64());
        Some(EventDescription { features: features.collect::<Option<_>>()?, is_brief: true, ..*row.event? })
    };
    serde_json::from_str::<Vec<Map<String, Value>>>(text).ok()?.iter().map(one).collect()
}
