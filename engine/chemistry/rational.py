"""Exact linear algebra on small matrices of fractions."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm

Vector = list[Fraction]
Matrix = Sequence[Sequence[Fraction]]


def row_reduce(matrix: Matrix) -> tuple[list[Vector], list[int]]:
    """Return the non-zero rows of the reduced row echelon form, and their pivot columns."""
    rows = [list(row) for row in matrix]
    pivots: list[int] = []
    for column in range(len(rows[0]) if rows else 0):
        rank = len(pivots)
        found = next((i for i in range(rank, len(rows)) if rows[i][column]), None)
        if found is not None:
            rows[rank], rows[found] = rows[found], rows[rank]
            _pivot(rows, rank, column)
            pivots.append(column)
    return rows[: len(pivots)], pivots


def null_space(matrix: Matrix, width: int) -> list[Vector]:
    """Return a basis of the x with matrix x = 0: one vector for each column that is not a pivot."""
    rows, pivots = row_reduce(matrix)
    basis = []
    for free in sorted(set(range(width)) - set(pivots)):
        vector = [Fraction(column == free) for column in range(width)]
        for row, pivot in zip(rows, pivots, strict=True):
            vector[pivot] = -row[free]
        basis.append(vector)
    return basis


def nonnegative_solution(matrix: Matrix, target: Sequence[Fraction]) -> Vector | None:
    """Return a basic x ≥ 0 with matrix x = target, if any: simplex phase one, with Bland's rule."""
    width = len(matrix[0])
    # The tableau has the target, made non-negative, as its last column, and the objective as its last row.
    rows = [[*row, b] if b >= 0 else [-x for x in (*row, b)] for row, b in zip(matrix, target, strict=True)]
    basis = list(range(width, width + len(rows)))  # one artificial variable for each row
    rows.append([sum(column, Fraction(0)) for column in zip(*rows, strict=True)])
    while (entering := _entering_column(rows[-1])) is not None:
        leaving = _leaving_row(rows[:-1], basis, entering)
        _pivot(rows, leaving, entering)
        basis[leaving] = entering
    if rows[-1][-1]:
        return None
    values = {column: row[-1] for column, row in zip(basis, rows, strict=False)}
    return [values.get(column, Fraction(0)) for column in range(width)]


def smallest_integers(vector: Sequence[Fraction]) -> list[int]:
    """Scale a non-zero vector to whole numbers with no common factor."""
    scale = lcm(*(x.denominator for x in vector))
    whole = [int(x * scale) for x in vector]
    common = gcd(*whole)
    return [x // common for x in whole]


def _entering_column(objective: Vector) -> int | None:
    return next((column for column, gain in enumerate(objective[:-1]) if gain > 0), None)


def _leaving_row(rows: list[Vector], basis: list[int], entering: int) -> int:
    """The ratio test. A tie goes to the lowest basic variable, which prevents cycling."""
    limiting = [i for i, row in enumerate(rows) if row[entering] > 0]
    return min(limiting, key=lambda i: (rows[i][-1] / rows[i][entering], basis[i]))


def _pivot(rows: list[Vector], index: int, column: int) -> None:
    lead = rows[index][column]
    rows[index] = pivot = [x / lead for x in rows[index]]
    for i, row in enumerate(rows):
        if i != index and (factor := row[column]):
            rows[i] = [x - factor * p if p else x for x, p in zip(row, pivot, strict=True)]
