//! Builds a new MSH 4.1 file as text. MSH 2 is never written: meshio cannot read its element data.

use std::collections::{BTreeMap, BTreeSet};

/// What a run of elements has in common.
#[derive(Clone, PartialEq)]
pub struct Block {
    pub dimension: usize,
    /// The tag of the entity; 0 if there is none.
    pub entity: u64,
    pub physical_groups: Vec<u64>,
    pub element_type: u64,
}

/// Elements in blocks, each with its count and its lines.
#[derive(Default)]
pub struct Elements {
    blocks: Vec<(Block, usize, Vec<u8>)>,
    tags: Option<(u64, u64)>,
    /// The dimensions and tags of entities that must exist even without elements.
    pub bare_entities: BTreeSet<(usize, u64)>,
}

impl Elements {
    pub fn push(&mut self, block: Block, tag: u64, nodes: &[u64]) {
        let last = self.blocks.pop_if(|last| last.0 == block);
        let (block, count, mut text) = last.unwrap_or((block, 0, Vec::new()));
        push_line(&mut text, [tag].into_iter().chain(nodes.iter().copied()));
        self.blocks.push((block, count + 1, text));
        self.tags =
            Some(self.tags.map_or((tag, tag), |(least, most)| (least.min(tag), most.max(tag))));
    }

    /// The file, with the section of the physical groups' `names` if there is one.
    pub fn into_file(mut self, names: &[u8], points: &[[f64; 3]], node_tags: &[u64]) -> Vec<u8> {
        let mut text = [b"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n", names].concat();
        self.separate_entities();
        self.fill_groups();
        self.push_entities(&mut text);

        text.extend(b"$Nodes\n");
        let [least, most] =
            [node_tags.iter().min(), node_tags.iter().max()].map(|tag| *tag.unwrap_or(&0));
        push_line(&mut text, [1, points.len() as u64, least, most]);
        let (dimension, entity) = self
            .blocks
            .iter()
            .map(|(block, ..)| (block.dimension, block.entity))
            .max()
            .unwrap_or_default();
        push_line(&mut text, [dimension as u64, entity, 0, points.len() as u64]);
        node_tags.iter().for_each(|&tag| push_line(&mut text, [tag]));
        points.iter().for_each(|[x, y, z]| text.extend(format!("{x:?} {y:?} {z:?}\n").bytes()));

        text.extend(b"$EndNodes\n$Elements\n");
        let (count, (least, most)) =
            (self.blocks.iter().map(|block| block.1 as u64).sum(), self.tags.unwrap_or_default());
        push_line(&mut text, [self.blocks.len() as u64, count, least, most]);
        for (block, count, lines) in self.blocks {
            push_line(
                &mut text,
                [block.dimension as u64, block.entity, block.element_type, count as u64],
            );
            text.extend(lines);
        }
        text.extend(b"$EndElements\n");
        text
    }

    /// In MSH 4 the physical groups belong to the entity, so elements in others need a new one.
    fn separate_entities(&mut self) {
        let used = self.blocks.iter().map(|(block, ..)| block.entity);
        let mut highest =
            used.chain(self.bare_entities.iter().map(|bare| bare.1)).max().unwrap_or(0);
        let (mut tags, mut taken) = (BTreeMap::new(), BTreeSet::new());
        for (Block { dimension, entity, physical_groups, .. }, ..) in &mut self.blocks {
            *entity =
                *tags.entry((*dimension, *entity, physical_groups.clone())).or_insert_with(|| {
                    if *entity > 0 && taken.insert((*dimension, *entity)) {
                        return *entity;
                    }
                    highest += 1;
                    highest
                });
        }
    }

    /// meshio needs a group for all elements or for none. As in MSH 2, 0 stands for none.
    fn fill_groups(&mut self) {
        if self.blocks.iter().any(|(block, ..)| !block.physical_groups.is_empty()) {
            let groups = self.blocks.iter_mut().map(|(block, ..)| &mut block.physical_groups);
            groups.filter(|groups| groups.is_empty()).for_each(|groups| groups.push(0));
        }
    }

    fn push_entities(&self, text: &mut Vec<u8>) {
        let mut entities: BTreeMap<_, &[u64]> =
            self.bare_entities.iter().map(|&entity| (entity, &[][..])).collect();
        for (block, ..) in &self.blocks {
            entities.insert((block.dimension, block.entity), &block.physical_groups);
        }
        text.extend(b"$Entities\n");
        push_line(
            text,
            (0..4).map(|dimension| entities.keys().filter(|key| key.0 == dimension).count() as u64),
        );
        for (&(dimension, tag), groups) in &entities {
            // Gmsh finds a point's place, or a bounding box, from the nodes. No boundary is known.
            let (place, boundary) =
                if dimension == 0 { (&[0; 3][..], None) } else { (&[0; 6][..], Some(0)) };
            push_line(
                text,
                [&[tag], place, &[groups.len() as u64], groups]
                    .concat()
                    .into_iter()
                    .chain(boundary),
            );
        }
        text.extend(b"$EndEntities\n");
    }
}

fn push_line(text: &mut Vec<u8>, numbers: impl IntoIterator<Item = u64>) {
    for number in numbers {
        text.extend(itoa::Buffer::new().format(number).bytes().chain(*b" "));
    }
    text.pop();
    text.push(b'\n');
}
