//! The sums of each side of the templates that a search has tried. Most trials change one side, and keep the other.

use rowave_visits::robust::widely;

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

/// They hold for as long as the stretches' weights stay the same.
#[derive(Default)]
pub(super) struct SideSums {
    keys: Vec<Key>,
    /// For each key, those of each stretch.
    sums: Vec<[f64; 3]>,
}

impl SideSums {
    /// For each stretch, the [sums](Side::sums) of the rise and of the fall.
    pub(super) fn of(
        &mut self,
        template: &Template,
        stretches: &[Stretch],
    ) -> impl Iterator<Item = (&[f64; 3], &[f64; 3])> {
        let [rise, fall] = [false, true].map(|is_fall| {
            stretches.len()
                * self.place(
                    Key { centre: template.centre, side: template.sides[usize::from(is_fall)], is_fall },
                    stretches,
                )
        });
        self.sums[rise..].iter().zip(&self.sums[fall..])
    }

    fn place(&mut self, key: Key, stretches: &[Stretch]) -> usize {
        let recent = self.keys.len().saturating_sub(REMEMBERED);
        if let Some(place) = self.keys[recent..].iter().rposition(|known| *known == key) {
            return recent + place;
        }
        let Key { centre, side, is_fall } = key;
        let (start, end) =
            if is_fall { (centre, centre + side.reach()) } else { (centre - side.reach(), centre) };
        widely(
            #[inline(always)]
            || {
                for Stretch { time, value, weight, .. } in stretches {
                    let places = time.partition_point(|&t| t < start)..time.partition_point(|&t| t < end);
                    self.sums.push(
                        side.sums(centre, [&time[places.clone()], &value[places.clone()], &weight[places]]),
                    );
                }
            },
        );
        self.keys.push(key);
        self.keys.len() - 1
    }
}
