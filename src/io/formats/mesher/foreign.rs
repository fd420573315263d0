//! The other programs that call their meshes `.msh`. Their files must not pass for graphs.

use crate::io::text::cursor::{Cursor, whole_number};

/// The program whose mesh this text is, if it is a known one.
pub fn maker(text: &[u8]) -> Option<&'static str> {
    let mut cursor = Cursor::new(text);
    let first = cursor.find_fields().then(|| cursor.fields().next()).flatten()?;
    match text.trim_ascii_start() {
        [b'(', ..] => Some("ANSYS Fluent"),
        start if start.starts_with(b"#FEM_MSH") => Some("OpenGeoSys"),
        _ if first.eq_ignore_ascii_case(b"mesh") => Some("GiD"),
        _ if first == b"MeshVersionFormatted" => Some("Medit"),
        _ => is_freefem(cursor).then_some("FreeFEM"),
    }
}

/// Three counts, then two or three coordinates and a label for each node, then the elements.
fn is_freefem(mut cursor: Cursor) -> bool {
    let counts: Vec<_> = cursor.fields().take(4).map(whole_number).collect();
    let [Some(nodes @ 2..), Some(1..), Some(0..)] = counts[..] else { return false };
    let mut next_width = || {
        cursor.next_line();
        if cursor.find_fields() { cursor.fields().count() } else { 0 }
    };
    let width = next_width();
    (3..=4).contains(&width)
        && (1..nodes).all(|_| next_width() == width)
        && (3..=5).contains(&next_width())
}
