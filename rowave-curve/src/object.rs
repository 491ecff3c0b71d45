use serde::{Deserialize, Serialize};

use crate::{LightCurve, NamedCurve, Position};

/// What one filter saw of an object. Its curve holds the points, the upper limits and the segments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Band {
    name: String,
    curve: LightCurve,
}

impl Band {
    /// The name may be empty, as where a survey has one band.
    pub fn new(name: impl Into<String>, curve: LightCurve) -> Self {
        Self { name: name.into(), curve }
    }

    /// The filter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was observed.
    pub fn curve(&self) -> &LightCurve {
        &self.curve
    }
}

/// One source on the sky, with all that was observed of it. It is the unit that rowave reads, tests and counts.
///
/// ```
/// use rowave_curve::{LightCurve, Object, ValueKind};
///
/// let curve = |mag| LightCurve::new(ValueKind::Magnitude, vec![1.0, 2.0], vec![mag; 2]);
/// let object = Object::new("ZTF20aaaaaaa").in_field("600").with_band("g", curve(19.0)?).with_band("r", curve(18.4)?);
/// assert_eq!((object.bands().len(), object.points()), (2, 4));
/// # Ok::<(), rowave_curve::CurveError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object {
    id: String,
    field: String,
    file: String,
    position: Option<Position>,
    kept: Vec<String>,
    bands: Vec<Band>,
}

impl Object {
    /// An object without a field, and as yet without bands.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            field: String::new(),
            file: String::new(),
            position: None,
            kept: Vec::new(),
            bands: Vec::new(),
        }
    }

    /// Sets the field.
    #[must_use]
    pub fn in_field(self, field: impl Into<String>) -> Self {
        Self { field: field.into(), ..self }
    }

    /// Records that its id is only the name of the file at `path`, which a file elsewhere may share.
    #[must_use]
    pub fn named_after(self, path: impl Into<String>) -> Self {
        Self { file: path.into(), ..self }
    }

    /// Sets where it is.
    #[must_use]
    pub fn at(self, position: impl Into<Option<Position>>) -> Self {
        Self { position: position.into(), ..self }
    }

    /// Sets its cells in the columns that a run copies into its results.
    #[must_use]
    pub fn keeping(self, kept: Vec<String>) -> Self {
        Self { kept, ..self }
    }

    /// Adds a band, or replaces the one of that name.
    #[must_use]
    pub fn with_band(mut self, name: impl Into<String>, curve: LightCurve) -> Self {
        let band = Band::new(name, curve);
        match self.bands.iter_mut().find(|other| other.name == band.name) {
            Some(other) => *other = band,
            None => self.bands.push(band),
        }
        self
    }

    /// The id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The field, which may be empty.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// The path of the file that it is [named after](Self::named_after). Empty if it has an id of its own.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Where it is, if that is known.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// Its cells in the columns that are kept, in their order. One that is empty or lacking has no value.
    pub fn kept(&self) -> &[String] {
        &self.kept
    }

    /// The bands, in the order in which they were added.
    pub fn bands(&self) -> &[Band] {
        &self.bands
    }

    /// The number of points in all bands. Upper limits are not points.
    pub fn points(&self) -> usize {
        self.bands.iter().map(|band| band.curve.len()).sum()
    }

    /// Each band on its own.
    pub fn into_curves(self) -> impl Iterator<Item = NamedCurve> {
        let Self { id, field, bands, .. } = self;
        bands
            .into_iter()
            .map(move |band| NamedCurve::new(&id, band.curve).in_band(band.name).in_field(&field))
    }
}

impl From<NamedCurve> for Object {
    fn from(named: NamedCurve) -> Self {
        let (id, band, field, curve) = named.into_parts();
        Self::new(id).in_field(field).with_band(band, curve)
    }
}
