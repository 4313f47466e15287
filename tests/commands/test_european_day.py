"""The main job on a day of European size, through the demo's web server, broker and workers."""

import io
import re
import subprocess
import sys
import threading
import zipfile
from contextlib import contextmanager, suppress

import psutil
import pytest

from rfc.choices import CheckItem
from tests.commands.demo import awaited, demo
from tests.known_answers import DATA, needs_data
from tests.world import CONTENT, in_days

MOST_WEB_BYTES = 500e6
PATIENCE = 900
COMMAND = [sys.executable, "-m", "changegate"]


@contextmanager
def peaks_of_the_web_server(site):
    """The most memory that each of its processes held, with those that it starts for a preview."""
    [server] = [child for child in site.process.children() if "gunicorn" in child.cmdline()]
    peaks, finished = {}, threading.Event()

    def watch():
        while not finished.wait(0.05):
            for process in (server, *server.children(recursive=True)):
                with suppress(psutil.NoSuchProcess):
                    peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield peaks
    finally:
        finished.set()
        thread.join()


def once_built(site, path):
    return awaited(lambda: site.ask(f"/api/v1/{path}"), lambda answer: answer.status_code == 200, PATIENCE)


def upload(secretariat):
    with (DATA / "europe/day-15min.json.gz").open("rb") as file:
        details = {"name": "Europe", "algorithm": "day_ahead", "made_up": "on"}
        page = secretariat.ask("/actions/upload-data/", "POST", data=details, files={"files": file})
    path = page.url.removeprefix(f"{secretariat.root}/")
    checked = awaited(lambda: secretariat.api(path), lambda each: each["stage"] != "checking", PATIENCE)
    assert checked["stage"] == "ready" and "806,400" in secretariat.open(f"/{path}")
    secretariat.api(f"{path}confirm/", {"preview_code": checked["preview_code"], "future_days": True})
    return next(each for each in secretariat.api("data-sets/")["results"] if each["name"] == "Europe")


def submit(staff, data_set):
    operations = [{"op": "scale_usage", "product": "blocks", "factor": 1.1}]
    content = CONTENT | {"go_live": str(in_days(6 * 365)), "operations": operations}
    rfc = staff.api("requests/", content)["reference"]
    preview = once_built(staff, f"requests/{rfc}/preview/?data_set={data_set['id']}").json()
    [blocks] = [total for total in preview["totals"] if total["key"] == "blocks"]
    assert blocks["before"] >= 4_500 and blocks["after"] == pytest.approx(1.1 * blocks["before"], rel=0.01)
    assert f"{blocks['after']:,}" in staff.open(f"/requests/{rfc}/preview/?data_set={data_set['id']}")
    staff.api(f"requests/{rfc}/submit/", {})
    return rfc


def preview_more_steps(staff, data_set):
    """Fivefold is too much for a web process, so a worker takes it. Twelvefold, with growth, is past the limit."""

    def preview(factor, refused=False):
        change = [{"op": "scale_usage", "product": "curves", "factor": factor}]
        return staff.ask("/api/v1/preview/", "POST", refused, json={"data_set": data_set["id"], "operations": change})

    totals = awaited(lambda: preview(5), lambda answer: answer.status_code == 200, PATIENCE).json()["totals"]
    assert 5 * 806_400 in [total["after"] for total in totals]
    assert "more than the limit of 10,000,000 curve steps" in preview(12, refused=True).json()["detail"]


def assess(secretariat, rfc, data_set):
    secretariat.api(f"requests/{rfc}/check/", {"confirmed": CheckItem.values})
    window = secretariat.api(f"requests/{rfc}/")["window"]
    started = secretariat.api(f"windows/{window}/assess/", {"data_set": data_set["id"]})["id"]
    found = awaited(lambda: secretariat.api(f"assessments/{started}/"), lambda it: it["state"] != "running", PATIENCE)
    assert (found["state"], found["failure"], found["stale"]) == ("done", "", [])
    assert rfc in secretariat.open(f"/assessments/{started}/")
    return found


def look_inside(regulator, data_set):
    path = f"/sessions/{data_set['sessions'][0]['id']}/"
    page = awaited(lambda: regulator.open(path), lambda page: "Prices by zone and period" in page, PATIENCE)
    result = regulator.ask(f"{path}result/")
    assert len(result.content) > 100_000
    links = set(re.findall(r'href="(\?[^"#]+)', page))
    for query in sorted(links)[:: len(links) // 8]:
        assert " in period " in regulator.open(path + query.replace("&amp;", "&"))


def replay(regulator, assessment, folder):
    run = regulator.api(f"runs/?trial__assessment={assessment['id']}")["results"][0]["id"]
    regulator.api(f"runs/{run}/replay/", {})
    archive = once_built(regulator, f"runs/{run}/inputs/").content
    assert len(zipfile.ZipFile(io.BytesIO(archive)).namelist()) >= 3
    (folder / "run.zip").write_bytes(archive)
    at_home = subprocess.run([*COMMAND, "replay", "run.zip"], cwd=folder, capture_output=True, text=True)
    assert at_home.returncode == 0, at_home.stdout + at_home.stderr
    replays = lambda: regulator.api(f"runs/{run}/")["replays"]  # noqa: E731
    [replayed] = awaited(replays, lambda found: found[0]["state"] not in ("waiting", "running"), PATIENCE)
    assert replayed["same"]


def decide(site, secretariat, assessment, rfc):
    ballot = secretariat.api(f"windows/{assessment['window']}/open-ballot/", {})["id"]
    for name in ("nemo-voter", "tso-voter", "tso-voter-2"):
        site.signed_in(name).api(f"ballots/{ballot}/vote/", {rfc: "for"})
    secretariat.api(f"ballots/{ballot}/close/", {})
    assert site.api(f"public/requests/{rfc}/")["decisions"] == []
    secretariat.api(f"ballots/{ballot}/publish/", {})
    [decision] = site.api(f"public/requests/{rfc}/")["decisions"]
    return decision


@pytest.mark.slow
@needs_data
def test_a_european_day_goes_from_upload_to_a_published_decision(tmp_path):
    with demo(COMMAND, tmp_path) as site, peaks_of_the_web_server(site) as peaks:
        secretariat, staff, regulator = map(site.signed_in, ("secretariat", "nemo-staff", "regulator"))
        data_set = upload(secretariat)
        regulator.api(f"sessions/{data_set['sessions'][0]['id']}/clear/", {})
        preview_more_steps(staff, data_set)
        rfc = submit(staff, data_set)
        look_inside(regulator, data_set)
        assessment = assess(secretariat, rfc, data_set)
        replay(regulator, assessment, tmp_path)
        decision = decide(site, secretariat, assessment, rfc)
        assert decision["combined_verdict"] == assessment["summary"]["trials"][0]["verdict"]
        assert "Europe" in site.open(decision["report"]) and site.open(f"{decision['report']}pdf/").startswith("%PDF")
    print({pid: round(peak / 1e6) for pid, peak in peaks.items()})
    assert len(peaks) >= 2 and max(peaks.values()) < MOST_WEB_BYTES
