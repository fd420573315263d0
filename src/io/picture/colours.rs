//! Colours for the parts, of which no two that touch are the same.

use crate::runtime::Idx;
use std::collections::{BTreeMap, BTreeSet, HashMap};

pub type Colour = [u8; 3];

/// What parts and the mesh are outlined in.
pub const OUTLINE: Colour = [0x22, 0x26, 0x2e];
/// How much of its colour's brightness an element's side keeps.
pub const SIDE_BRIGHTNESS: f64 = 0.6;

/// Hues that stay apart in the shade.
const PALETTE: [Colour; 12] = [
    [0x5b, 0x9b, 0xe0],
    [0xf5, 0x9e, 0x42],
    [0x62, 0xbd, 0x69],
    [0xe8, 0x64, 0x64],
    [0xa9, 0x84, 0xdb],
    [0xf4, 0xdc, 0x5c],
    [0x4f, 0xcc, 0xc4],
    [0xf5, 0xa3, 0xcf],
    [0xb5, 0x8a, 0x68],
    [0xc2, 0xe2, 0x8a],
    [0xb4, 0xdc, 0xf7],
    [0xe4, 0xe0, 0xd8],
];

pub fn dimmed(colour: Colour, brightness: f64) -> Colour {
    colour.map(|channel| (f64::from(channel) * brightness) as u8)
}

/// A greedy colouring, the most crowded parts first. Each takes the rarest colour that is left to
/// it, and the palette grows only if none is.
pub fn assign(neighbours: &BTreeMap<Idx, BTreeSet<Idx>>) -> HashMap<Idx, Colour> {
    let mut order: Vec<_> = neighbours.iter().collect();
    order.sort_by_key(|(_, others)| std::cmp::Reverse(others.len()));
    let (mut chosen, mut uses) = (HashMap::new(), vec![0usize; PALETTE.len()]);
    for (&part, others) in order {
        let taken: BTreeSet<usize> =
            others.iter().filter_map(|other| chosen.get(other).copied()).collect();
        let free = (0..uses.len()).filter(|colour| !taken.contains(colour));
        let colour = free.min_by_key(|&colour| uses[colour]).unwrap_or(uses.len());
        uses.resize(uses.len().max(colour + 1), 0);
        uses[colour] += 1;
        chosen.insert(part, colour);
    }
    chosen.into_iter().map(|(part, colour)| (part, nth(colour))).collect()
}

fn nth(index: usize) -> Colour {
    // An odd factor scatters the indices over the light colours, and gives no two the same.
    let bits = index.wrapping_mul(0x13_c6ef);
    PALETTE
        .get(index)
        .copied()
        .unwrap_or([0, 7, 14].map(|shift| 0x70 + (bits >> shift & 0x7f) as u8))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_that_all_touch_have_a_colour_each() {
        let colours = assign(&(0..100).map(|part| (part, (0..100).collect())).collect());
        assert_eq!(colours.values().collect::<BTreeSet<_>>().len(), 100);
    }
}
