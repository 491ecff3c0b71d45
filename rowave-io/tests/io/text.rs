use rowave_curve::ValueKind;

use crate::{gzip, read_with, reads, refuses, show};

pub const CLEAN: &str = "id,time,mag,mag_err\né1,1.5,17.25,0.1\né1,2.5,17.5,0.2\nb,1,18,0.3\n";
const MEANT: &str = "é1/ mag 1.5:17.25±0.1 2.5:17.5±0.2 | b/ mag 1:18±0.3";
const BARE: &str = "star/ mag 1.5:17.25±0.1 2.5:17.5±0.2";

#[test]
fn a_file_as_people_save_it_gives_the_clean_files_result() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let quoted: String = CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    for text in [
        CLEAN.into(),
        CLEAN.trim_end().into(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t").replace('.', ","),
        quoted.replace('.', ","),
        quoted,
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', "|"),
        format!("Photometry, run 3 of 2024\n\n{CLEAN}"),
        format!("# time and mag of two stars\n#{CLEAN}# the end\n"),
        format!("sep=,\n{}", CLEAN.replace("err\n", "err\n,d,mag,mag\n")),
        CLEAN.replace("id,time,mag,mag_err", "ObjectID,HJD-2450000,Magnitude (I),e_mag"),
        CLEAN.replace("\nb,", "\nid,time,mag,mag_err\nb,"),
        CLEAN.replace("17.5", "1.75D+01"),
        CLEAN.replace("err\n", "err\nname,days,mag,mag\n"),
        "mag_err,note,time,id,mag\n0.2,\"a,\nb\",2.5,é1,17.5\n0.3,,1,b,18\n0.1,5\" disc,1.5,é1,17.25\n"
            .into(),
    ] {
        reads(text, MEANT);
    }
    reads(CLEAN.chars().map(|c| c as u8).collect::<Vec<u8>>(), MEANT);
    reads(utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes), MEANT);
    reads(utf16(CLEAN, u16::to_be_bytes), MEANT);
    reads([gzip(&CLEAN.as_bytes()[..30]), gzip(&CLEAN.as_bytes()[30..])].concat(), MEANT);
}

#[test]
fn surveys_are_recognised_by_their_structure() {
    reads("1.5 17.25 0.1\n 2.5  17.5 0.2\n", BARE);
    reads("My star\n1,5;17,25;0,1\n2,5;17,5;0,2\n", BARE);
    reads("1.5 17.25 0.1 5.5 1138.0\n2.5 17.5 0.2 4.1 487.0\n", BARE);
    reads(
        "# HJD \\Delta_flux flux_err mag mag_err\n1.5 -184.8 41.8 17.25 0.1\n#2 1 1 nan nan\n2.5 104.3 33.6 17.5 0.2\n",
        BARE,
    );
    reads("1.5 -184.8 41.8 17.25 0.1\n2.5 104.3 33.6 17.5 0.2\n", BARE);
    reads("#Field Tile Seq mean_Mag\n#1 3444 614 -5.9\n#MJD Mag Err\n1.5 17.25 0.1\n2.5 17.5 0.2\n", BARE);
    reads(
        "# %ECSV 1.0\n# datatype:\n# - {name: time}\nHJD \"UT Date\" mag mag_err\n1.5 \"a b\" 17.25 0.1\n2.5 \"\" 17.5 0.2\n",
        BARE,
    );
    reads(
        "\\A = 1\n| mjd | note |  mag | err |\n| d | c | d | d |\n| | | | |\n| null | | -1 | null |\n  1.5   a b   17.25   0.1\n  2.5          17.5   0.2\n  3.5   c        -1   0.2\n",
        &format!("{BARE} -1"),
    );
    reads(
        "#  date MagR ErMagR MagB ErMagB\n1 14.5 0.1 99.999 9.999\n2 14 0.2 15 0.3\n",
        "star/R mag 1:14.5±0.1 2:14±0.2 | star/B mag 2:15±0.3 -1",
    );
    reads(
        "fieldid,tileid,seqn,dateobs,rmag,rerr,bmag,berr\n1,33,10,5,-9.5,0.1,-99,-99\n",
        "1.33.10/r mag 5:-9.5±0.1 | 1.33.10/b mag -1",
    );
    reads(
        format!(";1;33;10;5;7;E;300;1.2;-9.5;0.1{};-8;0.2{}\n", ";0".repeat(13), ";0".repeat(13)),
        "1.33.10/r mag 5:-9.5±0.1 | 1.33.10/b mag 5:-8±0.2",
    );
    reads(
        "###MJD m dm uJy duJy F err\n1 -21 1 -99 10 o 0\n2 20 1 30 11 c 0\n",
        "star/o flux 1:-99±10 | star/c flux 2:30±11",
    );
    reads(
        "HJD,mag,mag_err,Filter\n1,>17.2,99.99,V\n2,99.99,99.99,V\n3,13,0.1,V\n",
        "star/V mag 3:13±0.1 1>17.2 -2",
    );
    reads(
        "Gaia18cbf\n#Date,JD(TCB),averagemag\n2014-09-04 17:05:43,1,untrusted\n2014-09-05 17:05:43,2,null\n2014-09-06 17:05:43,3,20\n",
        "star/ mag 3:20 -2",
    );
    reads("oid,hmjd,mag,magerr,catflags\n7,1,18,0.1,0\n7,2,18,0.1,32768\n", "7/ mag 1:18±0.1 -1");
    reads("1 5000.5\n2 5100\n", "star/ flux 1:5000.5 2:5100");
}

