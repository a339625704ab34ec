"""Input past a limit ends in one short message, before it has taken much memory."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from jaxship.readers.tabular import read_table
from jaxship.storage import archives, load_archive, save_archive
from tests import oversized

# One process takes all the cases, as starting it costs more than any of them.
UNDER_A_CAP = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
from click.testing import CliRunner
from jaxship.cli import main
runs = {name: CliRunner().invoke(main, command) for name, command in json.load(sys.stdin).items()}
json.dump({name: [run.exit_code, run.output] for name, run in runs.items()}, sys.stdout)
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    pytest.importorskip("resource")
    folder = tmp_path_factory.mktemp("oversized")
    commands = json.dumps({name: oversized.write(name, folder) for name in oversized.CASES})
    # Each thread of these reserves memory, and a large machine has many.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-c", UNDER_A_CAP]
    return json.loads(
        subprocess.check_output(command, input=commands, cwd=folder, env=environment, text=True)
    )


@pytest.mark.parametrize("name", oversized.CASES)
def test_one_message_within_a_gigabyte(name, outcomes):
    status, message = outcomes[name]
    message = re.sub("^Calibrating from .*\n", "", message)
    assert status == 2 and oversized.CASES[name][2] in message, message[:1000]
    assert message.count("\n") == 1 and len(message) < 1000 and name.partition("/")[0] in message


def test_one_long_remark_in_a_parquet_file_is_no_fault(tmp_path):
    names = ["x" * 100_000] + ["Cork"] * 9_999
    pd.DataFrame({"port": names, "ship": 1}).to_parquet(tmp_path / "calls.parquet")
    assert list(read_table(tmp_path / "calls.parquet", {"port": [], "ship": []}).text("port")) == names


def test_a_world_that_packs_too_well_is_saved_so_that_it_opens(tmp_path, monkeypatch):
    monkeypatch.setitem(archives.UNPACKED_BYTES, "world", (1000, 20))
    save_archive(tmp_path / "even.world", "world", 1, {}, {"weights": np.ones(100_000)})
    assert load_archive(tmp_path / "even.world", "world", 1)[1]["weights"].sum() == 100_000
