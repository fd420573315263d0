//! A scene as SVG: the faces that show, painted from the back to the front.

use super::colours::{Colour, OUTLINE, SIDE_BRIGHTNESS, dimmed};
use super::raster::Raster;
use super::scene::{Face, Scene};
use std::collections::HashSet;

/// The most faces in one path, since XML parsers limit the length of an attribute.
const FACES_PER_PATH: usize = 4096;

/// The file.
pub fn render(scene: &Scene, raster: &Raster) -> Vec<u8> {
    let [width, height] = scene.view.size;
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" stroke-width=\"0.6\" stroke-linejoin=\"round\" \
         stroke-linecap=\"round\">\n"
    );
    // Faces side by side run along their common side in opposite directions. At a fold they do not.
    let sides: HashSet<_> = scene
        .faces
        .iter()
        .flat_map(|face| scene.sides(face).map(|side| (side, face.part)))
        .collect();
    let look = |face: &Face| (face.part, face.colour, face.shows_sides);
    let faces = painting_order(scene, raster);
    let mut outlines = Vec::new();
    for run in faces.chunk_by(|a, b| look(a) == look(b)).flat_map(|run| run.chunks(FACES_PER_PATH))
    {
        let (mut areas, mut outline) = (String::new(), String::new());
        for face in run {
            push_line(&mut areas, scene, scene.corners(face));
            areas.push('z');
            let is_outlined = |&[from, to]: &[usize; 2]| !sides.contains(&([to, from], face.part));
            scene
                .sides(face)
                .filter(is_outlined)
                .for_each(|side| push_line(&mut outline, scene, &side));
        }
        let (part, fill, shows_sides) = look(run[0]);
        let [fill, stroke] =
            [fill, if shows_sides { dimmed(fill, SIDE_BRIGHTNESS) } else { fill }].map(hex);
        text += &format!(
            "<path class=\"part-{part}\" fill=\"{fill}\" stroke=\"{stroke}\" d=\"{areas}\"/>\n"
        );
        if !outline.is_empty() {
            let stroke = hex(OUTLINE);
            outlines.push(format!(
                "<path fill=\"none\" stroke-width=\"1.6\" stroke=\"{stroke}\" d=\"{outline}\"/>\n"
            ));
        }
        // Nearer faces must hide an outline, but in a plane there are none.
        if !scene.view.is_flat {
            text.extend(outlines.drain(..));
        }
    }
    text.extend(outlines);
    (text + "</svg>\n").into_bytes()
}

fn painting_order<'a>(scene: &'a Scene, raster: &Raster) -> Vec<&'a Face> {
    if scene.view.is_flat {
        let mut faces: Vec<&Face> = scene.faces.iter().collect();
        faces.sort_by_key(|face| (face.part, face.shows_sides));
        return faces;
    }
    let visible = scene.faces.iter().zip(raster.shows(scene)).filter(|(_, shows)| *shows);
    let mut faces: Vec<_> = visible.map(|(face, _)| (scene.centre(face)[2], face)).collect();
    faces.sort_by(|a, b| a.0.total_cmp(&b.0));
    faces.into_iter().map(|(_, face)| face).collect()
}

fn push_line(path: &mut String, scene: &Scene, nodes: &[usize]) {
    for (at, &node) in nodes.iter().enumerate() {
        let [x, y, _] = scene.view.points[node];
        *path += &format!("{}{x:.1},{y:.1}", if at == 0 { 'M' } else { ' ' });
    }
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
