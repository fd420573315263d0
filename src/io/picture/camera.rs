//! A parallel projection that fits a mesh into the picture.

/// The pixels of the picture's longer side, margins included.
const LONGER_SIDE: f64 = 1400.0;
const MARGIN: f64 = 12.0;
/// A mesh is flat if it is this much thinner along one axis than along another.
const FLATNESS: f64 = 1e-6;
/// The angles of the view at a mesh that is not flat, in degrees: round the z axis, and above the
/// ground. They show three sides of a box, each at another size.
const AZIMUTH: f64 = 30.0;
const ELEVATION: f64 = 28.0;

pub type Point = [f64; 3];

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// A mesh's points as the picture has them.
pub struct Projection {
    /// Pixels to the right, down, and towards the viewer.
    pub points: Vec<Point>,
    /// The picture's width and height.
    pub size: [usize; 2],
    pub is_flat: bool,
}

impl Projection {
    /// Fits the points that are `drawn`; the others may land anywhere.
    pub fn fitting(points: &[Point], drawn: impl Iterator<Item = usize> + Clone) -> Self {
        // Scaled down first, so that no difference of two coordinates overflows.
        let reach = drawn
            .clone()
            .flat_map(|node| points[node])
            .fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
        let points: Vec<Point> = points.iter().map(|point| point.map(|x| x / reach)).collect();
        let (_, extent) = bounds(drawn.clone().map(|node| points[node]));
        let widest = extent.into_iter().fold(0.0, f64::max);
        let flat_axis = (0..3).rev().find(|&axis| extent[axis] <= FLATNESS * widest);
        let [right, up] = match flat_axis {
            Some(2) => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
            Some(1) => [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]],
            Some(_) => [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            None => {
                let (sin, cos) = AZIMUTH.to_radians().sin_cos();
                let (lift, height) = ELEVATION.to_radians().sin_cos();
                [[cos, sin, 0.0], [-lift * sin, lift * cos, height]]
            }
        };
        let depth = if flat_axis.is_some() { [0.0; 3] } else { cross(right, up) };
        let turn = |point: Point| [dot(point, right), -dot(point, up), dot(point, depth)];
        let (least, [width, height, _]) = bounds(drawn.map(|node| turn(points[node])));
        let scale = (LONGER_SIDE - 2.0 * MARGIN) / width.max(height).max(f64::EPSILON);
        let fit = |point: Point| [0, 1, 2].map(|axis| MARGIN + scale * (point[axis] - least[axis]));
        Self {
            points: points.into_iter().map(turn).map(fit).collect(),
            size: [width, height].map(|length| (scale * length + 2.0 * MARGIN).round() as usize),
            is_flat: flat_axis.is_some(),
        }
    }
}

/// The least coordinates of some points, and how far they extend from those.
fn bounds(points: impl Iterator<Item = Point>) -> (Point, Point) {
    let widen = |(least, most): (Point, Point), point: Point| {
        (
            [0, 1, 2].map(|axis| least[axis].min(point[axis])),
            [0, 1, 2].map(|axis| most[axis].max(point[axis])),
        )
    };
    let (least, most) = points
        .map(|point| (point, point))
        .reduce(|all, (point, _)| widen(all, point))
        .unwrap_or_default();
    (least, [0, 1, 2].map(|axis| most[axis] - least[axis]))
}
