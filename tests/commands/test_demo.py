import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands.demo import awaited, demo
from transparency.tables import TABLES

REPOSITORY = Path(__file__).resolve().parents[2]


def use(site):
    """Sign in, assess the window that is ready, and fetch what the package must carry."""
    site = site.signed_in("secretariat")
    assert "Assess the window" in site.home
    window = next(
        each for each in site.api("windows/")["results"] if len(each["ranking"]) > 1 and not each["assessments"]
    )
    data_set = next(each["id"] for each in site.api("data-sets/")["results"] if each["algorithm"] == "day_ahead")
    site.open(f"/windows/{window['id']}/do/assess/", {"data_set": data_set, "sample": 4})
    [started] = [each["id"] for each in site.api("assessments/")["results"] if each["window"] == window["id"]]
    assessment = awaited(lambda: site.api(f"assessments/{started}/"), lambda each: each["state"] != "running", 300)
    assert assessment["state"] == "done"

    files = re.findall(r'"(/static/[^"]+)"', site.open(f"/assessments/{assessment['id']}/"))
    assert len(files) >= 6
    assert all(site.open(path) for path in files)
    decided = next(each for each in site.api("public/requests/")["results"] if each["decisions"])
    assert site.open(decided["decisions"][0]["report"] + "pdf/").startswith("%PDF")
    return site


@pytest.mark.slow
def test_the_demo_runs_stops_whole_and_keeps_its_data(tmp_path):
    command = [sys.executable, "-m", "changegate"]
    with demo(command, tmp_path) as site:
        site = use(site)
        assert len({each["state"] for each in site.api("requests/")["results"]}) >= 5
        awaited(lambda: site.open("/"), lambda page: "still filling in" not in page, 600)
        [rfc] = site.api("requests/?q=End of long-term")["results"]
        link, *_ = re.findall(r'"([^"]+/effects/[^"]+)"', site.open(f"/requests/{rfc['reference']}/"))
        awaited(lambda: site.open(link), lambda page: "DE_LU: " in page, 300)
        register = site.api("public/requests/")
        # The made-up days differ with the date, and the real runs may find no corrective measure on some.
        assert {name for name in TABLES if not site.api(f"public/{name}/")["count"]} <= {"measures"}
        second = subprocess.run([*command, "demo", "--port", str(site.port)], capture_output=True, text=True)
        assert (second.returncode, "Choose another with --port" in second.stderr) == (1, True)
    with demo(command, tmp_path, stop=signal.SIGINT) as site:
        assert site.api("public/requests/") == register


@pytest.mark.packaging
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_runs_the_demo(tmp_path, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    pip = [tmp_path / "venv/bin/python", "-m", "pip", "--quiet"]
    target = f"git+{REPOSITORY.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, REPOSITORY], check=True)
        [target] = tmp_path.glob("*.whl")
    subprocess.run(
        [*pip, "install", "--no-compile", "--constraint", REPOSITORY / "requirements/run.lock", target], check=True
    )
    with demo([tmp_path / "venv/bin/changegate"], tmp_path) as site:
        use(site)
    shutil.rmtree(tmp_path / "venv")
