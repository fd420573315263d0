//! Numbers in environment variables and in the kernel's small files.

/// Gives the text of a variable or of a file. Tests pass a table.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

pub fn environment(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

pub fn file(path: &str) -> Option<String> {
    Some(String::from_utf8_lossy(&std::fs::read(path).ok()?).into_owned())
}

pub fn number(variable: Lookup, name: &str) -> Option<usize> {
    positive(&variable(name)?)
}

pub fn positive(text: &str) -> Option<usize> {
    text.trim().parse().ok().filter(|&count| count > 0)
}

#[cfg(test)]
pub fn table<'a>(entries: &'a [(&str, &str)]) -> impl Fn(&str) -> Option<String> + 'a {
    use std::path::Path;
    move |key| {
        let found = entries.iter().find(|(name, _)| Path::new(name) == Path::new(key));
        found.map(|(_, value)| value.to_string())
    }
}
