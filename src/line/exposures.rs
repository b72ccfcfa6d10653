//! Lines that hold each colour more than once, at exposures of different lengths.

use super::{LineFormat, Plane, Profile, References};

impl LineFormat {
    /// Each [`Plane::relative_exposure`] above 1, rising.
    pub fn longer_exposures(&self) -> Vec<f64> {
        let all = self.planes.iter().map(|plane| plane.relative_exposure);
        let mut longer: Vec<f64> = all.filter(|&relative| relative != 1.0).collect();
        longer.sort_by(f64::total_cmp);
        longer.dedup();
        longer
    }

    /// The same lines, as if they held only the planes of one exposure.
    pub fn of_exposure(&self, relative: f64) -> Self {
        let planes = self.among_exposure(relative, &self.planes).into_iter();
        let planes = planes.map(|plane| Plane { relative_exposure: 1.0, ..plane }).collect();
        Self { planes, ..self.clone() }
    }

    /// Those of `items`, which are one for each plane or none at all, that belong to one exposure.
    fn among_exposure<T: Clone>(&self, relative: f64, items: &[T]) -> Vec<T> {
        let pairs = self.planes.iter().zip(items);
        let own = pairs.filter(|(plane, _)| plane.relative_exposure == relative);
        own.map(|(_, item)| item.clone()).collect()
    }
}

impl References {
    /// The references that go with [`LineFormat::of_exposure`].
    pub fn of_exposure(&self, format: &LineFormat, relative: f64) -> Self {
        let own = |all: &Profile| Profile { planes: format.among_exposure(relative, &all.planes) };
        Self {
            dark: self.dark.as_ref().map(own),
            white: self.white.as_ref().map(own),
            plane_ceilings: format.among_exposure(relative, &self.plane_ceilings),
            pixel_gains: format.among_exposure(relative, &self.pixel_gains),
            ..self.clone()
        }
    }
}
