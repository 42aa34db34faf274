"""The scripts are run by hand, so no other test would notice when a name that they use goes away."""

import fuzz_commands
import fuzz_formats
import fuzz_inputs
import make_screenshots
import pytest
from PIL import Image


def test_the_text_fuzzer_starts_from_valid_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, (parse, inputs) in fuzz_inputs.targets().items():
        if name in ("formula", "name"):  # they share a list of inputs, of which each refuses some
            inputs = ["Fe0.947O" if name == "formula" else "water@nasa"]
        assert parse(inputs[0]), name


def test_the_file_fuzzer_starts_from_valid_files_and_sees_a_fault(tmp_path, monkeypatch):
    for _, content in fuzz_formats.samples():
        (tmp_path / "input").write_bytes(content)
        fuzz_formats.exercise(tmp_path / "input")
    monkeypatch.setattr(fuzz_formats, "SLOW", 0)
    with pytest.raises(AssertionError, match="slow"):
        fuzz_formats.exercise(tmp_path / "input")


def test_the_command_fuzzer_reports_a_fault_once(monkeypatch, capsys):
    monkeypatch.setattr(fuzz_commands.cli, "main", lambda words: 1 / 0)
    assert fuzz_commands.fuzz([["balance", "H2 + O2 = H2O"]], seconds=0.05) == 1
    assert capsys.readouterr().out.count("ZeroDivisionError") == 1


def test_a_screenshot_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(make_screenshots, "SCENES", make_screenshots.SCENES[:1])
    monkeypatch.setattr(make_screenshots.os, "environ", dict(make_screenshots.os.environ))
    make_screenshots.main(tmp_path)
    picture = Image.open(tmp_path / make_screenshots.SCENES[0].file)
    assert picture.size == (80 * 9 + 16, 24 * 18 + 16)
    assert len(picture.getcolors()) > 4
