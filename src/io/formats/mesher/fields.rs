//! What a file holds beside its points and cells, on its way into another format.

use super::cell_types::FIELD_NAME;
use super::cells::Cells;
use super::scanner::Scalar;
use crate::io::format::Format;
use std::collections::HashSet;

/// From here on, not every whole number is an `f64`.
const FIRST_INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// What a field has its values for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Location {
    Points,
    Cells,
    Dataset,
}

pub struct Field {
    pub name: String,
    pub location: Location,
    pub components: usize,
    /// The type that the file gave the values.
    pub scalar: Scalar,
    pub values: Vec<f64>,
}

/// The fields that can be written, and the names of all that cannot.
#[derive(Default)]
pub struct Attachments {
    pub fields: Vec<Field>,
    losses: Vec<String>,
}

impl Attachments {
    pub fn lose(&mut self, what: impl Into<String>) {
        self.losses.push(what.into());
    }

    pub fn lose_field(&mut self, name: &str) {
        self.lose(format!("the field {name:?}"));
    }

    /// Notes that `count` elements are written without some of their nodes.
    pub fn lose_nodes_of(&mut self, count: usize) {
        if count > 0 {
            self.lose(format!("the higher-order nodes of some elements ({count})"));
        }
    }

    /// Keeps the fields that pass a test, and counts the others as lost.
    pub fn keep_fields(&mut self, passes: impl Fn(&Field) -> bool) {
        let (kept, lost): (_, Vec<_>) = self.fields.drain(..).partition(passes);
        self.fields = kept;
        lost.iter().for_each(|field| self.lose_field(&field.name));
    }

    /// Fits the fields of all `cells` to the mesh of those that are partitioned.
    pub fn keep_for_chosen(&mut self, cells: &Cells, format: Format) {
        self.fields.retain(|field| field.location != Location::Cells || field.name != FIELD_NAME);
        self.keep_fields(|field| {
            let items = match field.location {
                Location::Points => cells.points.len(),
                Location::Cells => cells.shapes.len(),
                Location::Dataset => field.values.len() / field.components.max(1),
            };
            let is_exact = matches!(field.scalar, Scalar::Real(_))
                || field.values.iter().all(|value| value.abs() < FIRST_INEXACT);
            is_exact
                && items > 0
                && items.checked_mul(field.components) == Some(field.values.len())
                && field.components > 0
        });
        for field in self.fields.iter_mut().filter(|field| field.location == Location::Cells) {
            let of_cell =
                |cell: usize| &field.values[cell * field.components..][..field.components];
            field.values = cells.chosen(format).flat_map(of_cell).copied().collect();
        }
        let dimension = cells.dimension();
        let lower = cells.shapes.iter().filter(|shape| shape.dimension() < dimension).count();
        if lower > 0 {
            self.lose(format!("the elements of lower dimension ({lower})"));
        }
    }

    /// Each loss once.
    pub fn into_losses(mut self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.losses.retain(|loss| seen.insert(loss.clone()));
        self.losses
    }
}
