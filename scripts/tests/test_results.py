"""Every accuracy of astl-plus in docs/results.md, measured again. None may drop by a point."""

from pathlib import Path

import numpy as np
import pytest

import results

PAGE = Path(__file__).resolve().parents[2] / "docs" / "results.md"


def published(section, *titles):
    text = PAGE.read_text().split(f"## {section}\n")[1]
    start = f"| {' | '.join(titles)} |"
    line = next(line for line in text.splitlines() if line.startswith(start))
    return [float(cell) for cell in line.removeprefix(start).split("|")[:-1] if "to" not in cell]


@pytest.fixture(scope="module")
def bench(binary, data, tmp_path_factory):
    return results.Bench(binary, data, tmp_path_factory.mktemp("results"))


@pytest.mark.parametrize("name", results.SETS)
def test_with_sources(bench, name):
    found = [results.means(bench.subjects(name, name), stage).mean() for stage in range(3)]
    assert np.all(found > np.array(published("With sources", f"`{name}`")[1:4]) - 1), found


@pytest.mark.parametrize(("name", "origin"), [*((name, None) for name in results.SETS), *results.CROSSED])
def test_without_sources_or_with_misleading_ones(bench, name, origin):
    found = [results.means(bench.subjects(name, origin), stage).mean() for stage in range(2)]
    expected = published("Without sources", f"`{name}`", f"`{origin}`" if origin else "none")
    assert np.all(found > np.array(expected) - 1), found


@pytest.mark.parametrize("stage", [0, 1])
def test_the_interval_covers_four_subjects_in_five(bench, stage):
    for cases in ([(name, name) for name in results.SETS], results.CROSSED):
        assert np.mean([s.coverage(stage) for case in cases for s in bench.subjects(*case)]) >= 80


def test_choices_without_sources_or_labels(bench):
    expected = published("Choices", "No sources")
    for repeats, figure in zip(results.REPEATS[:3], expected[:3], strict=True):
        assert np.mean([100 * each[:, 1].mean() for each in bench.choices(None, repeats)]) > figure - 1
