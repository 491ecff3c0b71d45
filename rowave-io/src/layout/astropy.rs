//! The YAML in which astropy describes a table's columns, in ECSV and in Parquet.

use yaml_rust2::Event;
use yaml_rust2::parser::Parser;

use super::Header;

/// Gives each header the unit that `yaml` has for it. What follows a fault in the YAML is not read.
pub(crate) fn add_units(headers: &mut [Header], yaml: &str) {
    // The units stand in `datatype: [{name: .., unit: ..}]`. Events are read one by one, so no alias is expanded.
    let (mut parser, mut depth, mut in_list) = (Parser::new_from_str(yaml), 0, false);
    let (mut key, mut name, mut unit) = (None::<String>, String::new(), String::new());
    while let Ok((event, _)) = parser.next_token() {
        match event {
            Event::Scalar(text, ..) if depth == 1 => in_list = text == "datatype",
            Event::Scalar(text, ..) if depth == 3 && in_list => match key.take().as_deref() {
                None => key = Some(text),
                Some("name") => name = text,
                Some("unit") => unit = text,
                Some(_) => (),
            },
            Event::Alias(_) => key = None,
            Event::MappingStart(..) | Event::SequenceStart(..) => (depth, key) = (depth + 1, None),
            Event::MappingEnd | Event::SequenceEnd => {
                depth -= 1;
                if in_list && depth == 2 {
                    let (name, unit) = (std::mem::take(&mut name), std::mem::take(&mut unit));
                    headers
                        .iter_mut()
                        .filter(|header| header.name == name)
                        .for_each(|header| header.unit.clone_from(&unit));
                } else if in_list && depth == 1 {
                    return;
                }
            }
            Event::StreamEnd => return,
            _ => (),
        }
    }
}
