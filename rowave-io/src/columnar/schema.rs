//! The columns that an Arrow schema holds, with what astropy and pandas say of them.

use arrow_schema::{DataType, Field, Schema};
use serde_json::Value;

use crate::ReadOptions;
use crate::layout::{Header, Storage, astropy};

/// An alert's own point, and the histories that it repeats.
const ALERTS: [&[&str]; 2] =
    [&["candidate", "prv_candidates"], &["diaSource", "prvDiaSources", "prvDiaForcedSources"]];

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
            ..Header::default()
        };
        let place =
            Place::Stored { field: field.name().clone(), child: child.map(|child| child.name().clone()) };
        (!values.is_nested()).then_some((header, place))
    };
    match (field.data_type(), element(field.data_type())) {
        (DataType::Struct(children), inner @ None) | (_, inner @ Some(DataType::Struct(children))) => {
            let mut all: Columns =
                children.iter().filter_map(|child| column(Some(child), inner.is_some())).collect();
            // Children may repeat their nest's name, as in `lc.lc_mjd`.
            let repeated = format!("{0}.{0}_", field.name());
            if all.iter().all(|(header, _)| header.nest.is_some() && header.name.starts_with(&repeated)) {
                all.iter_mut().for_each(|(header, _)| header.prefix = repeated.len());
            }
            all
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
        whole if whole.is_integer() => Storage::Whole,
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

fn parent(place: &Place) -> Option<&str> {
    match place {
        Place::Stored { field, child: Some(_) } => Some(field),
        _ => None,
    }
}

/// The columns of one `part` of an alert, with those that hold for the whole alert.
fn of_part(all: &Columns, part: &str) -> Columns {
    const SHARED: [&str; 3] = ["diaSource.diaObjectId", "diaObject.ra", "diaObject.dec"];
    let is_wanted = |(header, place): &&(Header, Place)| {
        parent(place).map_or(header.nest.is_none(), |own| own == part || SHARED.contains(&&*header.name))
    };
    let lifted = |(header, place): &(Header, Place)| {
        (Header { prefix: parent(place).map_or(0, |own| own.len() + 1), ..header.clone() }, place.clone())
    };
    all.iter().filter(is_wanted).map(lifted).collect()
}

/// The sets of columns that are read: the nest that an option names, or each part of an alert, or else all. The second
/// is the time of a nest that an alert's parts leave out.
pub(super) fn sets(all: Columns, options: &ReadOptions) -> (Vec<Columns>, Option<Header>) {
    let named = [&options.time_column, &options.value_column].into_iter().flatten().find_map(|name| {
        all.iter()
            .find_map(|(header, place)| parent(place).filter(|_| header.name.eq_ignore_ascii_case(name)))
    });
    let has = |part: &str| all.iter().any(|(_, place)| parent(place) == Some(part));
    let is_single =
        |part: &str| all.iter().any(|(header, place)| parent(place) == Some(part) && header.nest.is_none());
    match (ALERTS.into_iter().find(|parts| is_single(parts[0])), named) {
        (Some(_), Some(part)) => (vec![of_part(&all, part)], None),
        (Some(parts), None) => {
            let is_left_out = |(header, place): &&(Header, Place)| {
                ["jd", "midpointMjdTai"].contains(&header.leaf())
                    && header.nest.is_some()
                    && parent(place).is_some_and(|own| !parts.contains(&own) && !own.contains("Nondetection"))
            };
            let left_out = all.iter().find(is_left_out).map(|(header, _)| header.clone());
            (parts.iter().filter(|part| has(part)).map(|part| of_part(&all, part)).collect(), left_out)
        }
        (None, _) => (vec![all], None),
    }
}
