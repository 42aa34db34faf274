"""Fields and their boundaries, as parts of a report."""

import math
from collections.abc import Iterable, Sequence

from thermoterm.engine.report import Axis, Column, Point, Region, Series, Table


def regions_by_name(polygons: Iterable[tuple[str, Sequence[Point]]]) -> list[Region]:
    grouped: dict[str, list[Sequence[Point]]] = {}
    for name, polygon in polygons:
        grouped.setdefault(name, []).append(polygon)
    return [Region(name, own) for name, own in grouped.items()]


def edges(paths: Iterable[Sequence[Point]]) -> Series:
    points = [point for path in paths for point in (*path, (math.nan, math.nan))]
    return Series("boundaries", [x for x, _ in points], [y for _, y in points], "edge")


def corner_table(regions: Sequence[Region], x: Axis, y: Axis) -> Table:
    """List the corners of each outline in order, for another program to draw."""
    outlines = [(region.name, polygon) for region in regions for polygon in region.polygons]
    rows = [(name, number, *point) for number, (name, polygon) in enumerate(outlines, 1) for point in polygon]
    headings = (("region", ""), ("outline", ""), (x.name, x.unit), (y.name, y.unit))
    return Table([Column(name, [row[k] for row in rows], unit) for k, (name, unit) in enumerate(headings)])


def extent_columns(regions: Sequence[Region], x: Axis, y: Axis, digits: str) -> list[Column]:
    """Name each region, with how far it reaches along each axis."""
    columns = [Column("stable", [region.name for region in regions])]
    for k, axis in enumerate((x, y)):
        for heading, end in (("min", min), ("max", max)):
            values = [end(point[k] for polygon in region.polygons for point in polygon) for region in regions]
            columns.append(Column(f"{heading} {axis.name.removesuffix('/bar')}", values, axis.unit, digits))
    return columns
