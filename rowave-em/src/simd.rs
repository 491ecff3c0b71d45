//! Eight-lane arithmetic on whichever vector instructions the processor has.
//!
//! A kernel is written once against [`Cpu`] and [`Pack`]. A pack is one AVX-512 register, two of AVX2,
//! four of NEON or eight scalars. Everything that a kernel calls must be `#[inline(always)]`, or it is
//! compiled without those instructions.

use std::ops::{Add, Deref, DerefMut, Div, Mul, Range, Sub};

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

pub(crate) const LANES: usize = 8;

/// `std::array::from_fn` over the lanes, written out. A loop would be unrolled too late to stay in registers.
macro_rules! each_lane {
    (|$lane:ident| $value:expr) => { each_lane!($lane, $value, 0 1 2 3 4 5 6 7) };
    ($lane:ident, $value:expr, $($number:literal)+) => { [$({ let $lane: usize = $number; $value }),+] };
}
pub(crate) use each_lane;

/// A set of vector instructions. The best that the processor has is chosen at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instructions {
    /// None beyond the compiler's baseline.
    Scalar,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512.
    Avx512,
    /// NEON.
    Neon,
}

impl Instructions {
    /// Those that this processor runs, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512].into_iter().filter(|&i| Engine::new(i).is_some())
    }

    /// The fastest that this processor runs.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Scalar)
    }

    /// `scalar`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

/// Proof that the processor runs a set of instructions.
#[derive(Clone, Copy)]
pub(crate) enum Engine {
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

impl Engine {
    pub(crate) fn new(instructions: Instructions) -> Option<Self> {
        match instructions {
            Instructions::Scalar => Some(Self::Scalar),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            Instructions::Neon => pulp::aarch64::Neon::try_new().map(Self::Neon),
            _ => None,
        }
    }

    #[inline(never)]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => Simd::vectorize(pulp::Scalar::new(), Launch::<K, 8>(kernel)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => Simd::vectorize(simd, Launch::<K, 2>(kernel)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => Simd::vectorize(simd, Launch::<K, 1>(kernel)),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => Simd::vectorize(simd, Launch::<K, 4>(kernel)),
        }
    }
}

/// Work that is compiled once for each set of instructions.
pub(crate) trait Kernel {
    type Output;
    fn run<C: Cpu>(self, cpu: C) -> Self::Output;
}

struct Launch<K, const REGISTERS: usize>(K);

impl<K: Kernel, const REGISTERS: usize> pulp::WithSimd for Launch<K, REGISTERS> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> K::Output {
        self.0.run(Machine::<S, REGISTERS>(simd))
    }
}

/// Eight numbers in memory, on a cache line of their own.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Block(pub [f64; LANES]);

#[inline(always)]
pub(crate) fn numbers(blocks: &[Block]) -> &[f64] {
    bytemuck::cast_slice(blocks)
}

#[inline(always)]
pub(crate) fn numbers_mut(blocks: &mut [Block]) -> &mut [f64] {
    bytemuck::cast_slice_mut(blocks)
}

/// Numbers padded with zeros to whole pairs of blocks. As a slice it has the length that it was given.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    blocks: Vec<Block>,
    len: usize,
}

impl Column {
    pub(crate) fn zeros(len: usize) -> Self {
        Self { blocks: vec![Block::default(); len.div_ceil(LANES).next_multiple_of(2)], len }
    }

    /// `map` of each value.
    #[inline(always)]
    pub(crate) fn from_map(values: &[f64], map: impl Fn(f64) -> f64) -> Self {
        let (whole, rest) = values.as_chunks::<LANES>();
        let mut blocks = Vec::with_capacity(whole.len() + 2);
        blocks.extend(whole.iter().map(|block| Block(std::array::from_fn(|lane| map(block[lane])))));
        blocks.extend(
            (!rest.is_empty())
                .then(|| Block(std::array::from_fn(|lane| rest.get(lane).map_or(0.0, |&x| map(x))))),
        );
        blocks.resize(blocks.len().next_multiple_of(2), Block::default());
        Self { blocks, len: values.len() }
    }

    #[inline(always)]
    pub(crate) fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    #[inline(always)]
    pub(crate) fn blocks_mut(&mut self) -> &mut [Block] {
        &mut self.blocks
    }

    #[inline(always)]
    pub(crate) fn pairs(&self) -> &[[Block; 2]] {
        self.blocks.as_chunks().0
    }

    #[inline(always)]
    pub(crate) fn pairs_mut(&mut self) -> &mut [[Block; 2]] {
        self.blocks.as_chunks_mut().0
    }

    /// The number of zeros after the last element.
    pub(crate) fn padding(&self) -> usize {
        self.blocks.len() * LANES - self.len
    }
}

impl Deref for Column {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &numbers(&self.blocks)[..self.len]
    }
}

impl DerefMut for Column {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut numbers_mut(&mut self.blocks)[..self.len]
    }
}

