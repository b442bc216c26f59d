import re
import subprocess

import pytest

from tests.support.browser import CHROMIUM, FLAGS, needs
from tests.support.jobs import JOBS, cli

# Added to a copy of the sheet, laid out as wide as the printable part of A4, which is narrower than Letter's.
PROBE = """<style>body { width: 184mm; padding: 0 !important; }</style><script>
const edge = document.body.getBoundingClientRect().right + 1;
const all = (selector) => [...document.querySelectorAll(selector)];
const spilling = [
  ...all("td, th, svg, p, li").filter((each) => each.getBoundingClientRect().right > edge),
  ...all("td, th").filter((each) => each.scrollWidth > each.clientWidth + 1),
];
const drawn = all(".windows circle").filter((each) => each.getBoundingClientRect().width > 2);
document.title = `spilling ${spilling.length}, windows ${drawn.length}`;
</script>"""


@needs(CHROMIUM)
@pytest.mark.parametrize(
    ("job", "changes", "tools"),
    [("line", ["--set", "heads.boring.tools.bore-47.life.parts=1e6"], 25), ("cnc-line", [], 21)],
)
def test_sheet_fits_the_page_and_prints(job, changes, tools, tmp_path):
    def chromium(*arguments):
        command = [CHROMIUM, *FLAGS, f"--user-data-dir={tmp_path / 'profile'}", *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout

    sheet, probed, pdf = tmp_path / "sheet.html", tmp_path / "probed.html", tmp_path / "sheet.pdf"
    assert cli("solve", JOBS / f"{job}.yaml", *changes, "--output", sheet).exit_code == 0
    probed.write_bytes(sheet.read_bytes() + PROBE.encode())
    assert f"<title>spilling 0, windows {tools}</title>" in chromium("--dump-dom", probed.as_uri())
    chromium(f"--print-to-pdf={pdf}", sheet.as_uri())
    assert 4 <= len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) <= 9
