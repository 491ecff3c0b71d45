//! Draws what a survey's [`Troubles`] do to one star.

use crate::{Random, Troubles};

impl Troubles {
    /// What they do to one star that is observed at `time`, which is ascending.
    pub(crate) fn draw(&self, time: &[f64], random: &mut Random) -> Faults {
        let nights = Nights::of(time);
        let count = nights.time.len();
        let mut night =
            Nightly { offset: vec![0.0; count], noise: vec![1.0 + self.excess_noise; count], scatter: 1.0 };
        if *self != Self::default() {
            night.shared_noise(self, &nights, random);
            for (share, fault) in [
                (self.blends, Nightly::blend as fn(&mut Nightly, &Nights, &mut Random)),
                (self.saturation, Nightly::saturate),
                (self.hosts, Nightly::host),
                (self.steps, Nightly::steps),
                (self.offset_seasons, Nightly::offset_season),
            ] {
                if random.chance(share) {
                    fault(&mut night, &nights, random);
                }
            }
            night.spoil(self.bad_nights, random);
        }
        let of_points = |column: &[f64]| nights.of_point.iter().map(|&night| column[night]).collect();
        let mut faults = Faults {
            offset: of_points(&night.offset),
            noise: of_points(&night.noise),
            segment: Vec::new(),
            scatter: night.scatter,
        };
        if self.night_drift > 0.0 {
            faults.drift(self.night_drift, time, &nights, random);
        }
        if self.ghosts > 0.0 && random.chance(self.ghosts) {
            faults.haunt(random);
        }
        if self.segments > 0 {
            faults.split(self.segments + 1, &nights, random);
        }
        faults
    }
}

/// What goes wrong with each point of one star.
pub(crate) struct Faults {
    /// By how many typical errors it is too bright.
    pub offset: Vec<f64>,
    /// The factor on its own noise.
    pub noise: Vec<f64>,
    /// Its segment, if there are any.
    pub segment: Vec<u32>,
    /// The star's scatter from night to night, in errors.
    pub scatter: f64,
}

impl Faults {
    /// Within a long visit the offset wanders, as the airmass and the seeing change.
    fn drift(&mut self, size: f64, time: &[f64], nights: &Nights, random: &mut Random) {
        let mut start = 0;
        for visit in nights.of_point.chunk_by(|a, b| a == b) {
            let points = start..start + visit.len();
            if (20..2000).contains(&visit.len()) {
                let timescale =
                    (time[points.end - 1] - time[start]).max(1e-6) * random.log_uniform(0.05, 1.0);
                let size = size * random.log_uniform(0.1, 2.0);
                let drift = random.red_noise(&time[points.clone()], timescale);
                self.offset[points.clone()]
                    .iter_mut()
                    .zip(drift)
                    .for_each(|(offset, drift)| *offset += size * drift);
            }
            start = points.end;
        }
    }

    /// Stray light comes and goes from one exposure to the next.
    fn haunt(&mut self, random: &mut Random) {
        let (share, size, mut is_lit) =
            (random.log_uniform(0.01, 0.2), self.scatter * random.log_uniform(5.0, 200.0), false);
        for offset in &mut self.offset {
            is_lit = random.chance(if is_lit { 0.6 } else { share });
            *offset += if is_lit { size * random.normal().exp() } else { 0.0 };
        }
    }

    /// Segments either follow each other, like sectors, or take turns, like cameras.
    fn split(&mut self, count: usize, nights: &Nights, random: &mut Random) {
        let levels: Vec<f64> = (0..count).map(|_| 5.0 * random.normal()).collect();
        let take_turns = random.chance(0.5);
        let choose =
            |night: usize| if take_turns { random.index(count) } else { night * count / nights.time.len() };
        let of_night: Vec<usize> = (0..nights.time.len()).map(choose).collect();
        self.segment = nights.of_point.iter().map(|&night| of_night[night] as u32).collect();
        self.offset
            .iter_mut()
            .zip(&self.segment)
            .for_each(|(offset, &segment)| *offset += levels[segment as usize]);
    }
}

/// The nights on which a star is observed. Data without nights have one for each point.
pub(crate) struct Nights {
    time: Vec<f64>,
    season: Vec<usize>,
    pub of_point: Vec<usize>,
}

impl Nights {
    pub(crate) fn of(time: &[f64]) -> Self {
        const DAYLIGHT: f64 = 0.4;
        const SEASON_GAP: f64 = 50.0;
        let mut nights =
            Self { time: Vec::new(), season: Vec::new(), of_point: Vec::with_capacity(time.len()) };
        for chain in time.chunk_by(|a, b| b - a < DAYLIGHT) {
            for night in chain.chunks(if chain[chain.len() - 1] - chain[0] < 1.0 { chain.len() } else { 1 }) {
                let is_new = nights.time.last().is_some_and(|last| night[0] - last > SEASON_GAP);
                nights.season.push(nights.season.last().map_or(0, |season| season + usize::from(is_new)));
                nights.of_point.extend(std::iter::repeat_n(nights.time.len(), night.len()));
                nights.time.push(night[0]);
            }
        }
        nights
    }

