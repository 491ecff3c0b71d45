use crate::{Basis, BasisError};

/// Checks that `basis` keeps the rules of [`Basis`]. Call it from a plugin's tests.
///
/// Every column is written in full, is finite and is the same each time; column 0 is constant; no column
/// is a combination of earlier ones, or too small to be fitted under the usual prior; and
/// a wavelet offered by [`Basis::as_wavelet`] has the same columns. This crate has no
/// solver, so follow it with `rowave_em::check_model`, which holds a real fit to the plain one.
///
/// # Errors
/// With the rule that it breaks.
pub fn check_basis(basis: &dyn Basis) -> Result<(), BasisError> {
    let require = |holds: bool, why: String| holds.then_some(()).ok_or(BasisError::Nonconforming(why));
    let shape = basis.shape();
    let column_of = |basis: &dyn Basis, index| {
        let mut column = vec![f64::NAN; shape.grid_size()];
        basis.column(index, &mut column);
        column
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    require(!basis.name().is_empty(), "its name is empty".into())?;
    let mut norms = Vec::new();
    let mut orthonormal: Vec<Vec<f64>> = Vec::new();
    for index in 0..shape.size() {
        let mut column = column_of(basis, index);
        require(
            column.iter().all(|x| x.is_finite()),
            format!("column {index} has unwritten or non-finite cells"),
        )?;
        require(column == column_of(basis, index), format!("column {index} changes between calls"))?;
        require(index > 0 || column.iter().all(|&x| x == column[0]), "column 0 is not constant".into())?;
        if let Some(wavelet) = basis.as_wavelet() {
            let same = wavelet.shape() == shape && column_of(wavelet, index) == column;
            require(same, format!("column {index} is not that of the wavelet it offers"))?;
        }
        let norm = dot(&column, &column).sqrt();
        for earlier in &orthonormal {
            let overlap = dot(&column, earlier);
            column.iter_mut().zip(earlier).for_each(|(x, e)| *x -= overlap * e);
        }
        let remainder = dot(&column, &column).sqrt();
        require(remainder > 1e-8 * norm, format!("column {index} is zero or a combination of earlier ones"))?;
        norms.push(norm);
        orthonormal.push(column.iter().map(|x| x / remainder).collect());
    }
    // A ridge fit of a column to itself keeps `norm² / (norm² + tau)` of it.
    const PRIOR_PRECISION: f64 = 0.01;
    let shrunk = norms.iter().skip(1).position(|norm| norm * norm < PRIOR_PRECISION);
    require(
        shrunk.is_none(),
        format!("column {} is so small that the prior takes away most of its fit", 1 + shrunk.unwrap_or(0)),
    )
}
