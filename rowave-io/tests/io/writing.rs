use rowave_io::{Cell, ColumnType, Destination, Schema, TableWriter};

const SAFE: [&str; 8] = ["-12.5", "+41-007", "-1e5", "007", "a=b", "J1234+56", "-", "-05:12:33.1"];
const FORMULAS: [&str; 8] = ["=1+1", "@SUM(A1)", "+cmd|'x'!A0", "-A1", "-2+3+cmd", " =1", "\t1", "+inf"];

fn write_ids(path: &std::path::Path) -> Schema {
    let schema = Schema::default().with(ColumnType::Text, ["id"]).with_metadata("key", "value");
    let mut writer = TableWriter::create(&Destination::file(path).unwrap(), &schema).unwrap();
    SAFE.iter().chain(&FORMULAS).for_each(|id| writer.write_row(&[Cell::Text(id)]).unwrap());
    assert!(writer.write_row(&[Cell::Float(1.0)]).is_err() && !path.exists());
    writer.finish().unwrap();
    schema
}

#[test]
fn csv_defuses_formulas_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let _ = write_ids(&folder.path().join("a.csv"));
    let written: Vec<String> = csv::Reader::from_path(folder.path().join("a.csv"))
        .unwrap()
        .records()
        .map(|row| row.unwrap()[0].into())
        .collect();
    assert_eq!(written, [SAFE.map(String::from), FORMULAS.map(|id| format!("'{id}"))].concat());
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_keeps_every_id_and_the_notes() {
    let folder = tempfile::tempdir().unwrap();
    let (schema, mut written) = (write_ids(&folder.path().join("a.parquet")), Vec::new());
    let reader = rowave_io::TableReader::open(folder.path().join("a.parquet")).unwrap();
    let keep = |cells: &[Cell]| {
        written.push(cells[0].text().unwrap().to_owned());
        Ok::<_, rowave_io::IoError>(())
    };
    reader.for_each_row(&schema, keep).unwrap();
    assert!(written == [SAFE, FORMULAS].concat() && reader.metadata("key") == Some("value"));
}

#[test]
fn an_unfinished_table_leaves_the_earlier_file_and_keeps_others_out() {
    let folder = tempfile::tempdir().unwrap();
    crate::write(folder.path(), "a.csv", "earlier");
    let create =
        || TableWriter::create(&Destination::file(folder.path().join("a.csv")).unwrap(), &Schema::default());
    let first = create().unwrap();
    assert!(create().err().unwrap().to_string().contains("another run"));
    drop(first);
    assert_eq!(std::fs::read_to_string(folder.path().join("a.csv")).unwrap(), "earlier");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
