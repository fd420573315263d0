//! The datasets of VTK's XML format: from the arrays of each piece to cells and fields.

use super::lattice::{self, Placement};
use super::piece::{Lists, POLYGONAL_LISTS, Piece};
use super::xml_arrays::Decoder;
use super::xml_outline::{Dataset, Entry, Outline, PieceOutline};
use crate::io::formats::limits::Budget;
use crate::io::formats::mesher::cell_types::VTK_POLYHEDRON;
use crate::io::formats::mesher::cells::Cells;
use crate::io::formats::mesher::fields::{Attachments, Field, Location};
use crate::io::text::cursor::Fault;
use std::collections::HashMap;

/// Parses the points and the cells, and the fields if there are `attachments` to fill.
pub fn parse(
    bytes: &[u8],
    budget: Budget,
    attachments: Option<&mut Attachments>,
) -> Result<Cells, Fault> {
    let mut decoder = Decoder::new(budget);
    let outline = Outline::of(bytes, &mut decoder)?;
    let cells = cells(&outline, &mut decoder)?;
    if let Some(attachments) = attachments {
        collect_fields(&outline, &mut decoder, attachments);
    }
    Ok(cells)
}

/// The cells of all pieces.
pub fn cells(outline: &Outline, decoder: &mut Decoder) -> Result<Cells, Fault> {
    let mut cells = Cells::default();
    for piece in outline.pieces.iter().filter(|piece| piece.cells > 0) {
        let mut arrays = Arrays { piece, decoder };
        let placement = match outline.dataset {
            Dataset::Unstructured | Dataset::Polygonal => {
                arrays.add_listed(&mut cells, outline.dataset)?;
                continue;
            }
            Dataset::Image => Placement::Uniform(outline.frame),
            Dataset::Structured => Placement::Listed(arrays.coordinates("Points", 0)?),
            Dataset::Rectilinear => {
                let mut axis = |axis| arrays.coordinates("Coordinates", axis);
                Placement::Axes([axis(0)?, axis(1)?, axis(2)?])
            }
        };
        lattice::add(&mut cells, piece.extent, placement, &mut decoder.budget)
            .map_err(|fault| fault.moved_to(piece.at))?;
    }
    Ok(cells)
}

/// Reads the arrays of one piece.
struct Arrays<'a, 'b> {
    piece: &'a PieceOutline<'a>,
    decoder: &'a mut Decoder<'b>,
}

/// The faces of a grid's polyhedra, in either of VTK's layouts.
enum Faces {
    /// For each cell where its faces start, and those of all cells.
    Streams(Vec<(usize, usize)>, Vec<u32>),
    /// The faces of each cell, and the points of each face.
    Shared(Lists, Lists),
}

