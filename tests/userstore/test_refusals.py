"""Changes that cannot be made: each is explained, and leaves the store as it was."""

import pytest

from thermoterm.engine.errors import DataError, InputError
from thermoterm.engine.userstore import journal, records, sources
from thermoterm.engine.userstore.drafts import open_draft, save_draft
from thermoterm.engine.userstore.fields import Fields
from thermoterm.engine.userstore.undo import last_change, undo


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["import", "nowhere.dat"], "no file or folder called 'nowhere.dat'"),
        (["db", "remove"], "Name a substance or a source"),
        (["db", "copy", "nasa"], "Give a name for the copy"),
        (["db", "remove", "nasa"], "bundled source"),
        (["db", "list", "nas"], "Did you mean nasa"),
        (["db", "add", " ", "--dfH", "1"], "formula and phase"),
    ],
)
def test_bad_commands(cli, arguments, message):
    outcome = cli(*arguments)
    assert outcome.status == 2 and message in outcome.err
    assert last_change() is None


def test_a_name_of_both_a_source_and_a_substance_is_not_guessed(cli, add):
    add(source="CaTiO3")
    outcome = cli("db", "remove", "CaTiO3")
    assert outcome.status == 2 and "both a source and a substance" in outcome.err
    assert records.find_record("CaTiO3", "CaTiO3").name == "CaTiO3(cr)"


def test_a_store_that_cannot_be_made_is_reported(home, add):
    (home / "sources").write_text("a file in place of the folder")
    with pytest.raises(DataError, match="Cannot write to the store"):
        add()


def test_a_writer_gives_up_on_a_lock_that_is_never_released(home, add, user_file, monkeypatch):
    from filelock import FileLock

    monkeypatch.setattr(journal, "_LOCK_SECONDS", 0)
    with FileLock(home / "store.lock"), pytest.raises(DataError, match="Another thermoterm is writing"):
        add()
    assert not user_file.exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [(b"CaTiO3", b"CaTiO4", "damaged"), (b'{"version": 1', b'{"version": 3', "newer thermoterm")],
)
def test_a_step_that_cannot_be_trusted_is_not_undone(add, user_file, old, new, message):
    add()
    add("SrTiO3(s)")
    before, step = user_file.read_bytes(), journal.steps()[0].path
    step.write_bytes(step.read_bytes().replace(old, new))
    with pytest.raises(DataError, match=message):
        undo()
    assert user_file.read_bytes() == before


def test_the_text_of_a_source_does_not_overwrite_a_change_made_meanwhile(add, user_file):
    add()
    draft = open_draft(source="user")
    draft.path.write_text(draft.original + "# mine\n")
    add("SrTiO3(s)")
    with pytest.raises(DataError, match="someone else"):
        save_draft(draft)
    assert "SrTiO3" in user_file.read_text() and "# mine" in draft.path.read_text()
    assert sources.list_sources().drafts == [draft.path]


def test_an_emptied_draft_is_dropped(add):
    add()
    draft = open_draft("CaTiO3")
    draft.path.write_text("")
    assert save_draft(draft).description == "Nothing changed in CaTiO3(cr)"
    assert not draft.path.exists() and len(journal.steps()) == 1


def test_the_range_of_a_table_is_not_edited(request):
    sources.import_file(request.config.rootpath / "tests/formats/samples/janaf-gas.txt", "table")
    (substance,) = sources.list_substances("table").substances()
    with pytest.raises(InputError, match="that of its table"):
        records.edit(substance.name, Fields(T="300:400"), "table")
