//! The thresholds on which steps depend, each with what it trades.

use super::recipe::Condition::{self, *};

/// A coarse level may pass on ten typical vertices of overload in each block. Annealing works them
/// off on the next one at less cost than the balancer would on this one, unless the boundary is as
/// short as a tree's: there, only a cluster can move a whole branch.
pub const FAR_FROM_BALANCE: Condition = OverloadAbove { per_block: 10.0, boundary_share: 0.03 };
/// Without room, a boundary improves only by exchanges, which take many sweeps.
pub const NO_ROOM: Condition = RoomUpTo(0.005);

/// The levels whose boundary is nearly as long as the input's.
pub const NEXT_TO_INPUT: Condition = ShrunkUpTo(10);
/// Larger blocks rarely get new strays, and take too long to pass their weight on.
pub const SMALL_BLOCKS: Condition = BlockSizeUpTo(250);
/// On coarser levels than these, minimum cuts find little that the next level would not.
pub const FINE_LEVEL: Condition = ShrunkUpTo(16);

/// Without regions annealing runs on one thread, which only small levels afford.
pub const ONE_TASK_SUFFICES: Condition = LevelArcsUpTo(80_000);

/// Two blocks can always share out what flattening their face has moved.
pub const BISECTION: Condition = BlocksUpTo(2);
/// Among more blocks, restoring the balance nearly always costs more than flat faces gain.
pub const FEW_FACES: Condition = BlocksUpTo(32);
/// With so little room, in a call or on a level, weight must travel far along the boundaries. Prices
/// then drive most moves, and annealing in lockstep cuts more.
pub const SCARCE_IMBALANCE: f64 = 0.01;
pub const SCARCE_ROOM: Condition = RoomUpTo(SCARCE_IMBALANCE);
