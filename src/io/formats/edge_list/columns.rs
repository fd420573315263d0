//! Which columns of a table hold the vertices and the weight, by their titles.

/// With these titles for the vertices, only a column that is titled so holds weights.
const END_TITLES: [&[&str]; 2] = [&["source", "from", "src"], &["target", "to", "dst"]];
/// Other titles for the two vertices, in lower case and without punctuation.
const OTHER_END_TITLES: [[&str; 2]; 10] = [
    ["u", "v"],
    ["v1", "v2"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["vertex1", "vertex2"],
    ["id1", "id2"],
    ["sourceid", "targetid"],
    ["startid", "endid"],
    ["fromnodeid", "tonodeid"],
    ["row", "col"],
];
const WEIGHT_TITLES: [&str; 2] = ["weight", "weights"];
const TIME_TITLES: [&str; 7] = ["time", "timestamp", "ts", "unixts", "date", "datetime", "year"];

/// The columns to read, counted from 0.
#[derive(Clone, Copy, PartialEq)]
pub struct Columns {
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    /// Whether the user or the titles chose them. If not, no other column may follow.
    pub are_chosen: bool,
}

impl Columns {
    /// Two vertices from column `first` on, and a weight if a line's `count` of cells has room.
    pub fn in_order(first: usize, count: usize) -> Self {
        let weight = (count > first + 2).then_some(first + 2);
        Self { ends: [first, first + 1], weight, are_chosen: false }
    }

    /// The columns under these titles, where a line has `count` cells.
    pub fn titled(titles: &[&[u8]], count: usize) -> Self {
        let first = titles.iter().take_while(|title| is_index(title)).count();
        let first = first.min(titles.len().saturating_sub(2));
        let titled_weight = find(titles, &WEIGHT_TITLES);
        if let [Some(source), Some(target)] = END_TITLES.map(|names| find(titles, names)) {
            return Self { ends: [source, target], weight: titled_weight, are_chosen: true };
        }
        let named = named_ends(titles);
        let mut others = (first..count).filter(|&at| Some(at) != titled_weight);
        let ends = named.unwrap_or_else(|| [0, 1].map(|end| others.next().unwrap_or(first + end)));
        let next = ends[0].max(ends[1]) + 1;
        let is_no_weight = find(titles, &TIME_TITLES) == Some(next)
            || titles.get(next).is_some_and(|title| is_index(title));
        let weight = titled_weight.or((count == next + 1 && !is_no_weight).then_some(next));
        let is_certain = named.is_some() || titled_weight.is_some_and(|at| at <= first + 2);
        if is_certain || is_no_weight {
            Self { ends, weight, are_chosen: true }
        } else {
            Self::in_order(first, count)
        }
    }

    /// The number of cells up to the last one that is read.
    pub fn count(&self) -> usize {
        self.ends[0].max(self.ends[1]).max(self.weight.unwrap_or(0)).saturating_add(1)
    }
}

/// The columns whose titles are known to stand for the two vertices.
pub fn named_ends(titles: &[&[u8]]) -> Option<[usize; 2]> {
    let both = |[one, other]: [&[&str]; 2]| Some([find(titles, one)?, find(titles, other)?]);
    both(END_TITLES)
        .or_else(|| OTHER_END_TITLES.iter().find_map(|pair| both([&pair[..1], &pair[1..]])))
}

/// Whether these are the titles that pandas gives columns without names: 0, 1 and so on.
pub fn are_column_numbers(titles: &[&[u8]]) -> bool {
    titles.len() >= 2
        && titles.iter().enumerate().all(|(at, title)| *title == at.to_string().as_bytes())
}

/// Whether a title is one that pandas, R or Polars give their row numbers.
fn is_index(title: &[u8]) -> bool {
    matches!(title, b"" | b"index" | b"row_nr" | b"...1") || title.starts_with(b"Unnamed: ")
}

fn find(titles: &[&[u8]], names: &[&str]) -> Option<usize> {
    titles.iter().position(|title| {
        let letters = title.iter().filter(|byte| byte.is_ascii_alphanumeric());
        names.iter().any(|name| letters.clone().map(u8::to_ascii_lowercase).eq(name.bytes()))
    })
}
