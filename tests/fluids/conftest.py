import pytest


@pytest.fixture
def benzene_xml(request):
    return (request.path.parent / "benzene.xml").read_text()


@pytest.fixture
def source_file(tmp_path):
    """Write a source with one gas, given the lines of its record and of its fluid table."""

    def write(fluid, record=""):
        path = tmp_path / "mine.toml"
        head = '[[substance]]\nname = "mine(g)"\nformula = "C6H6"\nphase = "gas"\n'
        path.write_text(f"{head}{record}\n[substance.fluid]\n{fluid}\n")
        return path

    return write
