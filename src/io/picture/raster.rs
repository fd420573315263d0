//! Which face is nearest at each sample of the picture: a depth buffer, filled row by row.

use super::scene::{Face, Scene};
use std::collections::HashSet;

/// The samples along each side of a pixel. More smooth the lines, at their square in memory.
pub const SAMPLES: usize = 2;
const NO_FACE: u32 = u32::MAX;

pub struct Raster {
    width: usize,
    height: usize,
    faces: Vec<u32>,
    depths: Vec<f32>,
}

impl Raster {
    pub fn of(scene: &Scene) -> Self {
        let [width, height] = scene.view.size.map(|pixels| pixels * SAMPLES);
        let (faces, depths) = (vec![NO_FACE; width * height], vec![f32::MIN; width * height]);
        let (mut raster, mut crossings) = (Self { width, height, faces, depths }, Vec::new());
        for (face, index) in scene.faces.iter().zip(0..) {
            raster.fill(scene, face, index, &mut crossings);
        }
        raster
    }

    /// The index of the face at a sample, and its nearness in pixels.
    pub fn at(&self, x: usize, y: usize) -> Option<(usize, f32)> {
        let at = (x < self.width && y < self.height).then(|| y * self.width + x)?;
        (self.faces[at] != NO_FACE).then(|| (self.faces[at] as usize, self.depths[at]))
    }

    /// Whether all samples of a square show the same.
    pub fn is_uniform(&self, [x, y]: [usize; 2], side: usize) -> bool {
        if x + side > self.width || y + side > self.height {
            return false;
        }
        let row = |y: usize| &self.faces[y * self.width + x..][..side];
        row(y)[1..] == row(y)[..side - 1] && (y + 1..y + side).all(|below| row(below) == row(y))
    }

    /// For each face, whether any sample shows it.
    pub fn shows(&self, scene: &Scene) -> Vec<bool> {
        let mut shows = vec![false; scene.faces.len()];
        self.faces
            .iter()
            .filter(|&&face| face != NO_FACE)
            .for_each(|&face| shows[face as usize] = true);
        shows
    }

    pub fn parts_shown(&self, scene: &Scene) -> usize {
        let shown = scene.faces.iter().zip(self.shows(scene)).filter(|(_, shows)| *shows);
        shown.map(|(face, _)| face.part).collect::<HashSet<_>>().len()
    }

    fn fill(&mut self, scene: &Scene, face: &Face, index: u32, crossings: &mut Vec<[f64; 2]>) {
        let points = &scene.view.points;
        let first_sample = |pixels: f64| (pixels * SAMPLES as f64 - 0.5).ceil() as usize;
        let middle = |sample: usize| (sample as f64 + 0.5) / SAMPLES as f64;
        let rows = || scene.corners(face).iter().map(|&node| first_sample(points[node][1]));
        for y in rows().min().unwrap_or(0)..rows().max().unwrap_or(0).min(self.height) {
            crossings.clear();
            for [from, to] in scene.sides(face) {
                // The same way from both faces of a side, so that no sample falls between them.
                let (a, b) = (points[from.min(to)], points[from.max(to)]);
                if (a[1] <= middle(y)) != (b[1] <= middle(y)) {
                    let share = (middle(y) - a[1]) / (b[1] - a[1]);
                    crossings.push([0, 2].map(|axis| a[axis] + share * (b[axis] - a[axis])));
                }
            }
            crossings.sort_by(|a, b| a[0].total_cmp(&b[0]));
            for &[[left, left_depth], [right, right_depth]] in crossings.as_chunks().0 {
                for x in first_sample(left)..first_sample(right).min(self.width) {
                    let share = (middle(x) - left) / (right - left);
                    let (at, depth) = (
                        y * self.width + x,
                        (left_depth + share * (right_depth - left_depth)) as f32,
                    );
                    if depth > self.depths[at] {
                        (self.faces[at], self.depths[at]) = (index, depth);
                    }
                }
            }
        }
    }
}