    /// A value for each night, which `draw` gives anew for each season.
    fn by_season(&self, mut draw: impl FnMut() -> f64) -> Vec<f64> {
        self.season
            .chunk_by(|a, b| a == b)
            .flat_map(|season| std::iter::repeat_n(draw(), season.len()))
            .collect()
    }

    /// A night at which something changes. Such things are mostly done between seasons.
    fn change(&self, random: &mut Random) -> usize {
        let night = random.index(self.time.len());
        if random.chance(0.5) {
            self.season.partition_point(|&season| season < self.season[night])
        } else {
            night
        }
    }
}

/// The faults of each night.
struct Nightly {
    offset: Vec<f64>,
    noise: Vec<f64>,
    scatter: f64,
}

impl Nightly {
    fn shared_noise(&mut self, troubles: &Troubles, nights: &Nights, random: &mut Random) {
        let factors = nights.by_season(|| (troubles.season_noise * random.normal()).exp());
        for ((offset, noise), factor) in self.offset.iter_mut().zip(&mut self.noise).zip(factors) {
            (*offset, *noise) = (factor * troubles.visit_noise * random.student(5.0), factor * *noise);
        }
        self.scatter = troubles.visit_noise.hypot(1.0 + troubles.excess_noise);
    }

    fn spoil(&mut self, share: f64, random: &mut Random) {
        let mut is_bad = false;
        let mut sign = 1.0;
        for (offset, noise) in self.offset.iter_mut().zip(&mut self.noise) {
            if !is_bad {
                sign = if random.chance(0.7) { 1.0 } else { -1.0 };
            }
            is_bad = random.chance(if is_bad { 0.3 } else { share });
            if is_bad {
                let size = self.scatter * random.log_uniform(3.0, 40.0).min(random.log_uniform(3.0, 40.0));
                (*offset, *noise) = (*offset + sign * size, noise.max(size * random.uniform(0.0, 0.5)));
            }
        }
    }

    fn blend(&mut self, nights: &Nights, random: &mut Random) {
        let (size, usual, spread) = (
            self.scatter * random.log_uniform(3.0, 40.0),
            random.uniform(-4.0, -1.0),
            random.uniform(0.0, 2.5),
        );
        let (odds, raggedness) =
            (nights.by_season(|| (usual + spread * random.normal()).exp()), random.uniform(0.0, 0.7));
        for (offset, odds) in self.offset.iter_mut().zip(odds) {
            if random.chance(odds / (1.0 + odds)) {
                *offset += size * (1.0 - raggedness * random.uniform(0.0, 1.0));
            }
        }
    }

    fn saturate(&mut self, nights: &Nights, random: &mut Random) {
        let (size, skew) = (self.scatter * random.log_uniform(1.0, 10.0), random.uniform(-0.5, 0.5));
        let (levels, weather) =
            (nights.by_season(|| 0.7 * random.normal()), random.red_noise(&nights.time, 10.0));
        for (night, (offset, noise)) in self.offset.iter_mut().zip(&mut self.noise).enumerate() {
            let swing = 0.7 * random.student(3.0) + 0.7 * weather[night];
            *offset += size * (levels[night] + swing + skew * swing.abs());
            *noise = noise.max(0.5 * size);
        }
        self.scatter = self.scatter.hypot(size);
    }

    fn host(&mut self, nights: &Nights, random: &mut Random) {
        let (size, memory) = (self.scatter * random.log_uniform(0.5, 6.0), random.log_uniform(0.3, 10.0));
        let seeing = random.red_noise(&nights.time, memory);
        for (offset, seeing) in self.offset.iter_mut().zip(seeing) {
            *offset += 2.0 * size * (0.35 * (seeing + random.normal())).exp_m1();
        }
        self.scatter = self.scatter.hypot(size);
    }

    fn steps(&mut self, nights: &Nights, random: &mut Random) {
        for _ in 0..1 + usize::from(random.chance(0.25)) {
            let size = (self.scatter * random.log_uniform(1.0, 20.0)).copysign(random.normal());
            self.offset[nights.change(random)..].iter_mut().for_each(|offset| *offset += size);
        }
    }

    fn offset_season(&mut self, nights: &Nights, random: &mut Random) {
        let start = nights.change(random);
        let rest = nights.season[start..].partition_point(|&season| season == nights.season[start]);
        let length = if random.chance(0.6) { rest } else { 1 + random.index(rest) };
        // What sets in and ends again within a season is a lesser fault than a change between seasons.
        let largest = if length < rest { 4.0 } else { 12.0 };
        let (size, raggedness) = (self.scatter * random.log_uniform(0.7, largest), random.uniform(0.0, 0.5));
        let size = size.copysign(random.normal() + 0.7);
        // A small one may build up or die away, as when the focus drifts.
        let tilt = if size.abs() < 3.5 * self.scatter { random.uniform(-1.0, 1.0) } else { 0.0 };
        for (night, offset) in self.offset[start..start + length].iter_mut().enumerate() {
            *offset += size
                * (1.0 + tilt * (2.0 * night as f64 / length as f64 - 1.0) + raggedness * random.normal());
        }
    }
}
