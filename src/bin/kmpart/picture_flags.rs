//! The flags for a picture of a mesh's parts.

use clap::builder::{PathBufValueParser, TypedValueParser};
use kmpart::io::{CutAway, CutPlace, Rendering, View};
use std::path::PathBuf;

/// The sides of a mesh, the axes that point to them, and the angles of the views from there.
const SIDES: [(&str, &str, [f64; 2]); 6] = [
    ("right", "x", [90.0, 0.0]),
    ("left", "-x", [-90.0, 0.0]),
    ("back", "y", [180.0, 0.0]),
    ("front", "-y", [0.0, 0.0]),
    ("top", "z", [0.0, 90.0]),
    ("bottom", "-z", [0.0, -90.0]),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Pictures")]
pub struct PictureFlags {
    /// Draw the parts of a Gmsh or VTK mesh in NAME.png or NAME.svg
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(picture))]
    pub picture: Option<PathBuf>,
    /// Look from the top, bottom, front, back, left or right, or from AZIMUTH,ELEVATION in degrees
    /// [default: 30,28, or straight at a flat mesh]
    #[arg(long, value_name = "SIDE", value_parser = angles, requires = "picture", allow_hyphen_values = true)]
    view: Option<[f64; 2]>,
    /// Leave out the elements in front of a plane: x, y or z for the nearer half, or y=0.5, or y=30%
    #[arg(long, value_name = "PLANE", value_parser = cut_away, requires = "picture")]
    cut_away: Option<CutAway>,
    /// Multiply z by this factor [default: 1, unless the elements would be needles]
    #[arg(long, value_name = "FACTOR", value_parser = factor, requires = "picture")]
    stretch: Option<f64>,
    /// Magnify the place where most elements are
    #[arg(long, value_name = "FACTOR", value_parser = factor, requires = "picture")]
    zoom: Option<f64>,
}

impl PictureFlags {
    pub fn view(&self) -> View {
        let mut view = View::default();
        (view.angles, view.cut_away) = (self.view, self.cut_away);
        (view.stretch, view.zoom) = (self.stretch, self.zoom);
        view
    }
}

fn picture(path: PathBuf) -> Result<PathBuf, &'static str> {
    let is_picture = Rendering::from_path(&path).is_some_and(Rendering::is_picture);
    is_picture.then_some(path).ok_or("the name must end in .png or .svg")
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

fn factor(text: &str) -> Result<f64, &'static str> {
    number(text).filter(|&factor| factor > 0.0).ok_or("it must be a number above 0")
}

fn angles(text: &str) -> Result<[f64; 2], &'static str> {
    let name = text.trim_start_matches('+').to_lowercase();
    let side = SIDES.iter().find(|side| name == side.0 || name == side.1).map(|side| side.2);
    let pair = text.split_once(',').and_then(|(one, other)| Some([number(one)?, number(other)?]));
    side.or(pair)
        .ok_or("it must be top, bottom, front, back, left, right, or two angles such as 30,28")
}

fn cut_away(text: &str) -> Result<CutAway, &'static str> {
    let (name, place) = text.split_once('=').map_or((text, None), |(name, at)| (name, Some(at)));
    let axis = ["x", "y", "z"].iter().position(|axis| name.eq_ignore_ascii_case(axis));
    let place = place.map_or(Some(CutPlace::Median), |place| match place.strip_suffix('%') {
        Some(percent) => number(percent).map(|percent| CutPlace::Share(percent / 100.0)),
        None => number(place).map(CutPlace::At),
    });
    let cut = axis.zip(place).map(|(axis, place)| CutAway { axis, place });
    cut.ok_or("it must be x, y or z, perhaps with a place as in y=0.5 or y=30%")
}
