//! Counts what the worst rank holds and sends as the ranks grow, with threads for ranks.
//!
//!     cargo run --release --example distributed_counts -- [cubes|shuffled] [MOST_RANKS] [SIDE]
//!
//! Each rank has SIDE^3 vertices of a three-dimensional grid, and there are as many parts as ranks.
//! With `cubes` a rank's vertices are a cube. With `shuffled` they lie all over the grid. The last
//! lines project the time of the communication on more ranks.

use kmpart::distributed::{
    DistributedGraph, Options, Reduction, ThreadRank, Transport, on_threads, partition,
};
use kmpart::{Graph, Idx};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Multiplying by this prime scatters the ids.
const SCATTER: usize = 1_000_003;
/// The network of the projection.
const LATENCY_SECONDS: f64 = 2e-6;
const BYTES_PER_SECOND: f64 = 1e9;
const PROJECTED_RANKS: [u32; 2] = [1024, 8192];
/// The counts go on as they did over so many doublings of the ranks.
const FITTED_DOUBLINGS: usize = 3;

thread_local! {
    /// The heap that this rank holds, and the most that it has held.
    static HEAP: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
    /// Set while the threads imitate a network, whose memory is no rank's.
    static IS_IN_TRANSPORT: Cell<bool> = const { Cell::new(false) };
}

/// Counts each thread's heap. kmpart maps arrays from 512 KiB up itself, so they are not counted:
/// the default SIDE is small enough to have none.
struct Counting;

fn count(bytes: isize) {
    if !IS_IN_TRANSPORT.get() {
        let (held, peak) = HEAP.get();
        HEAP.set((held + bytes, peak.max(held + bytes)));
    }
}

// SAFETY: the system's allocator does all the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(start, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// A transport whose own memory is not counted.
struct Uncounted<'a>(&'a ThreadRank<'a>);

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*);)*) => { $(
        fn $name(&self, $($argument: $type),*) {
            IS_IN_TRANSPORT.set(true);
            self.0.$name($($argument),*);
            IS_IN_TRANSPORT.set(false);
        }
    )* };
}

impl Transport for Uncounted<'_> {
    fn rank(&self) -> usize {
        self.0.rank()
    }

    fn size(&self) -> usize {
        self.0.size()
    }

    forward! {
        all_reduce(values: &mut [i64], reduction: Reduction);
        exclusive_scan(values: &mut [i64]);
        broadcast(root: usize, bytes: &mut [u8]);
        all_gather(own: &[u8], lengths: &[usize], all: &mut [u8]);
        announce(told: &[(usize, u64)], heard: &mut [u64]);
        transfer(sends: &[(usize, &[u8])], receives: &mut [(usize, &mut [u8])]);
        enter_group(group: usize);
        leave_group();
    }
}

/// A grid of cubes, one for each rank.
struct Grid {
    side: usize,
    cubes: [usize; 3],
    /// A vertex's id is its place, cube by cube, times the first factor; the second undoes that.
    factors: [usize; 2],
}

impl Grid {
    fn new(ranks: usize, side: usize, is_shuffled: bool) -> Self {
        let cubes = [2, 1, 0].map(|extra| 1 << ((ranks.ilog2() + extra) / 3));
        let (n, factor) = (ranks * side.pow(3), if is_shuffled { SCATTER } else { 1 });
        let inverse = (1..n).find(|inverse| inverse * factor % n == 1).expect("SCATTER is prime");
        Self { side, cubes, factors: [factor, inverse] }
    }