/// Makes packs.
pub(crate) trait Cpu: Copy {
    const HAS_VECTORS: bool;
    type Pack: Pack;
    fn splat(self, value: f64) -> Self::Pack;
    fn load(self, block: &Block) -> Self::Pack;
    /// `from - a * b` on single numbers, fused where the processor can.
    fn sub_product(self, from: f64, a: f64, b: f64) -> f64;

    /// The numbers of `blocks` in `range`, at most eight, and then zeros. With a constant range, and blocks
    /// that are in registers, this compiles to a shuffle.
    #[inline(always)]
    fn load_range(self, blocks: &[Block], range: Range<usize>) -> Self::Pack {
        if range.is_empty() {
            return self.splat(0.0);
        }
        let (first, skip) = (range.start / LANES, range.start % LANES);
        let pair =
            [blocks[first], blocks[if skip + range.len() > LANES && skip > 0 { first + 1 } else { first }]];
        let pair = [self.load(&pair[0]).store(), self.load(&pair[1]).store()];
        self.load(&Block(each_lane!(|lane| if lane < range.len() {
            numbers(&pair)[skip + lane]
        } else {
            0.0
        })))
    }

    /// 1 in one lane, and zero in the others.
    #[inline(always)]
    fn unit(self, place: usize) -> Self::Pack {
        self.load(&Block(each_lane!(|lane| f64::from(lane == place))))
    }

    /// The sum of each of eight packs, lane by lane.
    #[inline(always)]
    fn sums(self, p: [Self::Pack; LANES]) -> Self::Pack {
        let even = self.fold::<2>(self.fold::<4>(p[0], p[4]), self.fold::<4>(p[2], p[6]));
        let odd = self.fold::<2>(self.fold::<4>(p[1], p[5]), self.fold::<4>(p[3], p[7]));
        self.fold::<1>(even, odd)
    }

    /// Adds the lanes that are `SPAN` apart: those of `a` into the lower of the two, and of `b` into the upper.
    #[inline(always)]
    fn fold<const SPAN: usize>(self, a: Self::Pack, b: Self::Pack) -> Self::Pack {
        let (a, b) = (a.store().0, b.store().0);
        let own = Block(each_lane!(|lane| if lane & SPAN == 0 { a[lane] } else { b[lane] }));
        let partner =
            Block(each_lane!(|lane| if lane & SPAN == 0 { a[lane ^ SPAN] } else { b[lane ^ SPAN] }));
        self.load(&own) + self.load(&partner)
    }
}

/// Eight numbers in registers.
pub(crate) trait Pack:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `self * factor + addend`, fused where the processor can.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn store(self) -> Block;
    fn sum(self) -> f64;
    fn largest(self) -> f64;
}

#[derive(Clone, Copy)]
struct Machine<S, const N: usize>(S);

#[derive(Clone, Copy)]
struct Registers<S: Simd, const N: usize>(S, [S::f64s; N]);

impl<S: Simd, const N: usize> Cpu for Machine<S, N> {
    const HAS_VECTORS: bool = N < LANES;
    type Pack = Registers<S, N>;

    #[inline(always)]
    fn splat(self, value: f64) -> Self::Pack {
        Registers(self.0, [self.0.splat_f64s(value); N])
    }

    #[inline(always)]
    fn load(self, block: &Block) -> Self::Pack {
        Registers(self.0, bytemuck::cast(*block))
    }

    #[inline(always)]
    fn sub_product(self, from: f64, a: f64, b: f64) -> f64 {
        if N < LANES { (-a).mul_add(b, from) } else { from - a * b }
    }
}

macro_rules! lane_by_lane {
    ($method:ident, $instruction:ident $(, $operand:ident)+) => {
        #[inline(always)]
        fn $method(mut self $(, $operand: Self)+) -> Self {
            for i in 0..N {
                self.1[i] = self.0.$instruction(self.1[i] $(, $operand.1[i])+);
            }
            self
        }
    };
}

macro_rules! across_lanes {
    ($method:ident, $combine:ident, $reduce:ident) => {
        #[inline(always)]
        fn $method(self) -> f64 {
            let mut total = self.1[0];
            for i in 1..N {
                total = self.0.$combine(total, self.1[i]);
            }
            self.0.$reduce(total)
        }
    };
}

macro_rules! operators {
    ($($operator:ident $method:ident $instruction:ident),+) => {$(
        impl<S: Simd, const N: usize> $operator for Registers<S, N> {
            type Output = Self;
            lane_by_lane!($method, $instruction, other);
        }
    )+};
}

operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd, const N: usize> Pack for Registers<S, N> {
    lane_by_lane!(mul_add, mul_add_e_f64s, factor, addend);
    lane_by_lane!(max, max_f64s, other);
    across_lanes!(sum, add_f64s, reduce_sum_f64s);
    across_lanes!(largest, max_f64s, reduce_max_f64s);

    #[inline(always)]
    fn store(self) -> Block {
        bytemuck::cast(self.1)
    }
}
