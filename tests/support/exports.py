"""`c2sim export`, in this process."""

import json

from typer.testing import CliRunner

from c2sim.cli.app import app


def export(*arguments):
    return CliRunner().invoke(app, ["export", *map(str, arguments)], catch_exceptions=False)


def exported(what, state, *options):
    result = export(what, state, "--format", "jsonl", *options)
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


def archived_days(sim):
    folder = sim.state / "archive"
    assert CliRunner().invoke(app, ["archive", str(sim.state)]).exit_code == 0
    return sorted(folder.iterdir())
