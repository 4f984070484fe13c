"""The programs as whole processes, when all goes well."""

import os
import pty
import re
import subprocess
import sys
import termios

import numpy as np
import pytest
import write_reference
from processes import QUICK, embedded, environment, run, samples_of, seisdict, sfddtf
from seisdict import ddtf, load_dictionary
from seisdict.files.rsf.header import Header
from seisdict.files.rsf.reading import read_rsf
from seisdict.methods.catalogue import METHODS
from seisdict.programs.filters import command_for
from seisdict.programs.manual import parameters_of
from synthetic import events, noisy, trace_mask

DATA = noisy(events((24, 40)), 5)
AXES = 'o1=1234567.875 d2=12.5 label1="Two way time"'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "in.rsf").write_bytes(embedded(DATA, AXES))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_generated_files_are_current():
    stale = [
        path.name for path, text in write_reference.generated().items() if path.read_text("utf-8") != text
    ]
    assert not stale, "run python tools/write_reference.py"


@pytest.mark.parametrize("name", METHODS)
def test_bare_call_lists_every_parameter_without_loading_numpy(name, folder):
    done = run(command_for(name), folder, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert all(f" {key}=" in done.stdout.decode() for key in parameters_of(METHODS[name]))
    assert "seisdict.programs.manual" in done.stderr
    assert not re.search("numpy|m8r", done.stderr)


def test_help_wins_over_data_and_bad_values(folder):
    assert sfddtf(folder, "sigma=x", "par=absent", "--help").stdout.startswith(b"NAME")


def test_program_equals_the_api_and_writes_its_side_files(folder):
    done = sfddtf(folder, "residual=r.rsf", "dictout=d.rsf", stdout="out.rsf")
    assert (done.returncode, done.stderr) == (0, "")
    expected = ddtf(DATA)
    result, header = read_rsf("out.rsf")
    assert np.array_equal(result, expected.data)
    assert np.array_equal(read_rsf("r.rsf")[0], DATA - result)
    assert np.array_equal(load_dictionary("d.rsf").atoms, expected.dictionary.atoms)
    assert header.keys["in"] == "./out.rsf@"
    assert AXES in header.text
    assert "\tsfddtf\t" in header.text
    assert sorted(os.listdir()) == ["d.rsf", "d.rsf@", "in.rsf", "out.rsf", "out.rsf@", "r.rsf", "r.rsf@"]

    again = sfddtf(folder, "dict=d.rsf", "verb=y")
    assert np.array_equal(samples_of(again.stdout), ddtf(DATA, dict=expected.dictionary).data.ravel())
    assert f"sigma={expected.sigma:.6g} (estimated)" in again.stderr


def test_samples_on_disk_give_the_same_result_through_pipes(folder):
    known = trace_mask(DATA.shape, 0.7)
    (folder / "mask.rsf").write_bytes(embedded(known))
    arguments = (*QUICK, "cycles=1", "mask=mask.rsf", "verb=y", "out=ignored")
    held = sfddtf(folder, *arguments, stdin=embedded(DATA))
    streamed = sfddtf(folder, *arguments, "checkpoint=kept", stdin=embedded(DATA.reshape(1, 24, 1, 40)))
    assert "in memory" in held.stderr
    assert "on disk" in streamed.stderr
    assert np.array_equal(samples_of(held.stdout), samples_of(streamed.stdout))
    assert np.array_equal(samples_of(held.stdout).reshape(DATA.shape)[known], DATA[known])
    assert set(os.listdir()) - {"kept"} == {"in.rsf", "mask.rsf"}


@pytest.mark.parametrize(
    ("arguments", "binary"),
    [
        (["datapath=env"], "envout.rsf@"),
        (["--out=b", "out=a"], "a"),
        (["--out=b"], "b"),
        (["out=stdout"], "stdin"),
    ],
)
def test_dry_run_writes_only_a_header(folder, arguments, binary):
    done = sfddtf(folder, "--dryrun=y", *arguments, stdout="out.rsf", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert "numba" not in done.stderr
    header = Header((folder / "out.rsf").read_text())
    assert (header.shape, header.keys["in"]) == (DATA.shape, binary)
    assert header.text.endswith("\x0c\x0c\x04") if binary == "stdin" else os.path.getsize(binary) == 0


@pytest.mark.parametrize(("shape", "axis"), [((24, 40), 2), ((24, 1, 40), 3)])
def test_factor_refines_the_trace_axis(folder, shape, axis):
    source = embedded(DATA.reshape(shape), f"d{axis}=12.5 o{axis}=7")
    refined = Header(run([*command_for("slopedl"), "factor=4", "--dryrun=y"], folder, source).stdout.decode())
    assert (refined.axis(axis).n, refined.axis(axis).d, refined.axis(axis).o) == (93, 3.125, 7)


def test_discarded_output_makes_no_file(folder):
    assert sfddtf(folder, stdin=embedded(0 * DATA), stdout=os.devnull).returncode == 0
    assert os.listdir() == ["in.rsf"]


def test_binary_of_a_renamed_input_is_not_overwritten(folder):
    (folder / "out.rsf@").write_bytes(DATA.tobytes())
    (folder / "in.rsf").write_text("n1=40 n2=24 data_format=float in=./out.rsf@")
    assert sfddtf(folder, "--dryrun=y", stdout="out.rsf").returncode == 0
    assert np.array_equal(read_rsf("in.rsf")[0], DATA)


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_the_time_left_on_a_terminal_only(folder, on_terminal):
    script = """
import time
from seisdict.base.progress import steps
from seisdict.programs.console import progress_bar
with progress_bar("sfddtf"):
    for _ in steps(range(4), 1):
        time.sleep(0.4)
"""
    reader, writer = pty.openpty() if on_terminal else os.pipe()
    if on_terminal:
        termios.tcsetwinsize(writer, (24, 80))
    subprocess.run([sys.executable, "-c", script], stderr=writer, env=environment(folder), check=True)
    os.write(writer, b".\n")
    shown = os.read(reader, 9999).decode()
    assert re.search(r"sfddtf: +75%.*00:0\d left", shown) if on_terminal else shown == ".\n"
    os.close(reader)
    os.close(writer)


@pytest.mark.parametrize("command", ["", "demo", "install", "qc", "from-segy", "to-segy"])
def test_every_command_has_help(folder, command):
    done = seisdict(folder, *command.split(), "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert f"seisdict {command}".strip() in done.stdout.decode()
    assert not re.search("numba|matplotlib|scipy", done.stderr)


def test_demo_improves_the_snr_and_draws_it(folder):
    done = seisdict(folder, "demo")
    assert done.returncode == 0, done.stderr
    pairs = re.findall(r"SNR (\S+) dB before, (\S+) dB after", done.stdout.decode())
    assert len(pairs) == 2
    assert all(float(after) > float(before) + 8 for before, after in pairs)
    assert (folder / "seisdict-demo/demo.png").read_bytes().startswith(b"\x89PNG")
