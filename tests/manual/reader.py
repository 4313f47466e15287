"""A reader who works through one page, in a folder that has a copy of docs/."""

import io
import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from django.urls import is_valid_path

from changegate.cli import OWN_COMMANDS
from coupling.continuous import read_stream
from coupling.files.change_reader import change_from_operations, read_change
from coupling.files.session_reader import read_session
from tests.manual.blocks import ROOT, blocks_in
from tests.manual.usage import check_usage, commands_in

READERS = {"session/1": read_session, "change/1": read_change, "events/1": read_stream}
IN_PATHS = {"ID": "1", "REF": "RFC-7K3M9Q"}


class Reader:
    def __init__(self, folder, server_environment):
        """`server_environment` is called only for a command that needs a database."""
        self.folder, self.server_environment = folder, server_environment
        self.variables, self.printed, self.unused = {}, "", set()

    def follow(self, markdown):
        for block in blocks_in(markdown):
            try:
                with chdir(self.folder):
                    self.take(block)
            except Exception as error:
                error.add_note(f"In the code block at line {block.line}:\n{block.text}")
                raise
        assert not self.unused, f"no later block uses {', '.join(self.unused)}"

    def take(self, block):
        if block.mark != "usage":
            self.unused = {name for name in self.unused if name not in block.text}
        match block.language, block.mark:
            case _, "file":
                Path(block.name).write_text(block.text)
                self.unused.add(block.name)
            case _, "output" if block.name:
                assert Path(block.name).read_text() == block.text, f"{block.name} has:\n{Path(block.name).read_text()}"
            case _, "output":
                for line in block.text.splitlines():
                    assert _spaced(line) in _spaced(self.printed), f"{line!r} is not in:\n{self.printed}"
            case "sh", "":
                self.printed = "".join(self.run(command) for command in commands_in(block.text) if command)
            case "sh", "usage":
                check_usage(block.text)
            case "python", "":
                with redirect_stdout(io.StringIO()) as printed:
                    exec(block.text, self.variables)
                self.printed = printed.getvalue()
            case "json" | "jsonl", "":
                check_document(block.text)
            case "http", "":
                for request in re.split(r"\n(?=[A-Z])", block.text.strip()):
                    check_request(request)
            case "ini", "":
                check_settings(block.text)
            case "math" | "mermaid", "":
                pass  # a formula or a diagram
            case _:
                raise AssertionError("unknown kind of code block: docs/internals/developing.md lists the kinds")

    def run(self, command):
        match shlex.split(command.removeprefix(".venv/bin/")):
            case ["python", "-m", "coupling", *arguments]:
                module, environment = "coupling", os.environ
            case ["changegate", *arguments] if arguments[0] != "demo":
                module = "changegate"
                environment = os.environ if arguments[0] in OWN_COMMANDS else self.server_environment()
            case _:
                raise AssertionError(f"this is not run, so its block must be `sh usage`: {command}")
        done = subprocess.run(
            [sys.executable, "-m", module, *arguments],
            env={**environment, "PYTHONPATH": str(ROOT)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}"
        return done.stdout


def check_document(text):
    first, _ = json.JSONDecoder().raw_decode(text)
    assert first.get("format") in READERS, "no reader is known for this JSON"
    Path("example.json").write_text(text)
    READERS[first["format"]]("example.json")


def check_request(request):
    method, address, *body = request.split(maxsplit=2)
    path = "/".join(IN_PATHS.get(part, part) for part in urlsplit(urljoin("/api/v1/", address)).path.split("/"))
    route = is_valid_path(path)
    assert route, f"there is no route {path}"
    view = getattr(route.func, "cls", None) or getattr(route.func, "view_class", None)
    methods = getattr(route.func, "actions", None) or (dir(view) if view else ["get"])
    assert method.lower() in {"options", *methods}, f"{path} does not take {method}"
    if body and "operations" in (fields := json.loads(body[0])):
        change_from_operations(fields["operations"])


def check_settings(text):
    sources = [ROOT / "changegate" / "settings.py", *(ROOT / "deploy").glob("compose*")]
    known = set(re.findall(r"[A-Z][A-Z\d_]+", "".join(path.read_text() for path in sources)))
    names = set(re.findall(r"(?m)^(\w+)=", text))
    assert names, "it sets nothing"
    assert names <= known, f"no setting is called {', '.join(names - known)}"


def _spaced(text):
    return " ".join(text.split())
