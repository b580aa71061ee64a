"""The results as HTML, JUnit XML and JSON."""

from collections.abc import Callable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import msgspec

from c2sim.certify.output.results import Results, explanation
from c2sim.templates import render


def as_html(results: Results) -> bytes:
    return render("certify/output/report.html.jinja", results=results).encode()


def as_junit(results: Results) -> bytes:
    name = f"c2sim.certify.{results.protocol}"
    counts = {
        "tests": str(len(results.scenarios)),
        "failures": str(results.count("failed")),
        "errors": "0",
        "skipped": str(results.count("not run")),
        "time": str(results.seconds),
    }
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", counts, name=name, timestamp=results.started[:19])
    SubElement(SubElement(suite, "properties"), "property", name="notice", value=results.notice)
    for outcome in results.scenarios:
        case = SubElement(suite, "testcase", name=outcome.name, time=str(outcome.seconds))
        case.set("classname", f"{name}.{outcome.feature}")
        if outcome.failure:
            failure = SubElement(case, "failure", message=outcome.failure.cause)
            failure.text = "\n".join(explanation(outcome))
        elif outcome.status == "not run":
            SubElement(case, "skipped", message="The run was interrupted")
        if outcome.driver_output:
            SubElement(case, "system-out").text = outcome.driver_output
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"


def as_json(results: Results) -> bytes:
    return msgspec.json.encode(results) + b"\n"


FORMATS: dict[str, Callable[[Results], bytes]] = {
    "html": as_html,
    "junit": as_junit,
    "json": as_json,
}
