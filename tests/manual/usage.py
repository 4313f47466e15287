"""Commands that cannot be run as they stand are given to their real parsers, which stop before the command starts."""

import io
import os
import re
import runpy
import shlex
import subprocess
import sys
from argparse import ArgumentParser
from contextlib import redirect_stderr, redirect_stdout
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from unittest.mock import patch

from django.core.management.base import CommandError

from coupling.auction.parameters import PARAMETER_NAMES
from tests.manual.blocks import ROOT

PREFIX = r"(?:\w+=\S+ |sudo |docker compose (?:exec|run) (?:--?\S+ )*\S+ )*(?:\S*bin/)?"
COMMAND = re.compile(rf"{PREFIX}(?:(?:changegate|manage)|python3? -m (?P<module>coupling|benchmarks\S+))(?: |$)")
OPTIONAL = re.compile(r"(?<= )\[((?:[^][]|\[[^][]*\])*)\]")
PLACEHOLDER = re.compile(r"[A-Z]+(\.\w+)*")
ANY = "4242"  # for a placeholder with no sample: it will do for a number, a name or a path, and counts as any choice
SAMPLES = {"DATE": "2027-02-03", "DAY": "2027-02-03", "NAME=VALUE": f"{next(iter(PARAMETER_NAMES))}=1"}
REPOSITORY_PATH = re.compile(r"(?<![\w/.-])(?:benchmarks|deploy|docs|requirements|tests|\.ci)/[\w./*-]+")


class Parsed(BaseException):
    """The parser has taken the arguments. It is no `Exception`, so that no command catches it."""


def check_usage(script):
    syntax = subprocess.run(["bash", "-n"], input=script, text=True, capture_output=True)
    assert syntax.returncode == 0, syntax.stderr
    for path in REPOSITORY_PATH.findall(script):
        assert any(ROOT.glob(path)), f"the repository has no {path}"
    for command in commands_in(script):
        if command.startswith("make "):
            target = command.split()[1]
            assert f"\n{target}:" in (ROOT / "Makefile").read_text(), f"the Makefile has no target {target}"
        elif found := COMMAND.match(command):
            for arguments in spellings(command[found.end() :]):
                printed, accepted = parse(found["module"] or "changegate", arguments)
                assert accepted, f"{command}\n{printed}"


def check_mention(code):
    """A command within a sentence may leave out what it needs, but it must exist, and have the flags that are named."""
    if found := COMMAND.match(code):
        name = [] if (found["module"] or "").startswith("benchmarks") else code[found.end() :].split()[:1]
        if not any(PLACEHOLDER.fullmatch(word) for word in name):
            printed, accepted = parse(found["module"] or "changegate", [*name, "--help"])
            assert accepted, f"{code}\n{printed}"
            unknown = set(re.findall(r"--[\w-]+", code)) - {"--help", *re.findall(r"--[\w-]+", printed)}
            assert not unknown, f"{code}: it has no flag {', '.join(unknown)}"


def commands_in(script):
    joined = re.sub(r"\\\n|\n(?= +\[)", " ", script)
    for command in re.split(r"\n|&&|;| \| (?![^[]*\])| >", re.sub(r"(?m)(^| )#.*", "", joined)):
        yield " ".join(command.split())


def spellings(synopsis):
    """The arguments with no optional part, and with each in turn; and all of those with each choice of `a|b`."""
    synopsis = " " + synopsis.replace("[.gz]", "").replace("...", "")
    required = OPTIONAL.sub("", synopsis)
    options = [option for group in OPTIONAL.findall(synopsis) for option in re.sub(r"[][]", "", group).split(" | ")]
    for option in ["", *options]:
        words = [
            SAMPLES.get(word, ANY if PLACEHOLDER.fullmatch(word) else word)
            for word in shlex.split(f"{required} {option}")
        ]
        yield from product(*(word.split("|") for word in words))


def parse(module, arguments):
    """What the command printed, and whether its parser took the arguments."""
    spec = find_spec(module)
    if spec is None:
        return f"there is no module {module}", False
    if spec.submodule_search_locations is None and "parse_args" not in Path(spec.origin).read_text():
        return "", all(word == "--help" or not word.startswith("--") for word in arguments)  # a benchmark with no flags

    def parse_and_stop(parser, args=None, namespace=None, real=ArgumentParser.parse_args):
        real(parser, args, namespace)
        raise Parsed

    def check_choice(parser, action, value, real=ArgumentParser._check_value):
        if str(value) != ANY:
            real(parser, action, value)

    with (
        patch.object(ArgumentParser, "parse_args", parse_and_stop),
        patch.object(ArgumentParser, "_check_value", check_choice),
        patch.object(sys, "argv", [module, *arguments]),
        patch.dict(os.environ),
        patch("gc.set_threshold"),
        redirect_stdout(io.StringIO()) as printed,
        redirect_stderr(printed),
    ):
        try:
            runpy.run_path(spec.origin.replace("__init__.py", "__main__.py"), run_name="__main__")
        except Parsed:
            return "", True
        except SystemExit as stop:
            return printed.getvalue(), not stop.code
        except CommandError as error:
            return str(error), False
    return "it has no parser", False
