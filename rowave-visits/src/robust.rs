//! Estimates that outliers do not move. None depends on the order of its values being reversed.

/// Runs `work` with the processor's widest vectors, as far as it is inlined. That rounds nothing differently.
#[inline(always)]
pub fn widely<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// So few values are ranked by comparing all pairs, which takes no branch.
const FEW: usize = 64;

/// The value of rank `n / 2`, and that of the rank below. `None` if one is NaN, or there are no vectors.
fn middles(values: &[f64]) -> Option<[f64; 2]> {
    struct Ranks<'a>(&'a [f64]);
    impl pulp::WithSimd for Ranks<'_> {
        type Output = [f64; 2];

        #[inline(always)]
        fn with_simd<S: pulp::Simd>(self, simd: S) -> [f64; 2] {
            let (n, mut padded) = (self.0.len(), [f64::NEG_INFINITY; FEW]);
            padded[..n].copy_from_slice(self.0);
            let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
            let least = simd.splat_f64s(f64::NEG_INFINITY);
            let (limits, mut found) =
                ([simd.splat_f64s((n / 2 + 1) as f64), simd.splat_f64s((n / 2) as f64)], [least; 2]);
            for own in S::as_simd_f64s(&padded[..n.next_multiple_of(32)]).0.as_chunks::<4>().0 {
                let mut below = [zero; 4];
                for &other in self.0 {
                    for (below, &own) in below.iter_mut().zip(own) {
                        let is_below = simd.less_than_f64s(simd.splat_f64s(other), own);
                        *below = simd.select_f64s(is_below, simd.add_f64s(*below, one), *below);
                    }
                }
                for (found, limit) in found.iter_mut().zip(limits) {
                    for (below, &own) in below.into_iter().zip(own) {
                        *found = simd.max_f64s(
                            *found,
                            simd.select_f64s(simd.less_than_f64s(below, limit), own, least),
                        );
                    }
                }
            }
            [simd.reduce_max_f64s(found[0]), simd.reduce_max_f64s(found[1])]
        }
    }
    let arch = pulp::Arch::new();
    let is_quick =
        !matches!(arch, pulp::Arch::Scalar) && !values.iter().fold(false, |any, x| any | x.is_nan());
    is_quick.then(|| arch.dispatch(Ranks(values)))
}

/// The median, which reorders `values`. Zero for none.
pub fn median(values: &mut [f64]) -> f64 {
    let n = values.len();
    if n == 0 {
        return 0.0;
    }
    if n <= FEW
        && let Some([upper, lower]) = middles(values)
    {
        return if n % 2 == 1 { upper } else { 0.5 * (upper + lower.max(f64::MIN)) };
    }
    let (below, &mut upper, _) = values.select_nth_unstable_by(n / 2, f64::total_cmp);
    if n % 2 == 1 { upper } else { 0.5 * (upper + below.iter().copied().fold(f64::MIN, f64::max)) }
}

/// The median of `of` each of at most 64 evenly spaced values.
pub fn rough_median(values: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    const HALF: usize = 32;
    let (n, mut sample) = (values.len(), [0.0; 2 * HALF]);
    if n <= 2 * HALF {
        sample.iter_mut().zip(values).for_each(|(out, &x)| *out = of(x));
        return median(&mut sample[..n]);
    }
    for (step, pair) in sample.as_chunks_mut().0.iter_mut().enumerate() {
        let place = (2 * step + 1) * n / (4 * HALF);
        *pair = [of(values[place]), of(values[n - 1 - place])];
    }
    median(&mut sample)
}

/// The scale of Student's t with five degrees of freedom that fits `deviations` about zero, leaving out those
/// beyond six scales. It is 0.86 standard deviations of normal noise. Zero if all are.
pub fn scale(deviations: &[f64]) -> f64 {
    const QUARTILE: f64 = 0.7267;
    // Coarsely rounded values can have a median deviation of zero.
    let start = rough_median(deviations, f64::abs) / QUARTILE;
    if !(start > 0.0) {
        return deviations.iter().map(|x| x.abs()).sum::<f64>() / deviations.len().max(1) as f64;
    }
    // Many values settle in one step, since the start is then good.
    (0..if deviations.len() > 200 { 1 } else { 2 }).fold(start, |scale, _| {
        let unit = scale.recip();
        let [weight, squares] = row_sums([deviations; 3], |[deviation, ..]| {
            let square = (deviation * unit).powi(2).min(36.0);
            let weight = f64::from(square < 36.0) / (5.0 + square);
            [weight, weight * square]
        });
        if squares > 0.0 { scale * (squares / weight).sqrt() } else { scale }
    })
}

/// The scales of several series, each given with the number of values that it comes from, after each has borrowed
/// `prior` values' worth from the others.
pub fn pooled(scales: &[(f64, f64)], prior: f64) -> impl Iterator<Item = f64> {
    let total = scales.iter().map(|(_, count)| count).sum::<f64>();
    let typical = scales.iter().map(|(scale, count)| count * scale.ln()).sum::<f64>() / total.max(1.0);
    scales.iter().map(move |&(scale, count)| {
        let lent = prior.min(total - count);
        if lent > 0.0 { ((count * scale.ln() + lent * typical) / (count + lent)).exp() } else { scale }
    })
}

/// The sums of `terms` over `0..count`, in independent partial sums, so that it vectorises.
#[inline(always)]
pub fn sums<const N: usize>(count: usize, terms: impl Fn(usize) -> [f64; N]) -> [f64; N] {
    let mut partial = [[0.0; LANES]; N];
    let mut add = |index: usize, lane: usize| {
        partial.iter_mut().zip(terms(index)).for_each(|(sum, term)| sum[lane] += term)
    };
    for block in 0..count / LANES {
        (0..LANES).for_each(|lane| add(block * LANES + lane, lane));
    }
    (count / LANES * LANES..count).for_each(|index| add(index, 0));
    partial.map(|lanes| lanes.iter().sum())
}

const LANES: usize = 4;

/// The same sums over the rows of three columns, computed [`widely`].
#[inline(always)]
pub fn row_sums<const N: usize>(columns: [&[f64]; 3], terms: impl Fn([f64; 3]) -> [f64; N]) -> [f64; N] {
    let [(a, a_rest), (b, b_rest), (c, c_rest)] = columns.map(<[f64]>::as_chunks::<LANES>);
    let mut partial = widely(
        #[inline(always)]
        || {
            let mut partial = [[0.0; LANES]; N];
            for ((a, b), c) in a.iter().zip(b).zip(c) {
                let of = |lane: usize| terms([a[lane], b[lane], c[lane]]);
                let lanes = [of(0), of(1), of(2), of(3)];
                for (place, sum) in partial.iter_mut().enumerate() {
                    (0..LANES).for_each(|lane| sum[lane] += lanes[lane][place]);
                }
            }
            partial
        },
    );
    for ((&a, &b), &c) in a_rest.iter().zip(b_rest).zip(c_rest) {
        partial.iter_mut().zip(terms([a, b, c])).for_each(|(sum, term)| sum[0] += term);
    }
    partial.map(|lanes| lanes.iter().sum())
}
