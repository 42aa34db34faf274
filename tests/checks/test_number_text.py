"""A replaced number keeps the style of the old one, and in fixed columns nothing else moves."""

import pytest

from thermoterm.engine.checks.fixes.number_text import locate, replacement
from thermoterm.engine.checks.misprints import lone_number

REST = " 0.20000000E+01" * 3 + "    2"


@pytest.mark.parametrize(
    ("line", "old", "new", "expected"),
    [
        (
            "0.100000000E+010.123456789E+04" + REST,
            1234.56789,
            -1234.56789,
            "0.100000000E+01-.123456789E+04" + REST,
        ),
        ("1.000000000E+001.234500000E+03" + REST, 1234.5, -1234.5, "1.000000000E+00-1.23450000E+03" + REST),
        (
            " 1.00000000E+00  .12345678E+04" + REST,
            1234.5678,
            12.345678,
            " 1.00000000E+00  .12345678E+02" + REST,
        ),
        ("a = [1.5, 2.50e-3, 7]", 0.0025, 25.0, "a = [1.5, 2.50e+1, 7]"),
        ("CO;28,01;-110,53", -110530.0, -11053.0, "CO;28,01;-11,053"),
    ],
)
def test_replacement(line, old, new, expected):
    edit = lone_number("x", old, "g")._replace(new=new)
    _, start, end, text = replacement(line, locate([line], 1, edit), edit)
    assert line[:start] + text + line[end:] == expected


def test_a_number_in_a_comment_is_passed_over():
    [token] = locate(["! was 2.5", "# 2.5", "x 2.5"], 1, lone_number("x", 2.5, "g"))
    assert token.line == 3
