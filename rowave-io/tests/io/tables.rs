//! FITS and VOTable.

use crate::{reads, refuses};

pub const VOTABLE: &str = r#"<?xml version="1.0"?>
<v:VOTABLE><v:RESOURCE><v:TABLE><v:FIELD name="other"/><v:DATA><v:TABLEDATA/></v:DATA></v:TABLE>
<v:TABLE><v:FIELD name="oid"/><v:FIELD ID="MJD"/><v:FIELD name="flux"><v:VALUES null="-1"/></v:FIELD>
<v:DATA><v:TABLEDATA>
<v:TR><v:TD>a&amp;&#98;</v:TD><v:TD> 1.5 </v:TD><v:TD><![CDATA[3]]></v:TD></v:TR>
<v:TR><v:TD>a&amp;b</v:TD><v:TD>2</v:TD><v:TD/></v:TR>
<v:TR><v:TD>a&amp;b</v:TD><v:TD>3</v:TD><v:TD>-1</v:TD></v:TR>
</v:TABLEDATA></v:DATA></v:TABLE></v:RESOURCE></v:VOTABLE>"#;

#[test]
fn votable() {
    reads(VOTABLE, "a&b/ flux 1.5:3 -2");
    refuses(VOTABLE.replace("<v:TD/>", ""), "line 6: the row has 2 cells");
    refuses(&VOTABLE[..VOTABLE.len() - 12], "truncated");
    refuses(VOTABLE.replace("TABLEDATA", "FITS"), "Download it as TABLEDATA");
}

/// A binary table behind an empty primary unit. `cards` is keywords and values.
fn fits_of(cards: &str, rows: &[Vec<u8>]) -> Vec<u8> {
    let header = |cards: &str| {
        let card =
            |card: &str| card.split_once('=').map(|(key, value)| format!("{key:<8}= {value:<70}")).unwrap();
        let text = cards.split(' ').map(card).collect::<String>() + "END";
        format!("{text:<0$}", text.len().next_multiple_of(2880)).into_bytes()
    };
    let table = format!(
        "XTENSION='BINTABLE' BITPIX=8 NAXIS=2 NAXIS1={} NAXIS2={} {cards}",
        rows[0].len(),
        rows.len()
    );
    [header("SIMPLE=T BITPIX=8 NAXIS=0"), header(&table), rows.concat()].concat()
}

pub fn fits() -> Vec<u8> {
    let row = |time: f64, flux: i16, quality: i32| {
        [
            &i64::MAX.to_be_bytes()[..],
            &time.to_be_bytes(),
            &flux.to_be_bytes(),
            &0.5f32.to_be_bytes(),
            &quality.to_be_bytes(),
            b"g\0x",
        ]
        .concat()
    };
    let cards = "TFIELDS=6 TTYPE1='oid' TFORM1='K' TZERO1=9223372036854775808 TTYPE2='TIME' TFORM2='1D' TTYPE3='SAP_FLUX' TFORM3='I' \
        TSCAL3=0.5 TZERO3=100 TNULL3=7 TTYPE4='SAP_FLUX_ERR' TFORM4='E' TTYPE5='QUALITY' TFORM5='J' TTYPE6='band' TFORM6='3A'";
    fits_of(cards, &[row(1.0, -4, 0), row(f64::NAN, 1, 0), row(3.0, 7, 0), row(4.0, 1, 128)])
}

#[test]
#[cfg(feature = "fits")]
fn fits_binary_tables() {
    reads(fits(), "18446744073709551615/g flux 1:98±0.5 -3");
    reads(crate::gzip(&fits()), "18446744073709551615/g flux 1:98±0.5 -3");
    refuses(&fits()[..fits().len() - 1], "truncated");
    let astropy =
        "TFIELDS=2 TIMESYS='UTC' JDREF=0.0 TTYPE1='time' TFORM1='2D' TUNIT1='d' TTYPE2='mag' TFORM2='D'";
    reads(
        fits_of(astropy, &[[2458000.0, 0.25, 17.0].map(f64::to_be_bytes).concat()]),
        "star/ mag 2458000.25:17",
    );
    let vectors = [1.0, 2.0, 17.0, 18.0].map(f64::to_be_bytes).concat();
    reads(
        fits_of("TFIELDS=2 TTYPE1='mjd' TFORM1='2D' TTYPE2='mag' TFORM2='2D'", &[vectors]),
        "star/ mag 1:17 2:18",
    );
}
