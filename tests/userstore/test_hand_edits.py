import pytest

from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.formats.record import to_record
from thermoterm.engine.store.store import open_store
from thermoterm.engine.userstore import records, sources
from thermoterm.engine.userstore.drafts import open_draft, save_draft
from thermoterm.engine.userstore.fields import Fields, changed
from thermoterm.engine.userstore.undo import undo

BY_HAND = """\
# my file
version = 1

# above
[[substance]]   # heading
name    = 'CaTiO3(cr)'  # name
formula = "CaTiO3"
phase   = "solid"
notes = [
  "first",  # in a list
]
dfH298  = -1.0e6   # measured twice

[[substance.interval]]
exponents = [0]
T  = [298.15, 1_000]  # range
cp = [90]
h  = -1026833.5  # constant
s  = -412.78
# below
"""
COMMENTS = [line[line.index("#") :] for line in BY_HAND.splitlines() if "#" in line]


@pytest.fixture
def by_hand(user_file):
    user_file.parent.mkdir()
    user_file.write_text(BY_HAND)
    return user_file


@pytest.mark.parametrize(
    "fields",
    [
        Fields(dfH="-900"),
        Fields(notes=("second",), measured=("Cp 300 90",), fluid=("Tm=2000",)),
        Fields(Cp="80 + 0.01*T"),
        Fields(T="298.15:900", citation="me"),
    ],
)
def test_an_edit_keeps_comments_and_spelling(by_hand, fields):
    expected = changed(records.find_record("CaTiO3"), fields)
    records.edit("CaTiO3", fields)
    text = by_hand.read_text()
    assert all(comment in text for comment in COMMENTS)
    assert "name    = 'CaTiO3(cr)'  # name\nformula = \"CaTiO3\"\n" in text
    assert to_record(records.find_record("CaTiO3")) == to_record(expected)


def test_an_edit_of_inline_tables_keeps_their_comments(by_hand):
    inline = "interval = [\n  { exponents = [0], T = [200, 900], cp = [9], h = 0, s = 0 },  # inline\n]\n"
    by_hand.write_text(BY_HAND.partition("[[substance.interval]]")[0] + "fluid.Tm = 5 # dotted\n" + inline)
    records.edit("CaTiO3", Fields(Cp="1 + 2*T", fluid=("Tb=6",)))
    record = records.find_record("CaTiO3")
    assert (record.state(300).Cp, record.fluid) == (601, {"Tm": 5, "Tb": 6})
    assert "# inline" in by_hand.read_text() and "# dotted" in by_hand.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_file_saved_on_windows_keeps_its_comments(by_hand, add, encoding):
    by_hand.write_bytes(f"# заметка\n{BY_HAND}".replace("\n", "\r\n").encode(encoding))
    add("SrTiO3(s)")
    records.edit("CaTiO3", Fields(S="5"))
    text = by_hand.read_bytes().decode("cp1251" if encoding == "cp1251" else "utf-8")
    assert text.startswith("# заметка\r\n")
    assert text.count("\n") == text.count("\r\n")
    assert len(open_store("user").active[0]) == 2


def test_adding_and_removing_leave_the_rest_byte_for_byte(by_hand, add):
    add("SrTiO3(s)")
    assert by_hand.read_text().startswith(BY_HAND)
    records.remove("SrTiO3")
    assert by_hand.read_text() == BY_HAND


def test_a_damaged_record_is_reported_with_its_line_and_kept_through_other_changes(by_hand, add):
    add("SrTiO3(s)")
    by_hand.write_text(by_hand.read_text().replace("cp = [90]", "cp = [90 oops"))
    add("BaTiO3(s)")
    records.edit("SrTiO3", Fields(S="7"))
    assert "cp = [90 oops" in by_hand.read_text()
    assert pytest.approx(7) == open_store().material("SrTiO3").state(298.15).S
    assert "user.toml:17" in sources.list_sources().warnings[0]


def test_a_newer_format_is_refused_and_untouched(by_hand, add):
    by_hand.write_text(newer := BY_HAND.replace("version = 1", "version = 2"))
    with pytest.raises(DataError, match="Upgrade"):
        add("SrTiO3(s)")
    assert by_hand.read_text() == newer
    assert "Upgrade" in sources.list_sources().warnings[0]


def test_undo_keeps_what_was_edited_by_hand_elsewhere(by_hand, add):
    add("SrTiO3(s)")
    by_hand.write_text(by_hand.read_text().replace("# range", "# my range") + "# the end\n")
    assert not undo().warnings
    assert by_hand.read_text() == BY_HAND.replace("# range", "# my range") + "# the end\n"


