//! Closed forms, and the conformance check. R's values are checked in `rowave-pipeline`.

use rowave_screen::*;

#[test]
fn the_chi_squared_tail_has_its_closed_forms() {
    for x in [1e-3, 0.7, 3.9, 4.1, 50.0, 1e5] {
        let two = -0.5 * x / std::f64::consts::LN_10;
        assert!((log10_chi_squared_tail(x, 2.0) / two - 1.0).abs() < 1e-10);
        assert!((log10_chi_squared_tail(x, 4.0) / (two + (1.0 + 0.5 * x).log10()) - 1.0).abs() < 1e-7);
    }
    assert_eq!(log10_chi_squared_tail(-3.0, 120.0), 0.0);
    assert!(log10_chi_squared_tail(1.0, 0.0).is_nan());
}

#[test]
fn the_threshold_is_the_last_p_value_that_passes() {
    let adjustment = Adjustment::new(&Bonferroni, vec![-1.0, -9.0, f64::NAN, -5.0]);
    assert_eq!(adjustment.log10_q(-9.0), -9.0 + 3f64.log10());
    assert_eq!((adjustment.log10_threshold(-4.0), adjustment.log10_threshold(-10.0)), (Some(-5.0), None));
}

#[test]
fn the_check_passes_built_in_procedures_and_rejects_broken_ones() {
    struct Broken(fn(&mut [f64], u64));
    impl MultipleTesting for Broken {
        fn name(&self) -> String {
            "broken".into()
        }
        fn adjust(&self, log10_p: &mut [f64], total: u64) {
            self.0(log10_p, total);
        }
    }
    for procedure in [&BenjaminiYekutieli as &dyn MultipleTesting, &BenjaminiHochberg, &Holm, &Bonferroni] {
        check_multiple_testing(procedure).unwrap();
    }
    let verdict = |adjust| check_multiple_testing(&Broken(adjust)).unwrap_err().to_string();
    assert!(verdict(|_, _| ()).contains("discoveries among uniform"));
    assert!(
        verdict(|p, m| p.iter_mut().for_each(|p| *p = (10f64.powf(*p) * m as f64).min(1.0).log10()))
            .contains("finite")
    );
}

#[test]
fn p_values_are_not_taken_for_their_logarithms() {
    use rowave_screen::{Adjustment, Bonferroni};

    let p = [1e-9, 0.2, 0.7, 1.0];
    assert!(
        Adjustment::try_new(&Bonferroni, p.into()).is_err()
            && Adjustment::of_p_values(&Bonferroni, &[-9.0]).is_err()
    );
    assert!(Adjustment::new(&Bonferroni, p.into()).log10_q(-9.0).is_nan());
    assert!(
        (Adjustment::of_p_values(&Bonferroni, &p).unwrap().log10_q(-9.0) - 4e-9_f64.log10()).abs() < 1e-12
    );
}
