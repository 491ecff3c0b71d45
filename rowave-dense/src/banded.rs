//! Cholesky's factors of a symmetric matrix whose entries vanish away from the diagonal.

pub(crate) struct Banded {
    /// Each row's entries up to the diagonal, of which the last is one over that.
    rows: Vec<f64>,
    width: usize,
}

impl Banded {
    pub(crate) fn new(width: usize) -> Self {
        Self { rows: Vec::new(), width }
    }

    /// `entry(i, j)` is asked for `j <= i < j + width`. `None` unless the matrix is positive definite.
    pub(crate) fn factor(size: usize, width: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut factors = Self::new(width);
        factors.grow(size, entry).map(|()| factors)
    }

    /// Adds the rows that it lacks for a matrix of this size. The earlier ones do not depend on them.
    pub(crate) fn grow(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<()> {
        let (width, mut row) = (self.width, vec![0.0; self.width]);
        for i in self.rows.len() / width..size {
            // Zeros at the start of a row stay zeros.
            let first = ((i + 1).saturating_sub(width)..i).find(|&j| entry(i, j) != 0.0).unwrap_or(i);
            let start = width - 1 - (i - first);
            row.fill(0.0);
            for (j, place) in (first..i).zip(start..) {
                let other = &self.rows[j * width..][..width];
                row[place] =
                    (entry(i, j) - dot(&row[start..place], &other[i - j + start..])) * other[width - 1];
            }
            let square = entry(i, i) - dot(&row[start..], &row[start..]);
            row[width - 1] = Some(square.sqrt()).filter(|root| root.is_normal())?.recip();
            self.rows.extend(&row);
        }
        Some(())
    }

    /// Replaces `x` by the solution of as many of the first equations, whose right side it is.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        let (row, last) = (|i: usize| &self.rows[i * self.width..][..self.width], self.width - 1);
        for i in 0..x.len() {
            let row = row(i);
            let count = i.min(last);
            x[i] = (x[i] - dot(&row[last - count..last], &x[i - count..])) * row[last];
        }
        for i in (0..x.len()).rev() {
            let row = row(i);
            let (count, solved) = (i.min(last), x[i] * row[last]);
            x[i] = solved;
            x[i - count..i].iter_mut().zip(&row[last - count..]).for_each(|(x, entry)| *x -= entry * solved);
        }
    }
}

/// Over the length of the shorter.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest), mut lanes) =
        (a[..count].as_chunks::<4>(), b[..count].as_chunks::<4>(), [0.0; 4]);
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).fold((lanes[0] + lanes[2]) + (lanes[1] + lanes[3]), |sum, (a, b)| sum + a * b)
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
