"""The manual's reference tables against the code."""

import re

import msgspec
import pytest

from exchange.refusals import REASONS
from gateways import feed_settings, settings
from gateways.control.routes import ROUTES
from gateways.control.views import VIEWS
from support.shared import ROOT


def test_reasons_page_lists_every_reason():
    page = (ROOT / "docs" / "reasons.md").read_text()
    rows = [row.split("|")[1:-1] for row in page.splitlines() if row.startswith("| `")]
    assert [[cell.strip() for cell in row] for row in rows] == [
        [f"`{each.name}`", chr(each.code), each.rule, f"{each.text}.", each.advice]
        for each in REASONS.values()
    ]


def test_control_page_names_every_request():
    page = (ROOT / "docs" / "control-api.md").read_text()
    requests = {*ROUTES, *(("GET", path) for path in VIEWS)}
    assert set(re.findall(r"`([A-Z]+) (/\S+?)`", page)) == requests


@pytest.mark.parametrize(
    ("module", "name", "sample"),
    [
        (settings, "configuration.md", "rate_limit"),
        (feed_settings, "udp.md", "mapping_lap"),
    ],
)
def test_configuration_pages_name_every_key(module, name, sample):
    page = (ROOT / "docs" / name).read_text()
    prose = re.sub(r"(?s)```.*?```", "", page)
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", prose))))
    tables = [each for each in vars(module).values() if isinstance(each, type(msgspec.Struct))]
    if module is feed_settings:  # a feed's own keys are with the other tables'
        tables.remove(feed_settings.FeedSettings)
    keys = {field.encode_name for table in tables for field in msgspec.structs.fields(table)}
    assert sample in keys
    assert keys - named == set()


def test_local_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https://)(.*?)\)", page.read_text()):
            path, _, anchor = target.partition("#")
            linked = page.parent / path if path else page
            text = "" if linked.is_dir() else linked.read_text()
            headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert not anchor or anchor in anchors, (page.name, target)
