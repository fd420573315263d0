//! What the user chooses about a picture.

/// How a picture looks at a mesh. By default that is chosen to suit the mesh.
///
/// ```
/// use kmpart::io::{CutAway, CutPlace, View, Writer};
///
/// let mut view = View::default();
/// view.angles = Some([0.0, 0.0]);
/// view.cut_away = Some(CutAway { axis: 1, place: CutPlace::Median });
/// let writer = Writer::new().with_view(view);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Where the viewer is, in degrees: round the z axis from -y towards +x, and above the ground.
    pub angles: Option<[f64; 2]>,
    /// Leaves out the elements between the viewer and a plane.
    pub cut_away: Option<CutAway>,
    /// The factor on z, above 0.
    pub stretch: Option<f64>,
    /// Magnifies the place where most elements are by this factor, above 0.
    pub zoom: Option<f64>,
}

/// A plane across an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CutAway {
    /// 0 for x, up to 2 for z.
    pub axis: usize,
    /// Where the plane meets that axis.
    pub place: CutPlace,
}

/// A place on an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CutPlace {
    /// With half of the elements on either side, which is where a graded mesh is fine.
    Median,
    /// At this coordinate.
    At(f64),
    /// At this share of the mesh's extent, from its least coordinate.
    Share(f64),
}

impl View {
    /// Whether all numbers are in range.
    pub(in crate::io) fn is_valid(&self) -> bool {
        let is_valid_cut = |CutAway { axis, place }| {
            axis < 3 && !matches!(place, CutPlace::At(x) | CutPlace::Share(x) if !x.is_finite())
        };
        self.angles.iter().flatten().all(|angle| angle.is_finite())
            && [self.stretch, self.zoom].iter().flatten().all(|&x| x.is_finite() && x > 0.0)
            && self.cut_away.is_none_or(is_valid_cut)
    }
}
