"""In Python an error names the argument, and in a command the flag."""

import inspect
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import jaxship
from jaxship import InputError, flags
from jaxship.cli import main


@pytest.mark.parametrize(
    ("written", "told"),
    [
        ("Ask for --seeds 4 or more, or another --out.", "Ask for `seeds=4` or more, or another `out`."),
        ("--seeds must be 1, not '--seeds'.", "`seeds` must be 1, not '--seeds'."),
        ("in jaxship's folder; leave out --device gpu.", "in jaxship's folder; leave out `device='gpu'`."),
        ("Say --dates day-first.", "Say `ReadOptions(dates='day-first')`."),
        ("as in --encoding cp1252.", "as in `ReadOptions(encoding='cp1252')`."),
        ("--column arrival=A --column departure=", "`columns={'arrival': 'A', 'departure': ''}`"),
        ("give --allow-implausible.", "give `allow_implausible=True`."),
        (
            "Use `jaxship run --out x` in a--out or --other.",
            "Use `jaxship run --out x` in a--out or --other.",
        ),
    ],
)
def test_flags_become_arguments(written, told):
    assert str(InputError(written)) == told == str(InputError(told))
    with flags.command_running():
        assert str(InputError(written)) == written


def test_the_same_fault_in_python_and_in_a_command(tmp_path):
    assert "--batch must be" in CliRunner().invoke(main, "run --close suez --days 3 --batch 0").stderr
    with pytest.raises(InputError, match=r"^`batch` must be"):
        jaxship.run(jaxship.Scenario(), batch=0)


def test_every_flag_that_the_api_may_name_is_one_of_its_arguments():
    public = [own for own in map(jaxship.__getattr__, jaxship.__all__) if own is not InputError]
    arguments = {name for own in public for name in inspect.signature(own).parameters}
    assert {re.search(r"(\w+)(=True)?$", name)[1] for name in flags._ARGUMENTS.values()} <= arguments
    folders = "calibration cargo engine markov readers runner saving scenario world".split()  # noqa: SIM905
    files = [path for folder in folders for path in Path(jaxship.__file__).with_name(folder).rglob("*.py")]
    named = {flag for path in files for flag in re.findall(r"--([a-z][a-z-]+)", path.read_text("utf-8"))}
    # Dask's, download's, a note's, and one of the command that recomputes the shipped factors.
    assert named - set(flags._ARGUMENTS) == {"nthreads", "url", "calls-at", "no-balance", "gas"}
