use serde::{Deserialize, Serialize};

use crate::LightCurve;

/// One band of an [`Object`](crate::Object) on its own: a light curve with its object's id, its band and its field. Band and field may be empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NamedCurve {
    id: String,
    band: String,
    field: String,
    curve: LightCurve,
}

impl NamedCurve {
    /// A curve without band or field.
    pub fn new(id: impl Into<String>, curve: LightCurve) -> Self {
        Self { id: id.into(), band: String::new(), field: String::new(), curve }
    }

    /// Sets the band.
    #[must_use]
    pub fn in_band(self, band: impl Into<String>) -> Self {
        Self { band: band.into(), ..self }
    }

    /// Sets the field.
    #[must_use]
    pub fn in_field(self, field: impl Into<String>) -> Self {
        Self { field: field.into(), ..self }
    }

    /// The object's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The band.
    pub fn band(&self) -> &str {
        &self.band
    }

    /// The field.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// The curve.
    pub fn curve(&self) -> &LightCurve {
        &self.curve
    }

    pub(crate) fn into_parts(self) -> (String, String, String, LightCurve) {
        (self.id, self.band, self.field, self.curve)
    }

    /// The curve alone.
    pub fn into_curve(self) -> LightCurve {
        self.curve
    }
}
