//! Parts that were swapped in, and that no verdict depends on.

use rowave_basis::Basis;

use super::Measurer;

impl Measurer {
    /// A warning for each.
    pub(crate) fn idle_parts(&self) -> Vec<String> {
        let (recipe, model) = (&self.recipe, &self.model.model);
        let added = recipe.features.iter().skip(recipe.preset.features().len()).map(|feature| feature.name());
        let mut warnings: Vec<String> = added
.filter(|name| !model.features().iter().any(|used| used == name))
.map(|name| format!("the feature {name} is only a column, and changes no verdict until a model is trained with it"))
.collect();
        let Ok(usual) = recipe.preset.regression().build() else { return warnings };
        if self.test.uses_fits() || self.model.first_input() < recipe.features.len() {
            return warnings;
        }
        let (basis, noise) = (self.regression.basis(), self.regression.noise().name());
        let takes_model = recipe.test.with_model(&self.regression).is_some();
        let mut idle = |part: String, why: &str| {
            warnings.push(format!("{part} changes llr and the other figures of the fit, and no verdict: {why}. Under --preset paper it decides"));
        };
        if !takes_model && noise != usual.noise().name() {
            idle(format!("the noise model {noise}"), "this test does not use it");
        }
        if basis.name() != usual.basis().name() || basis.shape() != usual.basis().shape() {
            if !takes_model {
                idle(format!("the basis {}", basis.name()), "this test does not use it");
            } else if has_same_trend(basis, usual.basis()) {
                idle(
                    format!("the basis {} of {} columns", basis.name(), basis.shape().size()),
                    "this test takes only its trend columns, which are the usual ones",
                );
            }
        }
        warnings
    }
}

fn has_same_trend(basis: &dyn Basis, other: &dyn Basis) -> bool {
    let column = |basis: &dyn Basis, index| {
        let mut column = vec![0.0; basis.shape().grid_size()];
        basis.column(index, &mut column);
        column
    };
    let sizes = |basis: &dyn Basis| (basis.shape().grid_size(), basis.shape().trend_size());
    let is_same =
        |index| column(basis, index).iter().zip(column(other, index)).all(|(a, b)| (a - b).abs() < 1e-9);
    sizes(basis) == sizes(other) && (0..basis.shape().trend_size()).all(is_same)
}
