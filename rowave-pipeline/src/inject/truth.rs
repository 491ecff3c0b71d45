//! What was added to one object.

use rowave_curve::{Direction, Object};
use rowave_io::ColumnType::{Float, Integer, Text};
use rowave_io::{Cell, Schema};
use rowave_sim::{Injected, Signal};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Truth {
    pub id: String,
    pub label: String,
    pub set: String,
    pub host: String,
    pub host_field: String,
    pub t_peak: f64,
    pub amplitude: f64,
    pub timescale: f64,
    /// The impact parameter and the source fraction.
    pub lens: Option<(f64, f64)>,
    pub strength: f64,
    pub baseline: f64,
    pub clear_nights: u64,
    pub direction: Direction,
}

impl Truth {
    pub(super) fn new(
        host: &Object,
        copy: u64,
        signal: &dyn Signal,
        is_dip: bool,
        injected: &Injected,
    ) -> Self {
        let [t_peak, amplitude, timescale] =
            injected.peak.map_or([f64::NAN; 3], |peak| [peak.time, peak.amplitude, peak.timescale]);
        Self {
            id: if copy == 0 { host.id().into() } else { format!("{}+inj{copy}", host.id()) },
            label: signal.class().name().into(),
            set: signal.name().into(),
            host: host.id().into(),
            host_field: host.field().into(),
            t_peak,
            amplitude,
            timescale,
            lens: injected.peak.and_then(|peak| peak.lens),
            strength: injected.strength,
            baseline: injected.baseline,
            clear_nights: injected.clear_nights as u64,
            direction: if is_dip { Direction::Fainter } else { Direction::Brighter },
        }
    }

    /// Whether it has three nights at four times its star's scatter.
    pub(crate) fn is_clear(&self) -> bool {
        self.clear_nights >= 3
    }

    pub(super) fn schema() -> Schema {
        Schema::default()
            .with(Text, ["id", "label", "set"])
            .with(
                Float,
                ["t_peak", "amplitude", "timescale", "u0", "source_fraction", "strength", "baseline"],
            )
            .with(Integer, ["clear_nights"])
            .with(Text, ["host", "host_field", "direction"])
    }

    pub(super) fn cells(&self) -> Vec<Cell<'_>> {
        let (u0, source_fraction) = self.lens.unwrap_or((f64::NAN, f64::NAN));
        let numbers =
            [self.t_peak, self.amplitude, self.timescale, u0, source_fraction, self.strength, self.baseline];
        let [names, hosts] = [vec![&self.id, &self.label, &self.set], vec![&self.host, &self.host_field]]
            .map(|all| all.into_iter().map(|text| Cell::Text(text)));
        names
            .chain(numbers.map(Cell::Float))
            .chain([Cell::Integer(self.clear_nights as i64)])
            .chain(hosts)
            .chain([Cell::Text(self.direction.name())])
            .collect()
    }
}
