"""The small modules at the top of the engine, on which every package relies."""

import numpy as np
import pytest

from thermoterm import DataError
from thermoterm.engine.arrays import chunks, solve_each
from thermoterm.engine.atomic import replacing, write_atomically
from thermoterm.engine.wording import counted, listed


def test_a_singular_system_leaves_the_others_solved():
    matrices = np.array([[[2.0, 0], [0, 4]], [[1, 1], [1, 1]]])
    solution = solve_each(matrices, np.ones((2, 2, 1)))
    assert solution[0].ravel().tolist() == [0.5, 0.25]
    assert np.isnan(solution[1]).all()


def test_chunks_cover_every_row_once():
    assert chunks(10, 3, 12) == [slice(0, 3), slice(3, 6), slice(6, 10)]
    assert chunks(2, 100, 1) == [slice(0, 1), slice(1, 2)]
    assert chunks(0, 3, 12) == []


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    path = tmp_path / "result.csv"
    path.write_text("old")
    with pytest.raises(DataError, match="No space left"), replacing(path) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("result.csv", "old")]


def test_a_write_keeps_the_link_and_the_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_atomically(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_wording():
    assert (listed("abc", most=3), listed("abcd", most=2)) == ("a, b, c", "a, b and 2 more")
    assert (counted(1, "row"), counted(0, "row"), counted(1200, "row")) == ("1 row", "0 rows", "1,200 rows")
