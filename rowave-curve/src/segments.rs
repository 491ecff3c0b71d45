use serde::{Deserialize, Serialize};

/// Sets of points that each have their own zero point: those of one telescope, camera, sector, quarter or
/// reference image. They may overlap in time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Segments {
    pub(crate) names: Vec<String>,
    pub(crate) index: Vec<u32>,
}

impl Segments {
    /// The names, in alphabetical order. Each has at least one point.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// For each point, the place of its segment among the names.
    pub fn index(&self) -> &[u32] {
        &self.index
    }

    /// Leaves each name that is in use once, in alphabetical order, so that the rows' order leaves no trace.
    pub(crate) fn tidy(&mut self) {
        let mut is_used = vec![false; self.names.len()];
        self.index.iter().for_each(|&place| is_used[place as usize] = true);
        let used = self.names.iter().zip(is_used).filter(|(_, is_used)| *is_used);
        let mut names: Vec<String> = used.map(|(name, _)| name.clone()).collect();
        names.sort_unstable();
        names.dedup();
        let moved: Vec<u32> =
            self.names.iter().map(|name| names.partition_point(|other| other < name) as u32).collect();
        self.index.iter_mut().for_each(|place| *place = moved[*place as usize]);
        self.names = names;
    }
}
