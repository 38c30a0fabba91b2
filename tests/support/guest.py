"""Runs a test file's scenarios in a guest kernel, whose virtual devices are real to the mixer.

A scenario is a function that takes a Studio, as a test does, and runs as root in the guest:

    guest = Guest(__file__, modules="uinput;evdev")

    @guest.scenario
    def test_a_key_cuts(studio):
        ...

The guest boots once for the whole file, and pytest reports each scenario as a test of its own.
The guest imports the file too, without pytest; imports are slow there, numpy above all. To try
some scenarios alone, put a regular expression for their names in XP_SCENARIO.
"""
import faulthandler
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

from support import sanitizers
from support.studio import BUILD, ROOT, Studio

STUCK_SECONDS = 100  # then a scenario prints where its threads are, and goes on
PATIENCE = {"real": 4, "counted": 1}  # a busy host starves a guest whose clock runs on
PASSED_ON = ("XP_SCENARIO", *sanitizers.OPTIONS)


class Guest:
    """`modules` are the kernel's, separated by ';', each with its options if it has any.
    `clock` is in-guest's GUEST_CLOCK."""

    def __init__(self, file, modules, seconds=540, clock="real"):
        self.file, self.modules, self.seconds = Path(file).resolve(), modules, seconds
        self.clock = clock
        self.scenarios = []
        self.failures = self.output = None

    def scenario(self, function):
        self.scenarios.append(function)

        def test():
            if self.failures is None:
                self.boot()
            name = function.__name__
            assert name in self.failures, f"the guest did not finish it:\n{self.output}"
            assert not self.failures[name], self.failures[name]

        test.__doc__, test.guest = function.__doc__, self
        return test

    def boot(self):
        with tempfile.TemporaryDirectory() as scratch:
            scratch = Path(scratch)
            settings = [f"{name}={os.environ[name]}" for name in PASSED_ON if name in os.environ]
            result = subprocess.run(
                [ROOT / "tests/support/in-guest", "env", f"XP_BUILD={visible_build(scratch)}",
                 f"PYTHONPATH={ROOT / 'tests'}", f"XP_PATIENCE={PATIENCE[self.clock]}", *settings,
                 "/usr/bin/python3", "-B", "-m", "support.guest", self.file],
                cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                errors="replace",
                env={**os.environ, "GUEST_MODULES": self.modules, "GUEST_SCRATCH": str(scratch),
                     "GUEST_TIMEOUT": str(self.seconds), "GUEST_CLOCK": self.clock})
            self.output = result.stdout
            print(self.output)
            self.failures = {path.stem: json.loads(path.read_text())
                             for path in scratch.glob("*.json")}

    def run_inside(self):
        reports = sanitizers.Reports(tempfile.mkdtemp())
        for function in self.scenarios:
            if re.search(os.environ.get("XP_SCENARIO", ""), function.__name__):
                if self.clock == "real":
                    faulthandler.dump_traceback_later(STUCK_SECONDS)
                began = time.monotonic()
                verdict = Path(os.environ["SCRATCH"], f"{function.__name__}.json")
                verdict.write_text(json.dumps(failure_of(function) + reports.take()))
                print(f"{function.__name__}: {time.monotonic() - began:.0f} s", flush=True)


def visible_build(scratch):
    """The guest sees only the checkout and its scratch folder, so a build elsewhere is copied."""
    if ROOT in BUILD.parents:
        return BUILD
    shutil.copytree(ROOT / "config", scratch / "build/config")
    (scratch / "build/tests").mkdir()
    for program in [BUILD / "crosspoint", *BUILD.glob("tests/*tool_*")]:
        shutil.copy(program, scratch / "build" / program.relative_to(BUILD))
    return scratch / "build"


def failure_of(function):
    """What went wrong, with the failing frame's variables and the mixer's log; or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(folder)
        try:
            function(studio)
            return ""
        except Exception as error:
            *_, (frame, _) = traceback.walk_tb(error.__traceback__)
            log = studio / "mixer.log"
            variables = [f"{name} = {value!r:.300}" for name, value in frame.f_locals.items()]
            return "\n".join([traceback.format_exc(), *variables,
                              log.read_text(errors="replace") if log.exists() else ""])
        finally:
            studio.close()


def main(file):
    sys.path.insert(0, str(Path(file).parent))
    specification = importlib.util.spec_from_file_location(Path(file).stem, file)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    next(test.guest for name, test in vars(module).items()
         if name.startswith("test_") and hasattr(test, "guest")).run_inside()


if __name__ == "__main__":
    main(sys.argv[1])
