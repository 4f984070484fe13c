"""SEG-Y files and whole processes for the tests of surveys."""

import subprocess
import sys

import numpy as np
import segyio
from processes import without_compiling
from segyio import su
from seisdict.programs.filters import command_for


def write_segy(path, traces, headers, format=1, endian="big", texts=0):
    """`headers` maps Seismic Unix names to one value, or one for each trace."""
    spec = segyio.spec()
    spec.samples, spec.tracecount = 4.0 * np.arange(traces.shape[1]), len(traces)
    spec.format, spec.endian, spec.ext_headers = format, endian, texts
    columns = {getattr(su, name): np.broadcast_to(each, len(traces)) for name, each in headers.items()}
    with segyio.create(str(path), spec) as file:
        for index in range(1 + texts):
            file.text[index] = f"C {index} a survey of our own".encode().ljust(3200)
        for index, trace in enumerate(traces):
            file.header[index] = {byte: int(each[index]) for byte, each in columns.items()}
            file.trace[index] = trace.astype(file.dtype)
    return path


def read_segy(path, *names, endian="big"):
    """The samples, then each named header word."""
    with segyio.open(str(path), ignore_geometry=True, endian=endian) as file:
        return file.trace.raw[:], *(file.attributes(getattr(su, name))[:] for name in names)


def records(path, samples):
    """The bytes of each trace of a file with four-byte samples."""
    return np.fromfile(path, np.uint8, offset=3600).reshape(-1, 240 + 4 * samples)


def start(method, source, target, *arguments):
    with open(source, "rb") as stdin, open(target, "wb") as stdout:
        command = [*command_for(method), *arguments]
        return subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, text=True)


def run(method, source, target, *arguments):
    """Run a program to a good end, and return what it said."""
    process = start(method, source, target, *arguments)
    said = without_compiling(process.communicate()[1])
    assert process.returncode == 0, said
    return said


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
