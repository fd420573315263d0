"""The package keeps up with include/kmpart.h."""

import ctypes
import inspect
import re
import subprocess
from pathlib import Path

import pytest

import kmpart
from kmpart import _library, _partition, _structs

HEADER = Path(__file__).parents[2] / "include" / "kmpart.h"
STRUCTS = {
    "kmp_graph": _structs.Graph32,
    "kmp_mesh": _structs.Mesh32,
    "kmp_options": _structs.Options,
    "kmp_order_options": _structs.OrderOptions,
    "kmp_result": _structs.Result,
    "kmp_evaluation": _structs.Evaluation,
    "kmp_fill": _structs.Fill,
}
PLUMBING = {"size", "progress_data", "nlevels", "reserved", "reserved2"}
CALLS = [
    (kmpart.partition, "options"),
    (kmpart.partition_mesh, "options"),
    (kmpart.order, "order_options"),
]


def fields(struct):
    body = re.search(rf"struct {struct} {{(.*?)}} {struct};", HEADER.read_text(), re.S)[1]
    return re.findall(r"(\w+)(?:\[\d+\])?;", re.sub(r"/\*.*?\*/", "", body, flags=re.S))


def test_the_structs_have_the_layout_of_the_header():
    checks = []
    for name, struct in STRUCTS.items():
        checks.append(f"sizeof({name}) == {ctypes.sizeof(struct)}")
        for field in fields(name):
            ours = getattr(struct, field)
            checks.append(f"offsetof({name}, {field}) == {ours.offset}")
            checks.append(f"sizeof((({name} *)0)->{field}) == {ours.size}")
    source = "".join(f'_Static_assert({check}, "{check}");\n' for check in checks)
    command = ["cc", "-fsyntax-only", "-include", HEADER, "-xc", "-"]
    subprocess.run(command, input=source, text=True, check=True)


@pytest.mark.parametrize(("function", "struct"), CALLS)
def test_every_option_is_a_keyword_with_the_native_default(function, struct):
    keywords = inspect.signature(function).parameters
    defaults = getattr(_library.load(32), struct)()
    for field in set(fields(f"kmp_{struct}")) - PLUMBING:
        assert f" {field}: " in function.__doc__ + kmpart.partition.__doc__
        if isinstance(keywords[field].default, int | float):
            assert keywords[field].default == getattr(defaults, field), field


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ({"preset": "fast", "attempts": 3}, {"preset": 1, "attempts": 3, "max_rounds": -1}),
        ({"preset": "strong", "max_rounds": 0}, {"preset": 2, "max_rounds": 0}),
        ({"minimize_neighbours": True, "threads": 5}, {"minimize_neighbours": 1, "threads": 5}),
    ],
)
def test_options_whose_effect_is_subtle_reach_the_struct(monkeypatch, keywords, expected):
    seen = []
    monkeypatch.setattr(_partition, "watch", lambda *_, options, progress: seen.append(options))
    kmpart.partition(([0], []), 2, **keywords)
    assert {name: getattr(seen[0], name) for name in expected} == expected
