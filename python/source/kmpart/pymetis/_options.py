"""METIS's options and constants as pymetis spells them, and their meaning in kmpart's keywords."""

from enum import IntEnum, IntFlag
from typing import Any

from .._options import Deliberate

DEFAULT = -1


class OptionKey(IntEnum):
    """The positions in METIS 5.1's options array."""

    PTYPE, OBJTYPE, CTYPE, IPTYPE, RTYPE, DBGLVL, NITER, NCUTS, SEED, NO2HOP = range(10)
    MINCONN, CONTIG, COMPRESS, CCORDER, PFACTOR, NSEPS, UFACTOR, NUMBERING = range(10, 18)
    HELP, TPWGTS, NCOMMON, NOOUTPUT, BALANCE, GTYPE, UBVEC = range(18, 25)


class OPType(IntEnum):
    """METIS's operations."""

    PMETIS, KMETIS, OMETIS = range(3)


class PType(IntEnum):
    """Values of `ptype`, which sets the default imbalance of `part_mesh`."""

    RB, KWAY = range(2)


class GType(IntEnum):
    """Whether `part_mesh` splits the elements or the nodes."""

    DUAL, NODAL = range(2)


class ObjType(IntEnum):
    """Values of `objtype`."""

    CUT, VOL, NODE = range(3)


class CType(IntEnum):
    """Values of `ctype`, which has no effect."""

    RM, SHEM = range(2)


class IPType(IntEnum):
    """Values of `iptype`, which has no effect."""

    GROW, RANDOM, EDGE, NODE, METISRB = range(5)


class RType(IntEnum):
    """Values of `rtype`, which has no effect."""

    FM, GREEDY, SEP2SIDED, SEP1SIDED = range(4)


class DebugLevel(IntFlag):
    """Bits of `dbglvl`, which has no effect."""

    INFO, TIME, COARSEN, REFINE, IPART = 1, 2, 4, 8, 16
    MOVEINFO, SEPINFO, CONNINFO, CONTIGINFO, MEMORY = 32, 64, 128, 256, 2048


NAMES = frozenset(key.name.lower() for key in OptionKey)


class Options:
    """METIS's options as integer attributes, such as `Options(seed=1, ufactor=10, contig=1)`.

    Each is named as in `OptionKey`, in lower case, and -1 means its default.
    """

    def __init__(self, **options: int) -> None:
        for name, value in options.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> int:
        if name not in NAMES:
            raise AttributeError(f"METIS has no option {name!r}")
        return DEFAULT

    def __setattr__(self, name: str, value: int) -> None:
        if name not in NAMES:
            raise AttributeError(f"METIS has no option {name!r}")
        if not isinstance(value, int):
            raise TypeError(f"{name} must be an int, not {type(value).__name__}")
        super().__setattr__(name, int(value))

    def __repr__(self) -> str:
        return f"Options({', '.join(f'{name}={value}' for name, value in vars(self).items())})"

    def set_defaults(self) -> None:
        """Sets every option to -1."""
        vars(self).clear()


def value(options: Options, name: str, default: int, most: int = 2**32 - 1) -> int:
    given: int = getattr(options, name)
    if not DEFAULT <= given <= most:
        raise ValueError(f"options.{name} = {given} must be from 0 to {most}, or -1")
    return default if given == DEFAULT else given


def shared_keywords(options: Options, default_ufactor: int) -> dict[str, Any]:
    return {
        "imbalance": Deliberate(value(options, "ufactor", default_ufactor) / 1000),
        "max_rounds": value(options, "niter", DEFAULT, 2**31 - 1),
        "seed": 0 if options.seed == DEFAULT else options.seed % 2**64,
        # METIS does not check that a graph is symmetric, so its callers' graphs may not be.
        "symmetrize": True,
    }


def partition_keywords(options: Options, recursive: bool) -> dict[str, Any]:
    """METIS's two schemes differ here only in their default imbalance."""
    default_ufactor = 1 if recursive else 30
    is_volume = value(options, "objtype", ObjType.CUT, ObjType.VOL) == ObjType.VOL
    return shared_keywords(options, default_ufactor) | {
        "objective": "volume" if is_volume else "cut",
        "contiguous": value(options, "contig", 0, 1),
        "minimize_neighbours": value(options, "minconn", 0, 1),
        "attempts": value(options, "ncuts", 1),
    }


def order_keywords(options: Options) -> dict[str, Any]:
    return shared_keywords(options, 200) | {
        "compress": value(options, "compress", 1, 1),
        "order_components": value(options, "ccorder", 0, 1),
        "prune_factor": value(options, "pfactor", 0),
        "separator_attempts": value(options, "nseps", 1),
    }
