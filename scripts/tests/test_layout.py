"""No two modules of a crate import each other, directly or in a longer circle.

A parent and its own children are exempt. A name counts where it is defined, so passing it through a
parent's `use` hides nothing. Modules are compared with their siblings, each with all that it contains.
"""

import graphlib
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import pytest

CRATES = Path(__file__).resolve().parents[2] / "crates"

# A module's names from the crate's root, or a path as it is written.
Names = tuple[str, ...]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)
UNIT_TESTS = re.compile(r"^#\[cfg\(test\)\]\nmod \w+ \{.*?^\}", re.DOTALL | re.MULTILINE)
USE = re.compile(r"\buse\s+([^;]+);")
INNERMOST_GROUP = re.compile(r"([\w:]*)\{([^{}]*)\}")


def read_modules(source: Path) -> dict[Names, str]:
    """Each module's code, without its comments, literals and unit tests."""
    modules: dict[Names, str] = {}
    for file in sorted(source.rglob("*.rs")):
        names = file.relative_to(source).with_suffix("").parts
        if "tests" not in names:
            code = UNIT_TESTS.sub("", COMMENT_OR_LITERAL.sub("", file.read_text(encoding="utf-8")))
            module = names[:-1] if names[-1] == "mod" or names in [("lib",), ("main",)] else names
            modules[module] = modules.get(module, "") + code
    return modules


def imports(code: str) -> Iterator[tuple[str, Names]]:
    """The name and the path of all that the code's `use` declarations bring in."""
    for declaration in USE.findall(code):
        tree = re.sub(r"\s+", "", re.sub(r"\s+as\s+", "=", declaration))
        while group := INNERMOST_GROUP.search(tree):
            leaves = ",".join(group[1] + leaf for leaf in group[2].split(",") if leaf)
            tree = tree[: group.start()] + leaves + tree[group.end() :]
        for leaf in tree.split(","):
            path, _, alias = leaf.partition("=")
            names = tuple(path.removesuffix("::self").split("::"))
            yield alias or names[-1], names


def home(modules: dict[Names, str], module: Names, path: Names) -> Names | None:
    """The module that defines what `path` means in `module`, or None if another crate does."""
    for at, name in enumerate(path):
        if name == "crate":
            module = ()
        elif name == "super":
            module = module[:-1]
        elif (*module, name) in modules:
            module = (*module, name)
        elif name != "self":
            imported = dict(imports(modules[module])).get(name)
            if imported and imported[0] != name:
                return home(modules, module, imported + path[at + 1 :])
            return module if at > 0 else None
    return module


def circle(source: Path) -> list[str]:
    """The imports that form one circle among a crate's modules, if there is any."""
    modules = read_modules(source)
    graph: dict[Names, dict[Names, str]] = {}
    for module, code in modules.items():
        inline = [tuple(path.split("::")) for path in re.findall(r"\w+(?:::\w+)+", USE.sub("", code))]
        for path in [path for _, path in imports(code)] + inline:
            other = home(modules, module, path) or ()
            differ = [depth for depth, (a, b) in enumerate(zip(module, other, strict=False), 1) if a != b]
            if differ:
                reason = f"{'::'.join(module)} uses {'::'.join(path)}"
                graph.setdefault(module[: differ[0]], {}).setdefault(other[: differ[0]], reason)
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return [graph[user][used] for used, user in pairwise(error.args[1])]
    return []


@pytest.mark.parametrize("crate", sorted(source.parent.name for source in CRATES.glob("*/src")))
def test_no_modules_import_each_other(crate: str) -> None:
    found = circle(CRATES / crate / "src")
    assert not found, "; ".join(found)


@pytest.mark.parametrize(
    ("code", "length"),
    [
        ("use crate::{a::{self, A}, Root};", 2),
        ("use crate::Exported;", 2),
        ("fn f() { super::super::a::g() }", 2),
        ("use crate::c::C as Renamed;", 3),
        ('use super::B; // crate::a::A\nconst TEXT: &str = "crate::a::A";', 0),
        ("#[cfg(test)]\nmod tests {\n    use crate::a::A;\n}", 0),
    ],
)
def test_a_circle_is_found_however_it_is_written(tmp_path: Path, code: str, length: int) -> None:
    (tmp_path / "b").mkdir()
    for name, text in {
        "lib.rs": "mod a; mod b; mod c; pub use a::A as Exported; struct Root;",
        "a.rs": "use crate::b::B; pub struct A;",
        "b/mod.rs": "mod child; use child::f; pub struct B;",
        "b/child.rs": code,
        "c.rs": "use crate::a::A; pub struct C;",
    }.items():
        (tmp_path / name).write_text(text)
    assert len(circle(tmp_path)) == length
