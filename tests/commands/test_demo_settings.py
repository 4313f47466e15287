import os
import subprocess
import sys

from changegate.demo.command import NOT_FOR_THE_DEMO

SHOW = "from changegate import settings as s; print(s.STORAGES['default']['BACKEND'], s.PROXIES)"


def test_the_demo_keeps_its_files_out_of_a_real_installations_bucket():
    real = os.environ | {"CHANGEGATE_S3_BUCKET": "files", "CHANGEGATE_PROXIES": "1"}
    kept = {name: value for name, value in real.items() if name not in NOT_FOR_THE_DEMO}
    shown = subprocess.run([sys.executable, "-c", SHOW], env=kept, capture_output=True, text=True)
    assert shown.stdout.split() == ["core.storage.WholeFileStorage", "0"]
