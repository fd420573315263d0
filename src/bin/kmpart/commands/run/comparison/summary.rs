//! From the library's records to the rows of the table.

use serde_json::{Map, Value, json};
use std::collections::{BTreeMap, HashMap, HashSet};

/// At most so many calls of a function get a row of their own. More would bury the sum.
const MOST_SINGLE_ROWS: usize = 4;
/// Among more calls than that, one that takes both libraries fewer seconds is only summed.
const SMALL_SECONDS: f64 = 0.1;
/// The figures of the worst part or path. Several calls have their largest; the others add up.
const WORST_CASES: [&str; 4] = ["balance", "neighbours", "halo", "levels"];
/// Every figure, in the order of the table. Less is better in all.
pub const FIGURES: [&str; 12] = [
    "seconds",
    "cut",
    "volume",
    "separator",
    "balance",
    "neighbours",
    "halo",
    "strays",
    "migration",
    "nonzeros",
    "operations",
    "levels",
];

pub type Figures = BTreeMap<&'static str, f64>;

/// One call, or the sum of several of a function.
pub struct Row {
    pub function: String,
    pub calls: usize,
    /// The vertices, edges, parts and ranks; the largest of each among several calls.
    pub size: Figures,
    pub kmpart: Figures,
    /// Empty if the original was skipped.
    pub original: Figures,
    pub library: Option<String>,
    /// Why the original was not asked, or gave no answer.
    pub skipped: Option<String>,
    /// For each figure in which kmpart was worse, the number of such calls.
    pub lost: BTreeMap<&'static str, usize>,
}

pub struct Summary {
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
    /// The lowest rank that the records cover.
    pub first_rank: u64,
}

impl Summary {
    /// A line that a full disk or a crash has cut short is left out.
    pub fn of(records: &str) -> Self {
        let (mut groups, mut ranks): (Vec<Vec<Row>>, _) = (Vec::new(), Vec::new());
        let (mut repeats, mut seen) = (HashMap::new(), HashSet::new());
        let mut inside: BTreeMap<_, Vec<String>> = BTreeMap::new();
        for record in records.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
            let process = record["process"].as_u64();
            ranks.extend(record["rank"].as_u64());
            match record["inside"].as_str() {
                Some("") => drop(inside.entry(process).or_default().pop()),
                Some(library) => inside.entry(process).or_default().push(library.into()),
                None => {}
            }
            let Some(row) = Row::of(&record) else { continue };
            if let Some(identity) = record["identity"].as_u64() {
                // One rank's repeats of a call count, and other ranks' copies of those do not.
                let repeat =
                    repeats.entry((identity, process)).and_modify(|n| *n += 1).or_insert(1);
                if !seen.insert((identity, *repeat)) {
                    continue;
                }
            }
            match groups.iter_mut().find(|group| group[0].is_like(&row)) {
                Some(group) => group.push(row),
                None => groups.push(vec![row]),
            }
        }
        groups.sort_by_key(|group| group[0].skipped.is_some());
        let unfinished = inside.into_values().flatten().next().map(|library| {
            format!("The program ended inside {library}. Without --compare, that is never called.")
        });
        Self {
            rows: groups.into_iter().flat_map(sum_small_calls).collect(),
            notes: unfinished.into_iter().collect(),
            first_rank: ranks.into_iter().min().unwrap_or(0),
        }
    }

    pub fn to_json(&self) -> Value {
        let rows = self.rows.iter().map(|row| {
            let mut object = numbers(&row.size);
            object["function"] = row.function.as_str().into();
            object["calls"] = row.calls.into();
            object["kmpart"] = numbers(&row.kmpart);
            object["original"] = row.skipped.is_none().then(|| numbers(&row.original)).into();
            object["library"] = row.library.as_deref().into();
            object["skipped"] = row.skipped.as_deref().into();
            object["lost"] = json!(row.lost);
            object
        });
        json!({ "rows": Vec::from_iter(rows), "warnings": self.notes })
    }
}

impl Row {
    fn of(record: &Value) -> Option<Self> {
        let read = |object: &Value, names: &[&'static str]| -> Figures {
            names.iter().filter_map(|&name| Some((name, object[name].as_f64()?))).collect()
        };
        let text = |key: &str| record[key].as_str().map(String::from);
        let (kmpart, original) =
            (read(&record["kmpart"], &FIGURES), read(&record["original"], &FIGURES));
        let lost = FIGURES.into_iter().filter(|name| is_worse(name, &kmpart, &original));
        Some(Self {
            function: text("function")?,
            calls: 1,
            size: read(record, &["n", "m", "k", "ranks"]),
            lost: lost.map(|name| (name, 1)).collect(),
            kmpart,
            original,
            library: text("library"),
            skipped: text("skipped"),
        })
    }

    fn is_like(&self, other: &Self) -> bool {
        (&self.function, &self.library, &self.skipped)
            == (&other.function, &other.library, &other.skipped)
    }

    fn seconds(&self) -> f64 {
        [&self.kmpart, &self.original].iter().filter_map(|side| side.get("seconds")).sum()
    }

    fn plus(mut self, other: Self) -> Self {
        self.calls += other.calls;
        for (sums, figures) in [
            (&mut self.size, other.size),
            (&mut self.kmpart, other.kmpart),
            (&mut self.original, other.original),
        ] {
            for (name, value) in figures {
                let adds_up = FIGURES.contains(&name) && !WORST_CASES.contains(&name);
                let sum = sums.entry(name).or_default();
                *sum = if adds_up { *sum + value } else { sum.max(value) };
            }
        }
        for (name, calls) in other.lost {
            *self.lost.entry(name).or_default() += calls;
        }
        self
    }
}

/// Whether kmpart's figure is the larger one. Balances are compared as the table shows them.
pub fn is_worse(name: &str, kmpart: &Figures, original: &Figures) -> bool {
    let shown = |value: &f64| if name == "balance" { (value * 1000.0).round() } else { *value };
    kmpart
        .get(name)
        .zip(original.get(name))
        .is_some_and(|(ours, theirs)| shown(ours) > shown(theirs))
}

fn sum_small_calls(calls: Vec<Row>) -> Vec<Row> {
    if calls.len() <= MOST_SINGLE_ROWS {
        return calls;
    }
    let mut seconds = Vec::from_iter(calls.iter().map(Row::seconds));
    seconds.sort_by(|one, other| other.total_cmp(one));
    let small = SMALL_SECONDS.max(seconds[MOST_SINGLE_ROWS]);
    let (mut rows, rest): (Vec<_>, Vec<_>) =
        calls.into_iter().partition(|call| call.seconds() > small);
    rows.extend(rest.into_iter().reduce(Row::plus));
    rows
}

fn numbers(figures: &Figures) -> Value {
    let number = |name: &str, value: f64| match name {
        "seconds" | "balance" | "operations" => Value::from(value),
        _ => Value::from(value as u64),
    };
    Map::from_iter(figures.iter().map(|(name, &value)| (name.to_string(), number(name, value))))
        .into()
}
