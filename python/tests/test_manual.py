import re

import pytest
from conftest import ROOT, command

PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in page.read_text()
]


@pytest.mark.filterwarnings("error::netsim.NetsimWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_of_the_manual_runs_and_prints(page, capsys):
    text, names = page.read_text(), {"__name__": "__main__"}
    command("solve", "house.json", "--weather=greensboro.csv")
    for example in re.findall(r"^netsim example (\w+)$", text, re.MULTILINE):
        command("example", example)
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(compile(block, page.name, "exec"), names)
    assert capsys.readouterr().out
