//! A Gmsh file's fields and physical groups, for a format that has no tags.

use super::data::{self, Data, ON_ELEMENTS, ON_NODES};
use super::file::{DOUBLE, GmshFile};
use super::sections::Groups;
use crate::io::formats::limits::Budget;
use crate::io::formats::mesher::fields::{Attachments, Field, Location};
use crate::io::formats::mesher::scanner::Scalar;
use std::cell::LazyCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// What meshio calls the field of the physical groups.
const GROUP_FIELD: &str = "gmsh:physical";

/// Adds the fields. A later time step is one of its own, and a value that is not given is NaN.
pub fn collect(file: &GmshFile, mut budget: Budget, attachments: &mut Attachments) {
    let places = |tags: &[u64]| tags.iter().copied().zip(0..).collect::<HashMap<u64, usize>>();
    let nodes = LazyCell::new(|| places(&file.node_tags));
    let cells = LazyCell::new(|| places(&file.tags));
    // A field may have a section for each partition.
    let (mut first_steps, mut fields) = (HashMap::new(), HashMap::new());
    for section in file.further_sections().filter(|section| !data::holds_parts(section)) {
        let Some(Ok(data)) = Data::of(section) else {
            attachments.lose(section.description());
            continue;
        };
        let (location, places, count) = match data.kind {
            ON_NODES => (Location::Points, &*nodes, file.node_tags.len()),
            ON_ELEMENTS => (Location::Cells, &*cells, file.tags.len()),
            _ => {
                attachments.lose_field(&data.name);
                continue;
            }
        };
        let Data { ref name, step, components, .. } = data;
        let is_first = *first_steps.entry((location, name.clone())).or_insert(step) == step;
        let name = if is_first { name.clone() } else { format!("{name} (step {step})") };
        let size = count.saturating_mul(components);
        let at = match fields.entry((location, name.clone(), components)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(_) if budget.charge_for::<f64>(size).is_err() => {
                attachments.lose_field(&name);
                continue;
            }
            Entry::Vacant(new) => {
                let values = vec![f64::NAN; size];
                attachments.fields.push(Field {
                    name,
                    location,
                    components,
                    scalar: DOUBLE,
                    values,
                });
                *new.insert(attachments.fields.len() - 1)
            }
        };
        for (place, row) in data.rows().filter_map(|(tag, row)| Some((places.get(&tag)?, row))) {
            attachments.fields[at].values[place * components..][..components].copy_from_slice(row);
        }
    }
    collect_groups(file, attachments);
    file.lose_unread_numbers(attachments);
}

/// Adds each element's first physical group as a field.
fn collect_groups(file: &GmshFile, attachments: &mut Attachments) {
    let Ok(groups) = Groups::of(file) else { return attachments.lose("the physical groups") };
    let (mut values, mut has_several) = (Vec::new(), false);
    let dimension = file.cells.dimension();
    file.for_each_element(|copies| {
        let mut groups = groups.of_copies(copies);
        values.extend(std::iter::repeat_n(groups.next().unwrap_or(0) as f64, copies.len()));
        has_several |=
            groups.next().is_some() && file.cells.shapes[copies[0]].dimension() == dimension;
    });
    if values.iter().any(|&group| group > 0.0) {
        let (name, location, scalar) = (GROUP_FIELD.into(), Location::Cells, Scalar::Signed(4));
        attachments.fields.push(Field { name, location, components: 1, scalar, values });
    }
    if has_several {
        attachments.lose("the physical groups after an element's first");
    }
    if file.section("PhysicalNames").is_some() {
        attachments.lose("the names of the physical groups");
    }
}
