//! The columns that an Arrow schema holds, with what astropy and pandas say of them.

use arrow_schema::{DataType, Field, Schema};
use serde_json::Value;

use crate::layout::{Header, Storage, astropy};

/// An alert's own point, and the history that it repeats.
const ALERTS: [(&str, &str); 2] = [("candidate", "prv_candidates"), ("diaSource", "prvDiaSources")];

/// Where a column lies.
#[derive(Clone, Debug)]
pub(crate) enum Place {
    /// A top-level field, and a child if that is a struct or a list of structs.
    Stored { field: String, child: Option<String> },
    /// pandas keeps an index that counts as its first value and its step.
    Counted(i64, i64),
}

pub(super) type Columns = Vec<(Header, Place)>;

pub(super) fn element(data_type: &DataType) -> Option<&DataType> {
    match data_type {
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            Some(item.data_type())
        }
        DataType::ListView(item) | DataType::LargeListView(item) => Some(item.data_type()),
        _ => None,
    }
}

/// The columns of plain values, or of lists of them, that a field holds.
fn columns_of(field: &Field) -> Columns {
    let column = |child: Option<&Field>, in_list: bool| {
        let own = child.unwrap_or(field);
        let values = element(own.data_type()).filter(|_| !in_list).unwrap_or(own.data_type());
        let is_list = in_list || values != own.data_type();
        let header = Header {
            name: child.map_or(field.name().clone(), |child| format!("{}.{}", field.name(), child.name())),
            nest: is_list.then(|| child.map_or(String::new(), |_| field.name().clone())),
            prefix: if is_list && child.is_some() { field.name().len() + 1 } else { 0 },
            storage: storage(values),
            unit: own.metadata().get("unit").cloned().unwrap_or_default(),
            is_index: false,
        };
        let place =
            Place::Stored { field: field.name().clone(), child: child.map(|child| child.name().clone()) };
        (!values.is_nested()).then_some((header, place))
    };
    match (field.data_type(), element(field.data_type())) {
        (DataType::Struct(children), inner @ None) | (_, inner @ Some(DataType::Struct(children))) => {
            children.iter().filter_map(|child| column(Some(child), inner.is_some())).collect()
        }
        _ => Vec::from_iter(column(None, false)),
    }
}

fn storage(data_type: &DataType) -> Storage {
    match data_type {
        DataType::Float16 | DataType::Float32 => Storage::Single,
        DataType::Float64 => Storage::Double,
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View => Storage::Text,
        DataType::Dictionary(_, values) => storage(values),
        _ => Storage::Other,
    }
}

/// All columns of a table.
pub(super) fn columns(schema: &Schema) -> Columns {
    let (mut headers, mut places): (Vec<_>, Vec<_>) =
        schema.fields().iter().flat_map(|field| columns_of(field)).unzip();
    schema
        .metadata()
        .get("table_meta_yaml")
        .into_iter()
        .for_each(|yaml| astropy::add_units(&mut headers, yaml));
    let pandas: Option<Value> =
        schema.metadata().get("pandas").and_then(|text| serde_json::from_str(text).ok());
    match pandas.as_ref().and_then(|pandas| pandas["index_columns"].as_array()).map(Vec::as_slice) {
        Some(levels @ [Value::String(_), ..]) => headers
            .iter_mut()
            .for_each(|header| header.is_index = levels.iter().any(|name| *name == header.name)),
        // In a long table it only numbers the points.
        Some([range]) if headers.iter().any(|header| header.nest.is_some()) => {
            if let Some((start, step)) = range["start"].as_i64().zip(range["step"].as_i64()) {
                // Without a name it starts again in each file, and so tells no objects apart.
                if let Some(name) =
                    range["name"].as_str().filter(|name| headers.iter().all(|header| header.name != *name))
                {
                    headers.push(Header { is_index: true, ..Header::plain(name) });
                    places.push(Place::Counted(start, step));
                }
            }
        }
        _ => (),
    }
    headers.into_iter().zip(places).collect()
}

/// If the rows are alerts: the columns of their own points, and those of their histories.
pub(super) fn of_alerts(all: &Columns) -> Option<Vec<Columns>> {
    let is_in = |place: &Place, parent: &str| matches!(place, Place::Stored { field, child: Some(_) } if field == parent);
    let has = |parent: &str| all.iter().any(|(_, place)| is_in(place, parent));
    let (own, history) = ALERTS.into_iter().find(|(own, _)| has(own))?;
    let with = |parent: &str| {
        let is_plain = |place: &Place| !matches!(place, Place::Stored { child: Some(_), .. });
        let is_id = |header: &Header| header.name == "diaSource.diaObjectId";
        let chosen = all.iter().filter(|(header, place)| {
            is_in(place, parent) || is_id(header) || (is_plain(place) && header.nest.is_none())
        });
        let lifted = |(header, place): &(Header, Place)| {
            let prefix = if is_in(place, own) { own.len() + 1 } else { header.prefix };
            (Header { prefix, ..header.clone() }, place.clone())
        };
        chosen.map(lifted).collect()
    };
    Some([own, history].into_iter().filter(|parent| has(parent)).map(with).collect())
}
