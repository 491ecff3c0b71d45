//! Cholesky's factors of a symmetric matrix whose entries vanish away from the diagonal.

pub(crate) struct Banded {
    /// Each row's entries up to the diagonal, which is the last of them.
    rows: Vec<f64>,
    width: usize,
}

impl Banded {
    /// `entry(i, j)` is asked for `j <= i < j + width`. `None` unless the matrix is positive definite.
    pub(crate) fn factor(size: usize, width: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut rows = vec![0.0; size * width];
        for i in 0..size {
            let (above, row) = rows.split_at_mut(i * width);
            for j in (i + 1).saturating_sub(width)..i {
                let (place, other) = (width - 1 - (i - j), &above[j * width..][..width]);
                row[place] = (entry(i, j) - dot(&row[..place], &other[i - j..])) / other[width - 1];
            }
            let square = entry(i, i) - dot(&row[..width - 1], row);
            row[width - 1] = Some(square.sqrt()).filter(|root| root.is_normal())?;
        }
        Some(Self { rows, width })
    }

    /// Replaces `x` by the solution of the equations whose right side it is.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        let rows = self.rows.chunks_exact(self.width).enumerate();
        let last = self.width - 1;
        for (i, row) in rows.clone() {
            let count = i.min(last);
            x[i] = (x[i] - dot(&row[last - count..last], &x[i - count..])) / row[last];
        }
        for (i, row) in rows.rev() {
            let (count, solved) = (i.min(last), x[i] / row[last]);
            x[i] = solved;
            x[i - count..i].iter_mut().zip(&row[last - count..]).for_each(|(x, entry)| *x -= entry * solved);
        }
    }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[test]
fn the_solution_meets_its_equations() {
    let entry =
        |i: usize, j: usize| [7.0 + (i + j) as f64, -2.0, 1.5].get(i.abs_diff(j)).copied().unwrap_or(0.0);
    let mut x: Vec<f64> = (0..9).map(|i| f64::from(i).sin()).collect();
    Banded::factor(9, 3, entry).unwrap().solve(&mut x);
    for i in 0..9 {
        assert!(((0..9).map(|j| entry(i, j) * x[j]).sum::<f64>() - (i as f64).sin()).abs() < 1e-12);
    }
}
