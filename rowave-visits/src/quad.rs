//! Four numbers in a vector register, for the loops that the compiler does not vectorise well by itself.
//!
//! Every processor gives the same results: there are always four lanes, and no operation is fused.

use std::ops::{Add, Div, Mul, Sub};

use crate::kernels::{larger, smaller};

/// Whatever works on them must be `#[inline(always)]`, or it is compiled without vectors.
pub trait Quad:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// Another of its kind, with these numbers.
    fn load(self, numbers: [f64; 4]) -> Self;
    /// Its numbers.
    fn store(self) -> [f64; 4];
    /// Lane by lane, as [`smaller`].
    fn min(self, other: Self) -> Self;
    /// Lane by lane, as [`larger`].
    fn max(self, other: Self) -> Self;
    /// Itself in the lanes in which `key` is at least `low` and below `high`, and zero in the others.
    fn where_within(self, key: Self, low: Self, high: Self) -> Self;

    /// Another of its kind, with this number in every lane.
    #[inline(always)]
    fn splat(self, number: f64) -> Self {
        self.load([number; 4])
    }

    /// Of its lanes.
    #[inline(always)]
    fn sum(self) -> f64 {
        let [a, b, c, d] = self.store();
        (a + c) + (b + d)
    }
}

/// Work that is compiled once for each kind of [`Quad`].
pub trait QuadWork: Sized {
    /// What it returns.
    type Output;

    /// `zero` makes the other quads.
    fn with<Q: Quad>(self, zero: Q) -> Self::Output;

    /// With the best kind that the processor has.
    #[inline(always)]
    fn run(self) -> Self::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            return simd.vectorize(
                #[inline(always)]
                || self.with(avx::Register::zero(simd)),
            );
        }
        self.with(Plain([0.0; 4]))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Plain(pub [f64; 4]);

impl Plain {
    #[inline(always)]
    fn each(self, other: Self, of: impl Fn(f64, f64) -> f64) -> Self {
        let (a, b) = (self.0, other.0);
        Self([of(a[0], b[0]), of(a[1], b[1]), of(a[2], b[2]), of(a[3], b[3])])
    }
}

macro_rules! operators {
    ($quad:ident: $($operator:ident $method:ident |$a:ident, $b:ident| $result:expr),+) => {$(
        impl $operator for $quad {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }
    )+};
}

operators!(Plain:
    Add add |a, b| a.each(b, f64::add),
    Sub sub |a, b| a.each(b, f64::sub),
    Mul mul |a, b| a.each(b, f64::mul),
    Div div |a, b| a.each(b, f64::div)
);

impl Quad for Plain {
    #[inline(always)]
    fn load(self, numbers: [f64; 4]) -> Self {
        Self(numbers)
    }

    #[inline(always)]
    fn store(self) -> [f64; 4] {
        self.0
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.each(other, smaller)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.each(other, larger)
    }

    #[inline(always)]
    fn where_within(self, key: Self, low: Self, high: Self) -> Self {
        Self(std::array::from_fn(|lane| {
            if (low.0[lane]..high.0[lane]).contains(&key.0[lane]) { self.0[lane] } else { 0.0 }
        }))
    }
}

#[cfg(target_arch = "x86_64")]
mod avx {
    use pulp::x86::V3;
    use pulp::{cast, f64x4};

    use super::{Add, Div, Mul, Quad, Sub};

    #[derive(Clone, Copy)]
    pub(super) struct Register(V3, f64x4);

    impl Register {
        #[inline(always)]
        pub(super) fn zero(simd: V3) -> Self {
            Self(simd, simd.splat_f64x4(0.0))
        }
    }

    operators!(Register:
        Add add |a, b| Self(a.0, a.0.add_f64x4(a.1, b.1)),
        Sub sub |a, b| Self(a.0, a.0.sub_f64x4(a.1, b.1)),
        Mul mul |a, b| Self(a.0, a.0.mul_f64x4(a.1, b.1)),
        Div div |a, b| Self(a.0, a.0.div_f64x4(a.1, b.1))
    );

    impl Quad for Register {
        #[inline(always)]
        fn load(self, numbers: [f64; 4]) -> Self {
            Self(self.0, cast(numbers))
        }

        #[inline(always)]
        fn store(self) -> [f64; 4] {
            cast(self.1)
        }

        #[inline(always)]
        fn min(self, other: Self) -> Self {
            Self(self.0, self.0.min_f64x4(self.1, other.1))
        }

        #[inline(always)]
        fn max(self, other: Self) -> Self {
            Self(self.0, self.0.max_f64x4(self.1, other.1))
        }

        #[inline(always)]
        fn where_within(self, key: Self, low: Self, high: Self) -> Self {
            let simd = self.0;
            let is_within = simd.and_m64x4(simd.cmp_le_f64x4(low.1, key.1), simd.cmp_lt_f64x4(key.1, high.1));
            Self(simd, simd.and_f64x4(self.1, cast(is_within)))
        }
    }
}

#[test]
fn the_processors_quads_are_the_plain_ones() {
    #[derive(Clone, Copy)]
    struct Formula;

    impl QuadWork for Formula {
        type Output = [f64; 4];

        #[inline(always)]
        fn with<Q: Quad>(self, zero: Q) -> [f64; 4] {
            let (a, b) = (zero.load([0.1, -7.0, 3.0, 2.0]), zero.load([0.3, 2.0, -1.0, 0.7]));
            let within = b.where_within(a, zero.splat(0.1), zero.splat(3.0));
            (a.min(b) / b + a.max(b) * a - within + zero.splat(b.sum())).store()
        }
    }

    assert_eq!(Formula.run(), Formula.with(Plain([0.0; 4])));
}