def test_undo_sets_aside_a_hand_edit_of_the_same_record(by_hand, home):
    records.edit("CaTiO3", Fields(S="5"))
    by_hand.write_text(edited := by_hand.read_text().replace("# range", "# my range"))
    (warning,) = undo().warnings
    (kept,) = (home / "history").glob("*.toml")
    assert str(kept) in warning
    assert (kept.read_text(), by_hand.read_text()) == (edited, BY_HAND)


def test_a_record_goes_out_to_an_editor_and_back_with_its_comments(by_hand):
    draft = open_draft("CaTiO3")
    draft.path.write_text(draft.path.read_text().replace("cp = [90]", "cp = [91]  # new"))
    save_draft(draft)
    assert by_hand.read_text() == BY_HAND.replace("cp = [90]", "cp = [91]  # new")
    assert not draft.path.exists()


@pytest.mark.parametrize(
    ("old", "new"), [("phase ", "phaze "), ("[90]", "[90"), ("[[substance]]", ""), ("# above", "version = 1")]
)
def test_invalid_text_is_kept_and_offered_again(by_hand, old, new):
    draft = open_draft("CaTiO3")
    draft.path.write_text(text := draft.path.read_text().replace(old, new))
    with pytest.raises(InputError, match="Your text is kept"):
        save_draft(draft)
    again = open_draft("CaTiO3")
    assert again.resumed
    assert (again.path.read_text(), by_hand.read_text()) == (text, BY_HAND)


def test_a_draft_does_not_overwrite_a_change_made_meanwhile(by_hand):
    draft = open_draft("CaTiO3")
    records.edit("CaTiO3", Fields(S="5"))
    draft.path.write_text(draft.path.read_text().replace("[90]", "[91]"))
    with pytest.raises(DataError, match="someone else"):
        save_draft(draft)
    assert "[91]" in draft.path.read_text()
    assert pytest.approx(5) == records.find_record("CaTiO3").state(298.15).S


def test_the_text_of_a_bundled_record_becomes_an_override():
    draft = open_draft("Ar(g)")
    draft.path.write_text(draft.path.read_text().replace('phase = "gas"', 'phase = "gas"\nnotes = ["mine"]'))
    save_draft(draft)
    assert (records.find_record("Ar").source, records.find_record("Ar").notes) == ("user", ("mine",))


def test_a_damaged_source_can_be_mended_as_text(by_hand):
    by_hand.write_text(BY_HAND.replace("[90]", "[90 oops"))
    draft = open_draft(source="user")
    draft.path.write_text(draft.path.read_text().replace("[90 oops", "[90]"))
    save_draft(draft)
    assert by_hand.read_text() == BY_HAND


def test_undo_brings_back_a_removed_record_beside_later_hand_edits(by_hand, add):
    add("SrTiO3(s)", S="77")
    records.remove("SrTiO3")
    by_hand.write_text(by_hand.read_text().replace("# range", "# my range"))
    assert not undo().warnings
    assert "# my range" in by_hand.read_text()
    assert pytest.approx(77) == records.find_record("SrTiO3").state(298.15).S


def test_undo_of_a_whole_source_sets_aside_any_hand_edit(by_hand, home):
    sources.copy_source("user", "spare")
    spare = by_hand.with_name("spare.toml")
    spare.write_text(BY_HAND + "# later\n")
    (warning,) = undo().warnings
    (kept,) = (home / "history").glob("*.toml")
    assert str(kept) in warning and kept.read_text().endswith("# later\n")
    assert not spare.exists()


def test_an_emptied_value_leaves_the_file(by_hand):
    records.edit("CaTiO3", Fields(citation="a paper"))
    records.edit("CaTiO3", Fields(citation=""))
    assert "citation" not in by_hand.read_text()
    assert all(comment in by_hand.read_text() for comment in COMMENTS)


def test_a_record_that_cannot_be_edited_in_place_is_written_anew_with_its_comments(by_hand, monkeypatch):
    def refuse(text):
        raise ValueError

    monkeypatch.setattr("tomlkit.parse", refuse)
    records.edit("CaTiO3", Fields(S="5"))
    assert all(comment in by_hand.read_text() for comment in COMMENTS)
    assert pytest.approx(5) == records.find_record("CaTiO3").state(298.15).S
