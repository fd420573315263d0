//! Parsers of the values of flags.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use kmpart::Preset;
use kmpart::io::Format;

/// A whole number from `least` up, also when it is spelled `30.0`.
fn whole(text: &str, least: i64) -> Result<i64, String> {
    let number = text.trim().parse::<f64>().ok().filter(|number| number.fract() == 0.0);
    let number = number
        .map(|number| number as i64)
        .filter(|number| (least..=i32::MAX.into()).contains(number));
    number.ok_or_else(|| format!("expected a whole number from {least} to {}", i32::MAX))
}

/// Parses a count, or -1 for the default.
pub fn count() -> impl TypedValueParser<Value = i64> {
    |text: &str| whole(text, -1)
}

/// A value of [`count`], unless it asks for the default.
pub fn unless_default(count: Option<i64>) -> Option<u32> {
    u32::try_from(count?).ok()
}

/// Parses a number of parts.
pub fn part_count() -> impl TypedValueParser<Value = usize> {
    |text: &str| whole(text, 1).map(|k| k as usize)
}

pub fn ufactor(text: &str) -> Result<i64, String> {
    whole(text, -1).map_err(|cause| match text.parse::<f64>() {
        Ok(number) if number.fract() > 0.0 => {
            "it counts whole thousandths; for 3%, pass --ufactor 30 or --imbalance 0.03".into()
        }
        _ => cause,
    })
}

/// Parses a share. Other programs mean 3% by `3` or by `1.03`, so 1 or more needs its `%`.
pub fn imbalance(text: &str) -> Result<f32, &'static str> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent.trim().parse().ok().map(|percent: f64| (percent / 100.0) as f32),
        None => text.parse().ok().filter(|share| *share < 1.0),
    };
    let share = share.filter(|share| (0.0..=f32::MAX).contains(share));
    share.ok_or("expected a share below 1, such as 0.03, or a percentage, such as 3%")
}

/// The columns of an edge list's vertices and of any weight, counted from 0.
#[derive(Clone, Copy)]
pub struct Columns(pub [usize; 2], pub Option<usize>);

pub fn columns(text: &str) -> Result<Columns, &'static str> {
    let column = |word: &str| word.trim().parse::<usize>().ok()?.checked_sub(1);
    match text.split(',').map(column).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[u, v]) if u != v => Ok(Columns([u, v], None)),
        Some(&[u, v, weight]) if u != v => Ok(Columns([u, v], Some(weight))),
        _ => Err("expected two or three different columns, counted from 1, such as 2,3"),
    }
}

pub fn formats() -> impl TypedValueParser<Value = Format> {
    let spellings = |format: &Format| {
        let name = PossibleValue::new(format.name());
        match format {
            Format::MatrixMarket => name.alias("mtx"),
            Format::EdgeList => name.alias("edges"),
            _ => name,
        }
    };
    PossibleValuesParser::new(Format::OF_GRAPHS.iter().map(spellings)).try_map(move |name| {
        let found = Format::OF_GRAPHS.iter().find(|format| spellings(format).matches(&name, true));
        found.copied().ok_or("unknown format")
    })
}

pub fn presets() -> impl TypedValueParser<Value = Preset> {
    let names = ["fast", "default", "strong"].map(PossibleValue::new);
    // An empty KMPART_PRESET counts as unset.
    PossibleValuesParser::new(names.into_iter().chain([PossibleValue::new("").hide(true)]))
        .try_map(|name| if name.is_empty() { Ok(Preset::Default) } else { name.parse() })
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let units = [("K", 10), ("M", 20), ("G", 30), ("T", 40)];
    let with_unit = units.iter().find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, *shift)));
    let (number, shift) = with_unit.unwrap_or((&text, 0));
    let size = number.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    size.ok_or("expected a whole number, perhaps followed by K, M, G or T")
}