#[test]
fn ids_come_out_as_they_went_in() {
    let ids = ["007", "7", "NA", "nan", "1234567890123456789", "1234567890123456788", "1e5", "#12", "a b"];
    let curves = read_with(
        format!("id,time,mag\n{}\" x\"\"\",1,2\n", ids.map(|id| format!("{id},1,2\n")).concat()),
        |_| (),
    )
    .unwrap();
    assert_eq!(curves.iter().map(|curve| curve.id()).collect::<Vec<_>>(), [&ids[..], &[" x\""]].concat());
}

#[test]
fn dates_and_odd_numbers() {
    reads(
        "date,flux\n1858-11-18,1e-27\n2000-01-01T12:00:00Z,\u{2212}3\n2000-01-02 13:00+01:00,0\n",
        &format!("star/ flux 1:{} 51544.5:-3 51545.5:0", 1e-27),
    );
    reads("time,mag,err\n1,17,nan\n2,18,-99\n", "star/ mag 1:17 2:18");
    reads("time,mag,err\n1,17,\n2,18,0.1\n", "star/ mag 2:18±0.1 -1");
    reads("id,time,mag\n", "");
    reads("time,mag\n", "star/ mag");
    reads("", "star/ mag");
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_place_and_its_remedy() {
    refuses("time,mag\n1,2\n\n3\n", "line 4: the row has 1 cells");
    refuses("time,mag\n1,17,5\n", "line 2: the row has 3 cells");
    refuses("time;mag\n1;17.5\n2;1,234\n", "line 3: `1,234`");
    refuses("time,mag\n01/02/2024,17\n", "`01/02/2024` in column `time` is not a number or an ISO date");
    refuses("time,mag\nd,mag\nx,y\n1,2\n", "line 3");
    refuses("id,time,mag\na,1,2\n\"b,1,2\n", "line 3: a quote opens");
    refuses("time,mag,flux\n1,2,3\n", "--values mag or --values flux");
    refuses("id,source_id,time,mag\n1,2,3,4\n", "--id-column");
    refuses("time,mag,MAG\n1,2,3\n", "--value-column");
    refuses("1 2 3 4\n5 6 7 8\n", "--time-column 1");
    refuses("7 1.5 17\n7 2.5 17\n7 3.5 17\n", "--time-column 1");
    refuses("1 14.5 0.1 15.5 0.1\n2 14.5 0.1 15.5 0.1\n", "no header");
    refuses(&gzip(CLEAN.repeat(50).as_bytes())[..60], "truncated");
    refuses(format!("{}2,x\n", "time,mag\n".to_owned() + &"1.25,17.125\n".repeat(100_000)), "line 100002");
}

#[test]
fn near_misses_are_not_misread() {
    reads("id,time,mag\nA,\"[1.0, 2.0]\",\"[15.0, 16.0]\"\n", "A/ mag 1:15 2:16");
    refuses("id,time,mag\nA,\"[1.0, ..., 2.0]\",\"[15.0, ..., 16.0]\"\n", "line 2: a list was cut short");
    refuses("time,mag\n2020/01/01,x\n", "line 2");
    refuses("# flux err time extra\n1500 10 58000.1\n", "the row has 3 cells");
    refuses("1,58000.1,15\n2,58000.1,17\n1,58001.1,15\n2,58001.1,17\n", "no header");
    refuses("0,58000.1,15\n1,58001.1,17\n", "no header");
    refuses("0,1,2\n58000.1,15,0.1\n", "may be a header");
    refuses("58000.1 1500 30 4.1 0.9\n", "no header");
    refuses("time,flux\n58000,\"1,234\"\n58001,987\n", "`1,234`");
    refuses("# time mag err\n1 17 0.1\n# mag time err\n17 2 0.1\n", "line 3: a second header");

    reads("OGLE 2003 235\n1.5 17.25 0.1\n2.5 17.5 0.2\n", BARE);
    reads("| mjd | mag | err |\n| 1.5 | 17.25 | 0.1 |\n| 2.5 | 17.5 | 0.2 |\n", BARE);
    reads("time flux flux.mask\n1 0 True\n2 5 False\n", "star/ flux 2:5 -1");
    reads("time,cadenceno,flux,quality\n1,1,4,128\n2,2,5,0\n", "star/ flux 2:5 -1");
    reads("time,flux,quality\n1,4,good\n", "star/ flux 1:4");
    reads("time,rmag\n2000-01-01 12:00:00 UTC,17\nNaT,18\n", "star/r mag 51544.5:17 -1");
    let one_band = read_with("time_g,mag_g,time_r,mag_r\n1,17,2,18\n", |options| {
        options.time_column = Some("time_r".into())
    });
    assert_eq!(show(&one_band.unwrap()), "star/r mag 2:18");
}

#[test]
fn options_choose_columns_by_name_or_number() {
    let named = read_with("a,b,Epoch,x,dx,mag\np,q,1,5,0.5,9\n", |options| {
        (options.id_column, options.time_column) = (Some("a,b".into()), Some("epoch".into()));
        (options.value_column, options.values) = (Some("x".into()), Some(ValueKind::Flux));
    });
    assert_eq!(show(&named.unwrap()), "p.q/ flux 1:5±0.5");
    let cyrillic = read_with(b"id,time,mag\n\xdf,1,2\n", |options| options.encoding = Some("cp1251".into()));
    assert_eq!(show(&cyrillic.unwrap()), "Я/ mag 1:2");
    let numbered = read_with("9 1 17 0.5\n", |options| {
        (options.time_column, options.value_column, options.error_column) =
            (Some("2".into()), Some("3".into()), Some("4".into()));
    });
    assert_eq!(show(&numbered.unwrap()), "star/ mag 1:17±0.5");
}

#[test]
fn segments_and_limits_have_their_columns() {
    reads("time,mag,Camera\n2,17,ba\n1,18,bc\n3,16,ba\n", "star/ mag 1:18@bc 2:17@ba 3:16@ba");
    reads("time,mag,is_limit\n1,17,False\n2,19,True\n3,20,1\n", "star/ mag 1:17 2>19 3>20 -2");
    reads("time,mag,limit\n1,17,20.5\n2,,20.25\n3,,\n4,19,>\n", "star/ mag 1:17 2>20.25 4>19 -3");
    // A limiting magnitude is no limit on a flux.
    reads("time,flux,limit\n1,,20.5\n", "star/ flux -1");
    let named =
        read_with("time,flux,camera,ref,tag\n1,5,a,x,valid\n2,3,a,y,upperlim\n3,4,b,y,valid\n", |options| {
            (options.segment_column, options.limit_column) = (Some("ref".into()), Some("tag".into()));
        });
    assert_eq!(show(&named.unwrap()), "star/ flux 1:5@x 3:4@y 2>3 -1");
    let as_band =
        read_with("time,mag,telescope\n1,17,A\n", |options| options.band_column = Some("telescope".into()));
    assert_eq!(show(&as_band.unwrap()), "star/A mag 1:17");
}

#[test]
fn limits_are_refused_without_reading_on() {
    refuses(
        gzip(&[b"time,mag\n1,2\n".to_vec(), vec![b'7'; 30 << 20]].concat()),
        "line 3: the row is longer than",
    );
    refuses(gzip("# nothing\n".repeat(1 << 20).as_bytes()), "no table starts within");
    refuses(format!("<VOTABLE>{}", "<a>".repeat(100_000)), "nested more than 64");
    refuses(format!("<VOTABLE><a>{}", "x".repeat(2 << 20)), "longer than");
}