impl Arrays<'_, '_> {
    fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::new(self.piece.at, cause)
    }

    fn add_listed(&mut self, cells: &mut Cells, dataset: Dataset) -> Result<(), Fault> {
        let (coordinates, points) = (self.coordinates("Points", 0)?, self.piece.points);
        let announced = coordinates.get(..points.saturating_mul(3)).ok_or_else(|| {
            let found = coordinates.len();
            self.fault(format!("the piece announces {points} points, but has {found} coordinates"))
        })?;
        let mut piece = Piece::with_coordinates(cells, announced);
        drop(coordinates);
        if dataset == Dataset::Polygonal {
            for ((_, name, number), count) in POLYGONAL_LISTS.into_iter().zip(self.piece.polygonal)
            {
                if count > 0 {
                    let lists = self.cell_lists(name, count)?;
                    piece.add_polygonal(&lists, number).map_err(|cause| self.fault(cause))?;
                }
            }
            return Ok(());
        }
        let lists = self.cell_lists("Cells", self.piece.cells)?;
        let mut types = self.indices("Cells", "types", "cell type")?;
        types.truncate(self.piece.cells);
        let faces = types.contains(&VTK_POLYHEDRON.into()).then(|| self.faces()).transpose()?;
        let added = piece.add_cells(&lists, &types, |cell, _| faces.as_ref()?.of(cell));
        added.map_err(|cause| self.fault(cause))
    }

    fn cell_lists(&mut self, parent: &str, count: usize) -> Result<Lists, Fault> {
        let mut lists = self.lists(parent, ["connectivity", "offsets"])?;
        if lists.ends.len() < count {
            let found = lists.ends.len();
            return Err(
                self.fault(format!("the piece announces {count} cells, but has {found} offsets"))
            );
        }
        // Some writers give the start of the first cell too.
        if lists.ends.len() == count + 1 && lists.ends[0] == 0 {
            lists.ends.remove(0);
        }
        lists.ends.truncate(count);
        Ok(lists)
    }

    fn faces(&mut self) -> Result<Faces, Fault> {
        if self.find("Cells", "faces").is_err() {
            let of_cells = self.lists("Cells", ["polyhedron_to_faces", "polyhedron_offsets"])?;
            let faces = self.lists("Cells", ["face_connectivity", "face_offsets"])?;
            // Each cell gets a copy of its faces, however many share them.
            let size = |&face: &u32| 1 + faces.get(face as usize).map_or(0, <[u32]>::len);
            let copied = of_cells.items.iter().map(size).fold(0, usize::saturating_add);
            self.decoder
                .budget
                .charge_for::<u32>(copied)
                .map_err(|fault| fault.moved_to(self.piece.at))?;
            return Ok(Faces::Shared(of_cells, faces));
        }
        let array = self.find("Cells", "faceoffsets")?.array()?;
        let ends = self.decoder.read(array, |data, scalar| data.real(scalar, "offset"))?;
        // Other cells than polyhedra have the offset -1.
        let mut last = 0;
        let span = |end: f64| {
            let start = last;
            last = last.max(end as usize);
            (start, last)
        };
        Ok(Faces::Streams(
            ends.into_iter().map(span).collect(),
            self.indices("Cells", "faces", "point")?,
        ))
    }

    fn lists(&mut self, parent: &str, [items, ends]: [&str; 2]) -> Result<Lists, Fault> {
        Ok(Lists {
            items: self.indices(parent, items, "point")?,
            ends: self.indices(parent, ends, "offset")?,
        })
    }

    fn indices(&mut self, parent: &str, name: &str, what: &str) -> Result<Vec<u32>, Fault> {
        let array = self.find(parent, name)?.array()?;
        self.decoder.read(array, |data, scalar| data.index(scalar, what))
    }

    /// Such arrays have any name, and are known by their place.
    fn coordinates(&mut self, parent: &str, place: usize) -> Result<Vec<f64>, Fault> {
        let entry = self.piece.entries.iter().filter(|entry| entry.parent == parent).nth(place);
        let entry = entry.ok_or_else(|| self.fault(format!("the array {parent} is missing")))?;
        self.decoder.read(entry.array()?, |data, scalar| data.real(scalar, "coordinate"))
    }
}

impl<'a> Arrays<'a, '_> {
    fn find(&self, parent: &str, name: &str) -> Result<&'a Entry<'a>, Fault> {
        let is_it =
            |entry: &&Entry| entry.parent == parent && entry.name.eq_ignore_ascii_case(name);
        let found = self.piece.entries.iter().find(is_it);
        found.ok_or_else(|| self.fault(format!("the array {name} is missing")))
    }
}

impl Faces {
    /// The number of a cell's faces, and then each one's size and points.
    fn of(&self, cell: usize) -> Option<Vec<u32>> {
        match self {
            Self::Streams(spans, all) => {
                let &(start, end) = spans.get(cell)?;
                all.get(start..end).map(<[u32]>::to_vec)
            }
            Self::Shared(of_cells, faces) => {
                let listed = of_cells.get(cell)?;
                let mut stream = vec![listed.len() as u32];
                for &face in listed {
                    let points = faces.get(face as usize)?;
                    stream.push(points.len() as u32);
                    stream.extend(points);
                }
                Some(stream)
            }
        }
    }
}

/// Adds each field, with the values of one piece after those of the other.
fn collect_fields(outline: &Outline, decoder: &mut Decoder, attachments: &mut Attachments) {
    let pieces = outline.pieces.iter().filter(|piece| piece.cells > 0);
    let mut places = HashMap::new();
    for entry in outline.entries.iter().chain(pieces.flat_map(|piece| &piece.entries)) {
        let location = match &*entry.parent {
            "PointData" => Location::Points,
            "CellData" => Location::Cells,
            "FieldData" => Location::Dataset,
            _ => continue,
        };
        let read = entry.array().and_then(|array| {
            Ok((array.scalar, decoder.read(array, |data, scalar| data.value(scalar, "value"))?))
        });
        let Ok((scalar, values)) = read else {
            attachments.lose_field(&entry.name);
            continue;
        };
        let at = *places.entry((location, &entry.name)).or_insert_with(|| {
            let (name, components) = (entry.name.clone(), entry.components);
            attachments.fields.push(Field {
                name,
                location,
                components,
                scalar,
                values: Vec::new(),
            });
            attachments.fields.len() - 1
        });
        attachments.fields[at].values.extend(values);
    }
}
