//! Eight-lane arithmetic on whichever vector instructions the processor has.
//!
//! A kernel is written once against [`Cpu`] and [`Pack`]. A pack is one AVX-512 register, two of AVX2,
//! four of NEON or eight scalars. Everything that a kernel calls must be `#[inline(always)]`, or it is
//! compiled without those instructions.

use std::ops::{Add, Deref, DerefMut, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable};
use pulp::Simd;

pub(crate) const LANES: usize = 8;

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

/// Numbers padded with zeros to whole blocks. As a slice it has the length that it was given.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    blocks: Vec<Block>,
    len: usize,
}

impl Column {
    pub(crate) fn zeros(len: usize) -> Self {
        Self { blocks: vec![Block::default(); len.div_ceil(LANES)], len }
    }

    /// `map` of each value.
    #[inline(always)]
    pub(crate) fn from_map(values: &[f64], map: impl Fn(f64) -> f64) -> Self {
        let (whole, rest) = values.as_chunks::<LANES>();
        let mut blocks = Vec::with_capacity(whole.len() + 1);
        blocks.extend(whole.iter().map(|block| Block(std::array::from_fn(|lane| map(block[lane])))));
        blocks.extend(
            (!rest.is_empty())
                .then(|| Block(std::array::from_fn(|lane| rest.get(lane).map_or(0.0, |&x| map(x))))),
        );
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

    /// The number of zeros after the last element.
    pub(crate) fn padding(&self) -> usize {
        self.blocks.len() * LANES - self.len
    }
}

impl Deref for Column {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &bytemuck::cast_slice(&self.blocks)[..self.len]
    }
}

impl DerefMut for Column {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut bytemuck::cast_slice_mut(&mut self.blocks)[..self.len]
    }
}

/// Makes packs.
pub(crate) trait Cpu: Copy {
    type Pack: Pack;
    fn splat(self, value: f64) -> Self::Pack;
    fn load(self, block: &Block) -> Self::Pack;
    /// `from - a * b` on single numbers, fused where the processor can.
    fn sub_product(self, from: f64, a: f64, b: f64) -> f64;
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
