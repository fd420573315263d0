//! Pictures of a partitioned mesh: a 2D mesh from above, or a 3D mesh's surface at an angle.

mod camera;
mod colours;
mod png;
mod raster;
mod scene;
mod svg;
mod view;

pub use self::png::render as png;
pub use raster::Raster;
pub use scene::Scene;
pub use svg::render as svg;
pub use view::{CutAway, CutPlace, View};
