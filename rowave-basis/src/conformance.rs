use crate::{Basis, BasisError};

/// Checks that `basis` keeps the rules of [`Basis`]. Call it from a plugin's tests.
///
/// Every column is written in full, is finite and is the same each time; column 0 is constant; no column
/// is a combination of earlier ones; and a wavelet offered by [`Basis::as_wavelet`] has the same columns.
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
        orthonormal.push(column.iter().map(|x| x / remainder).collect());
    }
    Ok(())
}