    fn neighbours(&self, id: usize) -> impl Iterator<Item = usize> {
        let (side, [x, y, z], volume) = (self.side, self.cubes, self.side.pow(3));
        let place = id * self.factors[1] % (x * y * z * volume);
        let (cube, cell) = (place / volume, place % volume);
        let point = [
            cube % x * side + cell % side,
            cube / x % y * side + cell / side % side,
            cube / x / y * side + cell / side / side,
        ];
        (0..6).filter_map(move |way| {
            let (mut point, axis) = (point, way / 2);
            point[axis] = (point[axis] + way % 2 * 2).checked_sub(1)?;
            let (cube, cell) = (point.map(|at| at / side), point.map(|at| at % side));
            let place = (cube[0] + x * (cube[1] + y * cube[2])) * volume
                + cell[0]
                + side * (cell[1] + side * cell[2]);
            (cube[axis] < self.cubes[axis])
                .then_some(place * self.factors[0] % (x * y * z * volume))
        })
    }
}

/// One rank's peak heap, message bytes, messages, collective bytes and collectives.
fn measure(rank: &ThreadRank, grid: &Grid) -> [u64; 5] {
    let (own, ranks) = (grid.side.pow(3), rank.size());
    let (mut xadj, mut adjncy) = (vec![0], Vec::new());
    for id in rank.rank() * own..(rank.rank() + 1) * own {
        adjncy.extend(grid.neighbours(id).map(|other| other as Idx));
        xadj.push(adjncy.len() as Idx);
    }
    let vtxdist: Vec<Idx> = (0..=ranks).map(|rank| (rank * own) as Idx).collect();
    let graph = DistributedGraph::new(&vtxdist, Graph::new(&xadj, &adjncy));
    let (mut options, mut parts) = (Options::default(), vec![0; own]);
    options.threads = 1;
    HEAP.set((0, 0));
    let report = partition(&Uncounted(rank), &graph, ranks, &options, &mut parts);
    assert!(report.expect("the input is valid").balanced);
    let sent = rank.traffic();
    [
        HEAP.get().1 as u64,
        sent.message_bytes,
        sent.messages,
        sent.collective_bytes,
        sent.collectives,
    ]
}

/// The seconds that communication would take on so many `ranks`, from the `rows` of counts for 2, 4, 8
/// and more. A collective costs a latency for each doubling of the ranks.
fn project(rows: &[[u64; 5]], ranks: u32) -> f64 {
    let [first, .., last] = rows[rows.len() - 1 - FITTED_DOUBLINGS..] else { return 0.0 };
    let further = f64::from(ranks.ilog2()) - rows.len() as f64;
    let count = |at: usize| {
        let slope = last[at].saturating_sub(first[at]) as f64 / FITTED_DOUBLINGS as f64;
        last[at] as f64 + slope * further
    };
    // Collectives carry arrays with an entry for each rank or part.
    let collective_bytes = last[3] as f64 * f64::from(ranks >> rows.len());
    LATENCY_SECONDS * (count(2) + count(4) * f64::from(ranks.ilog2()))
        + (count(1) + collective_bytes) / BYTES_PER_SECOND
}

fn main() {
    let argument = |at: usize| std::env::args().nth(at);
    let number = |at: usize, default: usize| {
        argument(at).map_or(default, |text| text.parse().expect("a number"))
    };
    let is_shuffled = argument(1).is_some_and(|spread| spread == "shuffled");
    println!("| Ranks | Heap, KiB | Sent, KiB | Messages | In collectives, KiB | Collectives |");
    let mut rows = Vec::new();
    for ranks in (1..=number(2, 256).ilog2()).map(|bits| 1 << bits) {
        let grid = Grid::new(ranks, number(3, 20), is_shuffled);
        let counts = on_threads(ranks, |rank| measure(rank, &grid));
        let worst = |at: usize| counts.iter().map(|counts| counts[at]).max().unwrap_or(0);
        let [heap, sent, shared] = [0, 1, 3].map(|at| worst(at) / 1024);
        println!("| {ranks} | {heap} | {sent} | {} | {shared} | {} |", worst(2), worst(4));
        rows.push(std::array::from_fn(worst));
    }
    for ranks in PROJECTED_RANKS {
        if rows.len() > FITTED_DOUBLINGS && ranks >> rows.len() > 0 {
            println!("Projected on {ranks} ranks: {:.0} ms", 1e3 * project(&rows, ranks));
        }
    }
}
