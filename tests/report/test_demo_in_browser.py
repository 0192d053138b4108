import json
import os
import re
import shutil
import subprocess

import pytest

from tests.report.reading import notation_in, pages

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("demo")]

# Loads the report in a frame, and writes what the browser made of it into this page.
PROBE = """<iframe src="%s" width="%d" height="800" onload="
  const page = this.contentDocument;
  document.body.textContent = JSON.stringify({
    headings: [...page.querySelectorAll('h2')].map(h => h.innerText),
    drawn: [...page.querySelectorAll('figure > :first-child')].map(f => f.getBoundingClientRect().height > 100),
    requests: this.contentWindow.performance.getEntriesByType('resource').map(r => r.name),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    text: page.querySelector('#constants').innerText})"></iframe>"""


def test_index_links_every_campaign(demo):
    folder, reports = demo
    links = re.findall(r'<li><a href="([^"]+)"', (folder / "index.html").read_text(encoding="utf-8"))
    assert links == [
        f"{name}/index.html"
        for name in ("c45", "simulated-notches", "simulated-strain-life", "simulated-two-step", "superalloy", "ti6al4v")
    ]
    assert all((folder / link).is_file() for link in links)
    assert [name for name, report in reports.items() if report["simulated"]] == [
        "simulated-notches",
        "simulated-strain-life",
        "simulated-two-step",
    ]
    assert all(report["citation"] and report["limits"] for report in reports.values())


def test_titanium_is_reported_ratio_by_ratio(demo):
    lines = [result for result in demo[1]["ti6al4v"]["results"] if result["method"] == "lines"]
    assert {result["subject"]: result["counts"]["rows"] for result in lines} == {
        "strain ratio -1": 12,
        "strain ratio -inf": 14,
        "strain ratio 0": 11,
    }


@pytest.mark.parametrize(("name", "width", "expected"), [("superalloy", 1200, "5.96"), ("c45", 375, "0.76")])
def test_report_opens_offline_in_chromium(demo, tmp_path, name, width, expected):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if browser is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    shutil.copy(demo[0] / name / "index.html", tmp_path)
    (tmp_path / "probe.html").write_text(PROBE % ("index.html", width))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --allow-file-access-from-files --virtual-time-budget=5000 --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "probe.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    seen = json.loads(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1])
    assert seen["headings"][:2] == ["Constants", "Warnings"]
    assert len(seen["drawn"]) >= 2
    assert all(seen["drawn"])
    assert [address for address in seen["requests"] if not address.startswith("data:")] == []
    assert seen["overflow"] == 0
    assert expected in seen["text"]


def test_the_demos_datasheets_are_short_and_in_plain_words(demo):
    folder, reports = demo
    assert {name: notation_in(folder / name) for name in reports} == {name: [] for name in reports}
    assert (len(pages(folder / "c45")) <= 6, len(pages(folder / "superalloy")) <= 3) == (True, True)
    assert reports["superalloy"]["finding"] in pages(folder / "superalloy")[0]


def test_the_simulated_strain_life_campaign_gives_back_its_constants(demo):
    found = demo[1]["simulated-strain-life"]["results"][0]["parameters"]
    true = {"sigma_f": 1100, "b": -0.09, "epsilon_f": 0.6, "c": -0.6, "n": 0.15, "K": 1100 / 0.6**0.15}
    assert {name: found[name]["value"] for name in true} == pytest.approx(true, rel=0.15)
