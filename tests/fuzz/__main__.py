"""Runs a harness under atheris. See scripts/fuzz."""

import importlib
import json
import os
import queue
import sys
import threading
from pathlib import Path

import atheris

from support.shared import ROOT

_TIMEOUT_S = 60  # of one input


class Runs:
    """libFuzzer calls with one input at a time, and a harness asks for the next of its run."""

    def __init__(self, harness, failure):
        self._harness, self._failure = harness, failure
        self._inputs, self._outcomes = queue.SimpleQueue(), queue.SimpleQueue()
        self._run = []
        threading.Thread(target=self._work, daemon=True).start()

    def take(self, data):
        self._inputs.put(data)
        if (error := self._outcomes.get()) is not None:
            self._failure.write_text(json.dumps([each.hex() for each in self._run]))
            print(f"To see it again: scripts/fuzz {sys.argv[1]} {self._failure}", file=sys.stderr)
            raise error

    def _work(self):
        try:
            while True:
                self._harness.check(self._next_run())
                self._outcomes.put(None)
        except Exception as error:
            self._outcomes.put(error)

    def _next_run(self):
        self._run = []
        for _ in range(self._harness.INPUTS_PER_RUN):
            if self._run:
                self._outcomes.put(None)
            self._run.append(self._inputs.get())
            yield self._run[-1]


def main(target, seconds):
    with atheris.instrument_imports(include=["c2sim", "exchange", "gateways", "protocols"]):
        harness = importlib.import_module(f"fuzz.{target}")
    if not seconds.isdigit():
        harness.check(map(bytes.fromhex, json.loads(Path(seconds).read_text())))
        return
    home = ROOT / ".fuzz" / target
    corpus = home / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(harness.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    words = ["".join(f"\\x{byte:02x}" for byte in word) for word in harness.WORDS]
    (home / "words").write_text("".join(f'"{word}"\n' for word in words))
    options = {"max_total_time": seconds, "timeout": _TIMEOUT_S, "dict": home / "words"}
    options |= {"artifact_prefix": f"{home}{os.sep}", "print_final_stats": 1}
    options |= {"keep_seed": 1}  # the journal's all make the same folder, so they cover the same
    arguments = [f"-{name}={value}" for name, value in options.items()]
    atheris.Setup([target, *arguments, str(corpus)], Runs(harness, home / "failure.json").take)
    atheris.Fuzz()


main(*sys.argv[1:])
