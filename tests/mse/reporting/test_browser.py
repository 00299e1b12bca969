"""The report in a real browser."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.mse.reporting.hostile import SCRIPT

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
BROWSER = next(filter(None, map(shutil.which, BROWSERS)), None)

# The report allows no script, so another page looks at it through a frame.
INSPECTOR = """<!DOCTYPE html><meta charset="utf-8"><pre></pre>
<iframe src="report.html" width="1000" height="800" onload="inspect(this.contentWindow)"></iframe>
<script>
function inspect(window) {
  const page = window.document, all = selector => [...page.querySelectorAll(selector)];
  const shown = () => all(".tab > .scroll caption").filter(c => c.offsetHeight)
    .map(c => c.innerText);
  const found = {
    title: page.title,
    foreign: all("script, img").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    figures: all("figure svg").map(svg => svg.getBoundingClientRect().height),
    cut_off: all("figure svg text").filter(text => {
      const own = text.getBoundingClientRect(), room = text.closest("svg").getBoundingClientRect();
      return own.left < room.left || own.right > room.right || own.bottom > room.bottom;
    }).map(text => text.textContent),
    at_first: shown(),
  };
  page.querySelector("label[for=span-1]").click();
  found.after_a_click = shown();
  document.querySelector("pre").textContent = JSON.stringify(found).replace(
    /[<>&]/g, letter => "\\\\u00" + letter.charCodeAt(0).toString(16));
}
</script>"""


def inspected(folder):
    (folder / "inspector.html").write_text(INSPECTOR, encoding="utf-8")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    command = [
        BROWSER,
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--allow-file-access-from-files",
        f"--user-data-dir={folder / 'profile'}",
        *(["--no-sandbox"] if is_root else []),
        "--dump-dom",
        (folder / "inspector.html").as_uri(),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    return json.loads(re.search("<pre>(.*?)</pre>", done.stdout)[1])


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not on PATH")
def test_the_report_works_alone_in_a_browser(hostile, tmp_path):
    shutil.copy(hostile.folder / "report.html", tmp_path)
    found = inspected(tmp_path)
    assert found["title"].startswith(SCRIPT)
    assert found["foreign"] == 0
    assert found["overflow"] == 0
    assert len(found["figures"]) == 12
    assert min(found["figures"]) > 100
    assert found["cut_off"] == []
    assert found["at_first"] == ["Long term, 2016\N{EN DASH}2018"]
    assert found["after_a_click"] == ["Short term, 2010\N{EN DASH}2012"]
