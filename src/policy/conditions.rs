//! The thresholds on which steps depend, each with what it trades.

use super::recipe::Condition::{self, *};

/// Up to this many edge ends, the small levels are most of the work, and get less of it.
pub const SMALL_MESH_ARCS: usize = 200_000;
/// Up to this many, there are so few levels that each must be gentle and well refined.
pub const TINY_MESH_ARCS: usize = 16_000;
/// From this many parts on, most of a mesh is boundary, and time spent on it pays best.
pub const MANY_PARTS: usize = 1024;

/// A coarse level may pass on ten typical vertices of overload in each block. Annealing works them
/// off on the next one at less cost than the balancer would on this one, unless the boundary is as
/// short as a tree's: there, only a cluster can move a whole branch.
pub const FAR_FROM_BALANCE: Condition = OverloadAbove { per_block: 10.0, boundary_share: 0.03 };
/// Such an input affords FM on the whole boundary of every level.
pub const SMALL_INPUT: Condition = InputArcsUpTo(1_000_000);
/// Such a lattice has too few levels to leave the planes to them.
pub const SMALL_LATTICE: Condition = InputArcsUpTo(SMALL_MESH_ARCS);
/// Without room, a boundary improves only by exchanges, which take many sweeps.
pub const NO_ROOM: Condition = RoomUpTo(0.005);

/// The levels whose boundary is nearly as long as the input's.
pub const NEXT_TO_INPUT: Condition = ShrunkUpTo(10);
/// On coarser levels than these, minimum cuts find little that the next level would not.
pub const FINE_LEVEL: Condition = ShrunkUpTo(16);
/// In a denser graph minimum cuts cost much, and find little that single moves do not.
pub const FLOWS_PAY: Condition = LevelDegreeUpTo(18);
/// Here minimum cuts gain more than further sweeps of annealing would in the same time.
pub const SPARSE: Condition = LevelDegreeUpTo(10);
/// Here single moves find so little that even the `fast` preset needs minimum cuts.
pub const VERY_SPARSE: Condition = LevelDegreeUpTo(4);

/// Without regions annealing runs on one thread, which only small levels afford.
pub const ONE_TASK_SUFFICES: Condition = LevelArcsUpTo(80_000);

/// A boundary this short is worth minimum cuts in a dense mesh too, since their cost follows it.
pub const SHORT_BOUNDARY: Condition = BoundaryUpTo(0.05);
/// Two blocks can always share out what flattening their face has moved.
pub const BISECTION: Condition = BlocksUpTo(2);
/// Among more blocks, restoring the balance nearly always costs more than flat faces gain.
pub const FEW_FACES: Condition = BlocksUpTo(32);
/// With so little room, prices drive most moves, and annealing in lockstep cuts more.
pub const SCARCE_ROOM: Condition = RoomUpTo(0.01);
