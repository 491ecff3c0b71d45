use crate::mixture::Setting;
use crate::observe::observe;
use crate::{Cadence, Photometry, Random, Schedule, Signal, SimError, Simulated, Troubles};

/// What each source draws for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Drawn {
    Nothing,
    Photometry,
    Survey,
}

/// Observes signals.
#[derive(Clone, Debug)]
pub struct Simulator {
    setting: Setting,
    drawn: Drawn,
    seed: u64,
}

impl Simulator {
    /// One filter, one exposure at each time of the cadence, and no troubles.
    ///
    /// # Errors
    /// If a number of the photometry is out of range.
    pub fn new(cadence: Cadence, photometry: Photometry, seed: u64) -> Result<Self, SimError> {
        photometry.check()?;
        let macho = Self::macho(seed);
        Ok(Self { setting: Setting { cadence, photometry, ..macho.setting }, ..macho })
    }

    /// MACHO's cadence and photometry.
    pub fn macho(seed: u64) -> Self {
        let (schedule, photometry, troubles) = Default::default();
        let setting = Setting {
            cadence: Cadence::macho(),
            schedule,
            photometry,
            troubles,
            in_flux: false,
            is_difference: false,
            has_errors: true,
            drops_faint: false,
        };
        Self { setting, drawn: Drawn::Nothing, seed }
    }

    /// Another survey of one filter for each curve, with [`Cadence::varied`] and photometry from clean to noisy. A
    /// fifth of the curves are fluxes, and a tenth have no errors.
    pub fn varied(seed: u64) -> Self {
        let macho = Self::macho(seed);
        Self {
            setting: Setting { cadence: Cadence::varied(), ..macho.setting },
            drawn: Drawn::Photometry,
            seed,
        }
    }

    /// Another survey for each source, of any kind: dense or sparse, in one filter or six, from the ground or from
    /// space, and with its own [`Troubles`]. It is for training models that suit any survey.
    pub fn mixed(seed: u64) -> Self {
        Self { drawn: Drawn::Survey, ..Self::macho(seed) }
    }

    /// Sets the filters and exposures of each visit. A [`mixed`](Self::mixed) simulator draws its own.
    ///
    /// # Errors
    /// If a number is out of range.
    pub fn with_schedule(mut self, schedule: Schedule) -> Result<Self, SimError> {
        schedule.check()?;
        self.setting.schedule = schedule;
        Ok(self)
    }

    /// Sets what goes wrong. A [`mixed`](Self::mixed) simulator draws its own.
    ///
    /// # Errors
    /// If a number is out of range.
    pub fn with_troubles(mut self, troubles: Troubles) -> Result<Self, SimError> {
        troubles.check()?;
        self.setting.troubles = troubles;
        Ok(self)
    }

    /// Makes it measure fluxes, relative to each star's baseline.
    #[must_use]
    pub fn in_flux(mut self) -> Self {
        self.setting.in_flux = true;
        self
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Whether its curves can have named segments, and upper limits.
    pub fn has_segments_and_limits(&self) -> [bool; 2] {
        let Troubles { segments, limits, .. } = self.setting.troubles;
        [segments > 0, limits].map(|has| has || self.drawn == Drawn::Survey)
    }

    /// The survey, in words.
    pub fn describe(&self) -> String {
        let Setting { cadence, schedule, photometry, troubles, .. } = &self.setting;
        let mut parts = match self.drawn {
            Drawn::Survey => return "another survey for each source".into(),
            Drawn::Photometry => vec![cadence.describe(), "varied photometry".into()],
            Drawn::Nothing => vec![cadence.describe(), photometry.describe()],
        };
        parts.extend((*schedule != Schedule::default()).then(|| format!("{schedule:?}")));
        parts.extend((*troubles != Troubles::default()).then(|| format!("{troubles:?}")));
        parts.join("; ")
    }

    /// Source number `index` of this kind.
    pub fn simulate(&self, signal: &dyn Signal, index: u64) -> Simulated {
        let random = &mut Random::new(self.seed, signal.name(), index);
        let mut setting = match self.drawn {
            Drawn::Nothing => self.setting.clone(),
            Drawn::Photometry => Setting {
                photometry: Photometry::varied(random),
                in_flux: random.chance(0.2),
                has_errors: random.chance(0.9),
                ..self.setting.clone()
            },
            Drawn::Survey => Setting::mixed(signal, random),
        };
        setting.in_flux |= self.setting.in_flux;
        // A stream of its own, so that a trouble that is switched on leaves the sources as they were.
        observe(&setting, signal, random, &mut Random::new(!self.seed, signal.name(), index))
    }
}
