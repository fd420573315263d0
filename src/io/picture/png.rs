//! A scene as PNG. Lines are the places where neighbouring samples show different faces.

use super::colours::{Colour, OUTLINE, SIDE_BRIGHTNESS, dimmed};
use super::raster::{Raster, SAMPLES};
use super::scene::Scene;
use std::io;

const BACKGROUND: Colour = [0xff; 3];
/// Two faces whose depths differ by this many pixels lie in front of each other, not side by side.
const STEP_IN_DEPTH: f32 = 12.0;
/// The offsets at which a sample looks for another part. They make an outline three samples wide.
const OUTLINE_OFFSETS: [[isize; 2]; 6] = [[1, 0], [2, 0], [-1, 0], [0, 1], [0, 2], [0, -1]];

/// The file.
pub fn render(scene: &Scene, raster: &Raster) -> io::Result<Vec<u8>> {
    let [width, height] = scene.view.size;
    let mut pixels = Vec::with_capacity(3 * width * height);
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        // Most pixels are far from any line.
        if raster.is_uniform([x, y].map(|at| (SAMPLES * at).saturating_sub(1)), SAMPLES + 3) {
            let face = raster.at(SAMPLES * x, SAMPLES * y);
            pixels.extend(face.map_or(BACKGROUND, |(face, _)| scene.faces[face].colour));
            continue;
        }
        let mut sum = [0; 3];
        for at in 0..SAMPLES * SAMPLES {
            let colour =
                sample(scene, raster, SAMPLES * x + at % SAMPLES, SAMPLES * y + at / SAMPLES);
            (0..3).for_each(|channel| sum[channel] += usize::from(colour[channel]));
        }
        pixels.extend(sum.map(|sum| (sum / (SAMPLES * SAMPLES)) as u8));
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    // Areas of one colour shrink best as they are.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file)
}

fn sample(scene: &Scene, raster: &Raster, x: usize, y: usize) -> Colour {
    let (here, mut is_on_side) = (raster.at(x, y), false);
    for [right, down] in OUTLINE_OFFSETS {
        match (here, raster.at(x.wrapping_add_signed(right), y.wrapping_add_signed(down))) {
            (None, None) => {}
            (Some((face, _)), Some((other, _))) if face == other => {}
            (Some((face, depth)), Some((other, other_depth)))
                if scene.faces[face].part == scene.faces[other].part
                    && (depth - other_depth).abs() < STEP_IN_DEPTH =>
            {
                is_on_side |= right + down == 1;
            }
            _ => return OUTLINE,
        }
    }
    match here.map(|(face, _)| &scene.faces[face]) {
        Some(face) if is_on_side && face.shows_sides => dimmed(face.colour, SIDE_BRIGHTNESS),
        Some(face) => face.colour,
        None => BACKGROUND,
    }
}
