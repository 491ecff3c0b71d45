//! The sums of each side of the templates that a search has tried. Most trials change one side, and keep the other.

use rowave_visits::kernels::{Quad, QuadWork};

use super::data::Stretch;
use super::template::{Side, Template};

/// A round of the search tries fewer sides than this, and seldom returns to an earlier round's.
const REMEMBERED: usize = 32;

#[derive(Clone, Copy, PartialEq)]
struct Key {
    centre: f64,
    side: Side,
    is_fall: bool,
}

impl Key {
    /// Equal keys have the same, and it is quicker to compare.
    fn digest(self) -> u64 {
        self.centre.to_bits().rotate_left(17)
            ^ self.side.width.to_bits()
            ^ (2 * self.side.form as u64 + u64::from(self.is_fall))
    }
}

/// Four points. The last of a stretch fills its block up, without weight.
#[derive(Clone, Copy)]
struct Block {
    time: [f64; 4],
    weight: [f64; 4],
    value: [f64; 4],
}

/// A stretch, and the last of its blocks that started before the centre that was last tried.
struct Blocks {
    all: Vec<Block>,
    at_centre: usize,
}

impl Blocks {
    fn of(Stretch { time, weight, value, .. }: &Stretch) -> Self {
        let whole = time.as_chunks().0.iter().zip(weight.as_chunks().0).zip(value.as_chunks().0);
        let mut all = Vec::with_capacity(time.len() / 4 + 1);
        all.extend(whole.map(|((&time, &weight), &value)| Block { time, weight, value }));
        let rest = |column: &[f64], padding: f64| {
            std::array::from_fn(|lane| column.get(4 * all.len() + lane).copied().unwrap_or(padding))
        };
        all.push(Block {
            time: rest(time, time.last().copied().unwrap_or(0.0)),
            weight: rest(weight, 0.0),
            value: rest(value, 0.0),
        });
        Self { all, at_centre: 0 }
    }

    fn move_to(&mut self, centre: f64) {
        let is_before = |place: usize| self.all.get(place).is_some_and(|block| block.time[0] < centre);
        if !is_before(self.at_centre) || is_before(self.at_centre + 1) {
            self.at_centre = self.all.partition_point(|block| block.time[0] < centre).saturating_sub(1);
        }
    }
}

/// They hold for as long as the stretches' weights stay the same.
pub(super) struct SideSums {
    stretches: Vec<Blocks>,
    keys: Vec<Key>,
    digests: Vec<u64>,
    /// For each key, those of each stretch.
    sums: Vec<[f64; 3]>,
}

impl SideSums {
    pub(super) fn new(stretches: &[Stretch]) -> Self {
        /// A search tries about so many sides.
        const USUAL: usize = 128;
        Self {
            stretches: stretches.iter().map(Blocks::of).collect(),
            keys: Vec::with_capacity(USUAL),
            digests: Vec::with_capacity(USUAL),
            sums: Vec::with_capacity(USUAL * stretches.len()),
        }
    }

    /// For each stretch, the sums of `w k`, `w k²` and `w k y` over the rise and over the fall, with `k` the template.
    pub(super) fn of(&mut self, template: &Template) -> impl Iterator<Item = (&[f64; 3], &[f64; 3])> {
        let [rise, fall] = [false, true].map(|is_fall| {
            self.stretches.len()
                * self.place(Key {
                    centre: template.centre,
                    side: template.sides[usize::from(is_fall)],
                    is_fall,
                })
        });
        self.sums[rise..].iter().zip(&self.sums[fall..])
    }

    fn place(&mut self, key: Key) -> usize {
        let (recent, digest) = (self.keys.len().saturating_sub(REMEMBERED), key.digest());
        let known =
            self.digests[recent..].iter().rposition(|&known| known == digest).map(|place| recent + place);
        if let Some(place) = known.filter(|&place| self.keys[place] == key) {
            return place;
        }
        self.stretches.iter_mut().for_each(|blocks| blocks.move_to(key.centre));
        Summing { key, stretches: &self.stretches, sums: &mut self.sums }.run();
        self.keys.push(key);
        self.digests.push(digest);
        self.keys.len() - 1
    }
}

/// Goes outwards from the centre, as far as the side reaches.
struct Summing<'a> {
    key: Key,
    stretches: &'a [Blocks],
    sums: &'a mut Vec<[f64; 3]>,
}

impl QuadWork for Summing<'_> {
    type Output = ();

    #[inline(always)]
    fn with<Q: Quad>(self, zero: Q) {
        let Key { centre, side, is_fall } = self.key;
        let (start, end) =
            if is_fall { (centre, centre + side.reach()) } else { (centre - side.reach(), centre) };
        let (middle, low, high) = (zero.splat(centre), zero.splat(start), zero.splat(end));
        for Blocks { all, at_centre } in self.stretches {
            let (mut sums, mut place) = ([zero; 3], *at_centre);
            while let Some(block) = all
                .get(place)
                .filter(|block| if is_fall { block.time[0] < end } else { block.time[3] >= start })
            {
                let time = zero.load(block.time);
                let k =
                    side.quad_heights(zero, (time - middle).max(middle - time)).where_within(time, low, high);
                let weighted = zero.load(block.weight) * k;
                sums =
                    [sums[0] + weighted, sums[1] + weighted * k, sums[2] + weighted * zero.load(block.value)];
                place = if is_fall { place + 1 } else { place.wrapping_sub(1) };
            }
            self.sums.push([sums[0].sum(), sums[1].sum(), sums[2].sum()]);
        }
    }
}
