use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::str::FromStr;

use crate::BasisError;
use crate::tables::{COIFLETS, DAUBECHIES, SYMMLETS};

/// Loose enough for taps copied from a table with eight digits.
const TOLERANCE: f64 = 1e-6;
const MAX_TAPS: usize = 128;

/// The low-pass filter of an orthogonal wavelet. The default is Symmlet 4.
///
/// Built-in filters also parse from their names:
///
/// ```
/// use rowave_basis::Filter;
/// assert_eq!("coif2".parse::<Filter>()?.taps().len(), 12);
/// # Ok::<(), rowave_basis::BasisError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    name: String,
    taps: Vec<f64>,
}

impl Filter {
    /// Any filter that sums to √2, has unit norm, and is orthogonal to its own even shifts.
    ///
    /// # Errors
    /// If the taps are not such a filter.
    pub fn new(name: impl Into<String>, taps: Vec<f64>) -> Result<Self, BasisError> {
        let refuse = |why: String| Err(BasisError::Filter(why));
        if taps.is_empty() || taps.len() % 2 == 1 || taps.len() > MAX_TAPS {
            return refuse(format!("it has {} taps, and needs an even number up to {MAX_TAPS}", taps.len()));
        }
        let sum: f64 = taps.iter().sum();
        if !((sum - SQRT_2).abs() < TOLERANCE) {
            let advice = match sum {
                _ if sum.abs() < TOLERANCE => ". This is a high-pass filter: give the scaling filter",
                _ if (sum - sum.round()).abs() < TOLERANCE => ". Multiply them to that sum",
                _ => "",
            };
            return refuse(format!("its taps sum to {sum}, not to the square root of 2{advice}"));
        }
        for shift in (0..taps.len()).step_by(2) {
            let product: f64 = taps.iter().zip(&taps[shift..]).map(|(a, b)| a * b).sum();
            let expected = f64::from(shift == 0);
            if !((product - expected).abs() < TOLERANCE) {
                return refuse(format!(
                    "its product with itself shifted by {shift} is {product}, not {expected}"
                ));
            }
        }
        Ok(Self { name: name.into(), taps })
    }

    /// The Haar filter.
    pub fn haar() -> Self {
        Self { name: "haar".into(), taps: vec![FRAC_1_SQRT_2; 2] }
    }

    /// Daubechies' filter with 1 to 10 vanishing moments.
    ///
    /// # Errors
    /// If there is none of that order.
    pub fn daubechies(order: usize) -> Result<Self, BasisError> {
        if order == 1 { Ok(Self::haar()) } else { Self::from_table("db", DAUBECHIES, 2, order) }
    }

    /// The least asymmetric filter with 2 to 10 vanishing moments.
    ///
    /// # Errors
    /// If there is none of that order.
    pub fn symmlet(order: usize) -> Result<Self, BasisError> {
        let (table, first_order) = if order < 4 { (DAUBECHIES, 2) } else { (SYMMLETS, 4) };
        Self::from_table("sym", table, first_order, order)
    }

    /// The Coiflet filter of order 1 to 5, with twice as many vanishing moments.
    ///
    /// # Errors
    /// If there is none of that order.
    pub fn coiflet(order: usize) -> Result<Self, BasisError> {
        Self::from_table("coif", COIFLETS, 1, order)
    }

    /// Every built-in filter.
    pub fn built_in() -> impl Iterator<Item = Self> {
        let families = [Self::daubechies, Self::symmlet, Self::coiflet];
        families.into_iter().flat_map(|family| (1..=10).filter_map(move |order| family(order).ok()))
    }

    /// The name, such as `sym4`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The taps.
    pub fn taps(&self) -> &[f64] {
        &self.taps
    }

    fn from_table(
        family: &str,
        table: &[&[f64]],
        first_order: usize,
        order: usize,
    ) -> Result<Self, BasisError> {
        let name = format!("{family}{order}");
        match order.checked_sub(first_order).and_then(|row| table.get(row)) {
            Some(taps) => Ok(Self { name, taps: taps.to_vec() }),
            None => Err(BasisError::UnknownWavelet(name)),
        }
    }
}

impl Default for Filter {
    fn default() -> Self {
        Self { name: "sym4".into(), taps: SYMMLETS[0].to_vec() }
    }
}

impl FromStr for Filter {
    type Err = BasisError;

    fn from_str(name: &str) -> Result<Self, BasisError> {
        let lower = name.to_ascii_lowercase();
        let (family, order) = lower.split_at(lower.find(|c: char| c.is_ascii_digit()).unwrap_or(lower.len()));
        match (family.trim_end_matches(['-', '_']), order.parse()) {
            ("haar", _) if order.is_empty() => Ok(Self::haar()),
            ("db" | "daubechies", Ok(order)) => Self::daubechies(order),
            ("sym" | "symmlet" | "symlet", Ok(order)) => Self::symmlet(order),
            ("coif" | "coiflet", Ok(order)) => Self::coiflet(order),
            _ => Err(BasisError::UnknownWavelet(name.into())),
        }
    }
}
