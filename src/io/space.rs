//! Points and directions in three dimensions.

pub type Point = [f64; 3];

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The way from `b` to `a`.
pub fn difference(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| a[axis] - b[axis])
}

pub fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

pub fn mean(points: impl Iterator<Item = Point>) -> Point {
    let add = |(sum, count): (Point, f64), point: Point| {
        ([0, 1, 2].map(|axis| sum[axis] + point[axis]), count + 1.0)
    };
    let (sum, count) = points.fold(([0.0; 3], 0.0), add);
    sum.map(|sum| sum / count.max(1.0))
}

/// The normal of a polygon, twice as long as its area.
pub fn normal(mut corners: impl Iterator<Item = Point>) -> Point {
    let first = corners.next().unwrap_or_default();
    let add = |(sum, last): (Point, Point), corner: Point| {
        let next = difference(corner, first);
        let triangle = cross(last, next);
        ([0, 1, 2].map(|axis| sum[axis] + triangle[axis]), next)
    };
    corners.fold(([0.0; 3], [0.0; 3]), add).0
}

/// A box along the axes.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    pub least: Point,
    pub most: Point,
}

impl Bounds {
    /// The smallest box round some points.
    pub fn of(points: impl Iterator<Item = Point>) -> Self {
        points
            .map(|point| Self { least: point, most: point })
            .reduce(Self::with)
            .unwrap_or_default()
    }

    /// The smallest box round both.
    pub fn with(self, other: Self) -> Self {
        Self {
            least: [0, 1, 2].map(|axis| self.least[axis].min(other.least[axis])),
            most: [0, 1, 2].map(|axis| self.most[axis].max(other.most[axis])),
        }
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { least: self.least.map(|x| x - margin), most: self.most.map(|x| x + margin) }
    }

    pub fn extent(self) -> Point {
        difference(self.most, self.least)
    }

    pub fn holds(&self, point: Point) -> bool {
        (0..3).all(|axis| self.least[axis] <= point[axis] && point[axis] <= self.most[axis])
    }
}
