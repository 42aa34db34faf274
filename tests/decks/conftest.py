"""Running decks, and reading the rows of CEA's output layout."""

import re

import pytest

from thermoterm.engine.cases.deck.case import DeckCase

NUMBER = r"-?[0-9]*\.[0-9]*(?:E[-+][0-9]+)?"
SHORT_EXPONENT = re.compile(r" ?([0-9]\.([0-9]{3,4})) *?(-?[0-9]+)")


@pytest.fixture
def run_deck(tmp_path):
    def run(text, **options):
        (tmp_path / "deck.inp").write_text(text)
        return DeckCase(deck=str(tmp_path / "deck.inp"), **options).run()

    return run


@pytest.fixture
def printed_rows():
    return rows_of


def rows_of(text):
    """Return each row's numbers over all pages, as (value, size of its last digit), by its label."""
    rows, part, in_results = {}, "", False
    for line in text.splitlines():
        if re.match(r" O/F=.*%FUEL=", line):
            in_results, part = True, ""
        elif re.search(r"FITTED TO|^ O/F = |ASSUMING|ASSIGNED$|DETONATION PROP", line):
            in_results = False
        elif found := re.search(r"WITH \w+ REACTIONS|FRACTIONS$|SHOCKED GAS .*", line):
            in_results, part = True, found[0]
        elif "PARAMETERS" in line:
            part = ""
        elif in_results and part == "FRACTIONS" and re.search(r"\.[0-9]{5}   +\*?[A-Za-z]", line):
            continue  # a frozen rocket's species, three to a line
        elif in_results and (cells := _cells(line[16:])):
            page = len(rows.get(("", "T, K"), [])) + sum(
                len(v) for k, v in rows.items() if k[0][:7] == "SHOCKED" and k[1] == "T, K"
            )
            label = line[:16].strip()
            key = (f"FRACTIONS before column {page}", label) if part == "FRACTIONS" else (part, label)
            rows.setdefault(key, []).extend(cells)
    return rows


def _cells(text):
    if "E" in text:
        is_numbers = re.fullmatch(f"( +{NUMBER})+ *", f" {text}")
        return [(float(word), 0.0) for word in text.split()] if is_numbers else []
    cells = []
    for cell in filter(str.strip, re.findall(".{1,9}", text)):
        if re.fullmatch(f" *{NUMBER}", cell):
            cells.append((float(cell), 10.0 ** -len(cell.split(".")[1])))
        elif found := SHORT_EXPONENT.fullmatch(cell):
            cells.append((float(f"{found[1]}e{found[3]}"), 10.0 ** (int(found[3]) - len(found[2]))))
        else:
            return []
    return cells
