//! How many threads a call may use when its caller does not say.

/// The number of cores that are really ours.
pub fn default_threads() -> usize {
    std::env::var("KMPART_THREADS")
        .ok()
        .and_then(|value| value.trim().parse().ok())
        .filter(|&count| count > 0)
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}
