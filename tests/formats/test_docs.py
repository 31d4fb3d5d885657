import re
from dataclasses import fields

from steadymatch.formats.shared.options import FileOptions
from tests.servers import ROOT


def test_every_option_and_warning_is_on_the_files_page():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("steadymatch/formats/**/*.py"))
    warnings = re.findall(r'Notice\("(\w+)"', source)
    page = (ROOT / "docs/files.md").read_text("utf-8")
    names = [*warnings, *(option.name for option in fields(FileOptions))]
    assert len(warnings) >= 10
    assert [name for name in names if f"`{name}`" not in page] == []
