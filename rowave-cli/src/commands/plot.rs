use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Result, bail, ensure};
use clap::Args;
use rowave_pipeline::io::{AtomicFile, Scan};
use rowave_pipeline::{NamedCurve, Object, Options, Output, Preset};

use super::search::{detector, inputs};
use crate::Outcome;
use crate::paths::require_extension;
use crate::plots::{PORTRAIT_SIZE, arrange, caption, close_views, curve_figure, portrait};
use crate::terminal::Terminal;

const EXAMPLES: &str = "\
Examples:
  rowave plot curves/ --id star42 --out curve.svg
  rowave plot phot.dat --preset paper --out curve.svg";

/// Draw one object in all its bands, with its events and the shape that fits the best
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Plot {
    /// Files, folders (searched recursively), or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The object; not needed where there is only one
    #[arg(long, allow_hyphen_values = true)]
    id: Option<String>,
    /// Only this band
    #[arg(long)]
    band: Option<String>,
    /// Add each band's trend and wavelet fit, as --preset paper does
    #[arg(long)]
    wavelet_fit: bool,
    /// The picture
    #[arg(long, short, value_name = "FILE.svg")]
    out: PathBuf,
}

impl Plot {
    pub fn run(self, options: Options, terminal: &Terminal) -> Result<Outcome> {
        require_extension(&self.out, "svg")?;
        let (detector, read) = (detector(&options)?, options.read_options()?);
        let inputs = inputs(&self.inputs, &options, &[(Output::Other, Some(&self.out))])?;

        // Without --id, whichever object comes first is kept, and a second one is an error.
        let (wanted, other) = (self.id.clone().map_or_else(OnceLock::new, OnceLock::from), OnceLock::new());
        let keep = |curve: NamedCurve| {
            if curve.id() == wanted.get_or_init(|| curve.id().to_owned()) {
                return Some(curve);
            }
            other.get_or_init(|| curve.id().to_owned());
            None
        };
        let mut scanned = Scan::new(&inputs, &read).progress(&terminal.progress(&inputs)).run("", keep)?;
        let (outcome, mut curves) = (terminal.reading(scanned.report())?, scanned.records()?);
        match (&self.id, other.get()) {
            (None, Some(other)) => {
                bail!("the input has several objects, such as `{other}`. Choose one with --id.")
            }
            (Some(id), Some(other)) if curves.is_empty() => {
                bail!("the input has no object `{id}`. Its ids look like `{other}`.")
            }
            _ => ensure!(!curves.is_empty(), "the input has no curves"),
        }
        if let Some(band) = &self.band {
            let bands = curves.iter().map(NamedCurve::band).collect::<Vec<_>>().join(", ");
            curves.retain(|curve| curve.band() == band);
            ensure!(!curves.is_empty(), "the object has no band `{band}` (it has: {bands})");
        }

        let object = curves.iter().fold(Object::new(curves[0].id()), |object, named| {
            object.with_band(named.band(), named.curve().clone())
        });
        let (fit, (width, mut height)) = (detector.fit_object(&object), PORTRAIT_SIZE);
        let verdict = fit.leader().and_then(|band| Some((band.log10_p()?, band.p_event()?, fit.class()?))).map(|(log10_p, p_event, (class, p))| {
            format!("log10_p = {log10_p:.1}, p_event = {p_event:.3}. If it is an event, its class is {class} ({:.0}%).", 100.0 * p)
        });
        let (words, room) = caption(&[Vec::from_iter(verdict), fit.reasons().to_vec()].concat());
        let mut parts = vec![((0, 0), portrait(object.id(), &fit)?), ((0, height), words)];
        height += room;
        let (views, room) = close_views(&fit, usize::MAX)?;
        parts.push(((0, height), views));
        height += room;
        for named in curves.iter().filter(|_| self.wavelet_fit || detector.preset() == Preset::Paper) {
            let title = format!("{} {}", named.id(), named.band());
            parts.push((
                (0, height),
                curve_figure(title.trim_end(), named.curve(), detector.regression()).render((width, 380))?,
            ));
            height += 380;
        }
        AtomicFile::save(&self.out, arrange(parts, (width, height)))?;
        terminal.wrote(Some(&self.out));
        Ok(outcome)
    }
}
