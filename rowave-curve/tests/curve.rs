//! What is dropped, what is kept, and in which order.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rowave_curve::ValueKind::{Flux, Magnitude};
use rowave_curve::{LightCurve, Observations};

fn times(n: usize) -> Vec<f64> {
    (0..n).map(|i| i as f64).collect()
}

#[test]
fn marks_are_missing_values() {
    let values = vec![1.0, f64::NAN, 99.999, -99.0, f64::from(99.999_f32), f64::INFINITY, 99.99];
    let flux = LightCurve::new(Flux, times(7), values.clone()).unwrap();
    assert_eq!((flux.value(), flux.dropped().missing), (&[1.0, 99.99][..], 5));
    assert_eq!(LightCurve::new(Magnitude, times(7), values.clone()).unwrap().value(), [1.0]);
    assert_eq!(
        LightCurve::new(Magnitude, times(3), vec![-999.0, 1e12, 1017.0]).unwrap().value(),
        [1e12, 1017.0]
    );
    assert_eq!(Observations::new(Flux, times(7), values).literal(true).into_curve().unwrap().len(), 5);
}

#[test]
fn a_marked_time_is_missing_only_outside_the_other_times() {
    assert_eq!(LightCurve::new(Flux, vec![-99.0, 5e4, 6e4], times(3)).unwrap().time(), [5e4, 6e4]);
    assert_eq!(LightCurve::new(Flux, vec![-98.0, -99.0, -100.0], times(3)).unwrap().len(), 3);
}

#[test]
fn bad_errors_drop_their_rows_unless_all_are_bad() {
    let curve = |errors| LightCurve::with_errors(Magnitude, times(4), times(4), errors).unwrap();
    let some = curve(vec![0.1, 0.0, -99.0, f64::NAN]);
    assert_eq!((some.len(), some.dropped().bad_error), (1, 3));
    let none = curve(vec![99.999, 0.0, -99.0, f64::NAN]);
    assert_eq!((none.len(), none.error(), none.dropped().total()), (4, None, 0));
}

#[test]
fn columns_of_different_lengths_are_refused() {
    let error = LightCurve::with_errors(Flux, times(3), times(3), times(2)).unwrap_err();
    assert_eq!(error.to_string(), "there are 3 times but 2 errors");
    assert!(LightCurve::new(Flux, vec![], vec![]).unwrap().is_empty());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn row_order_leaves_no_trace(
        (rows, shuffled) in prop::collection::vec((0..9u8, 0..4u8, 0..4u8), 0..30)
            .prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle()))
    ) {
        let curve = |rows: &[(u8, u8, u8)]| {
            let column = |pick: fn(&(u8, u8, u8)) -> u8| rows.iter().map(|r| f64::from(pick(r))).collect();
            LightCurve::with_errors(Flux, column(|r| r.0), column(|r| r.1), column(|r| r.2)).unwrap()
        };
        prop_assert_eq!(curve(&rows), curve(&shuffled));
        prop_assert!(curve(&rows).time().is_sorted());
    }
}

#[test]
fn exact_repeats_are_counted_and_near_ones_are_kept() {
    let (time, value) = (vec![1.0, 2.0, 1.0, 1.0, 1.0], vec![5.0, 5.0, 5.0, 6.0, 5.0]);
    let curve = LightCurve::with_errors(Flux, time, value, vec![0.1, 0.1, 0.1, 0.1, 0.2]).unwrap();
    assert_eq!((curve.value(), curve.dropped().repeated), (&[5.0, 5.0, 6.0, 5.0][..], 1));
    assert_eq!(curve.with_repeats().value(), [5.0, 5.0, 5.0, 6.0, 5.0]);
}

#[test]
fn segments_follow_their_rows_and_limits_are_sorted() {
    let names = ["b", "unused", "a", "b"].map(String::from).to_vec();
    let rows = Observations::new(Magnitude, vec![3.0, 1.0, 2.0, 4.0], vec![13.0, 11.0, 12.0, f64::NAN]);
    let with = |index| {
        rows.clone().segments(names.clone(), index).limits(vec![9.0, 7.0, 8.0], vec![19.0, 17.0, 99.99])
    };
    let curve = with(vec![0, 2, 3, 1]).into_curve().unwrap();
    let segments = curve.segments().unwrap();
    assert_eq!((segments.names().join(""), segments.index()), ("ab".into(), &[0, 1, 1][..]));
    assert_eq!((curve.limits().time(), curve.limits().value()), (&[7.0, 9.0][..], &[17.0, 19.0][..]));
    assert!(with(vec![0, 0, 0, 4]).into_curve().is_err() && with(vec![0]).into_curve().is_err());
}
