//! Truncated and mutated files get an answer or an error, never a panic or a hang.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{read_with, surveys, tables, text, write};

fn samples() -> Vec<Vec<u8>> {
    let texts = [
        text::CLEAN,
        tables::VOTABLE,
        surveys::SNANA,
        surveys::GAIA_BULK,
        "title\n\"id\";\"date\";flux\nd;d;Jy\n\"a\"\"\nb\";2020-01-01T00:00;>1,5\n#c;2;3\n",
        "\\A = 1\n| mjd |  mag |\n| d | d |\n| | |\n| null | -1 |\n  1.5  17.25\n  2.5\n",
        "#  date MagR ErMagR MagB ErMagB\n1 14.5 0.1 99.999 9.999\n",
        "1.5 17.25 0.1 5.5 1138.0\n2.5 17.5 0.2 4.1 487.0\n",
        ";1;33;10;5;7;E;300;1.2;-9.5;0.1;0;0;0;0;0;0;0;0;0;0;0;0;0;-8;0.2;0;0;0;0;0;0;0;0;0;0;0;0;0\n",
        "id,label\na,event\n\"b\",quiet\n",
    ];
    let mut samples: Vec<Vec<u8>> = texts.map(|text| text.into()).into();
    samples.extend([tables::fits(), crate::gzip(text::CLEAN.as_bytes())]);
    #[cfg(feature = "parquet")]
    samples.push(crate::columnar::long());
    #[cfg(all(feature = "fits", feature = "parquet"))]
    for name in [
        "heap.fits",
        "ascii.fits",
        "masked.fits",
        "masked.ecsv",
        "binary.vot",
        "binary2.vot",
        "binary-arrays.vot",
    ] {
        samples.push(std::fs::read(crate::writers::folder().join(name)).unwrap());
    }
    samples
}

fn byte() -> impl Strategy<Value = u8> {
    prop_oneof![any::<u8>(), prop::sample::select(&b"\n\r\t \",;|#<>/&=.-0199eAXPQJ[]*x'\0"[..])]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8000, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_reader_panics(sample: Index, edits in prop::collection::vec((0..8u8, any::<Index>(), byte()), 1..5)) {
        let mut content = sample.get(&samples()).clone();
        for (edit, place, byte) in edits {
            // FITS is mostly blanks, so edits aim at the rest.
            let places: Vec<usize> = (0..content.len()).filter(|&at| content[at] != b' ' || content.get(at + 1) != Some(&b' ')).collect();
            let Some(&at) = places.get(place.index(places.len().max(1))) else { break };
            match edit {
                0 => content.truncate(at),
                1 => content.insert(at, byte),
                2 => drop(content.remove(at)),
                _ => content[at] = byte,
            }
        }
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), "star.dat", &content);
        let side_file = folder.path().join("star.dat");
        for error in [read_with(content, |_| ()).err(), rowave_io::read_labels(&side_file).err(), rowave_io::read_matrix(&side_file).err()].into_iter().flatten() {
            prop_assert!(error.path().ends_with("star.dat"), "{error}");
        }
    }
}
