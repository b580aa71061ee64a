"""The manual's reference tables against the code."""

import re

import msgspec

from exchange.refusals import REASONS
from gateways import settings
from support.shared import ROOT


def test_rules_page_lists_every_reason():
    page = (ROOT / "docs" / "rules.md").read_text().split("## Reasons")[1]
    rows = re.findall(r"^\| `([\w-]+)` \| (.) \| ([^ |]*) ?\|", page, re.MULTILINE)
    assert rows == [(each.name, chr(each.code), each.rule) for each in REASONS.values()]


def test_configuration_page_names_every_key():
    page = (ROOT / "docs" / "configuration.md").read_text()
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", page))))
    tables = [each for each in vars(settings).values() if isinstance(each, type(msgspec.Struct))]
    keys = {field.name for table in tables for field in msgspec.structs.fields(table)}
    assert "rate_limit" in keys
    assert keys - named == set()


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((.*?)\)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
