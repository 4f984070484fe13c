"""Pieces of work that a worker process can import."""

import os
import sys
from dataclasses import dataclass

import numpy as np
from seisdict.survey.volumes import read_traces


@dataclass
class Whole:
    volume: object

    def moved(self, move):
        return Whole(move(self.volume))


def by_whom(job, number):
    first = job.tiled.volume.read((slice(number, number + 1), slice(0, 1))).item()
    second = read_traces(job.tiled.volume, np.array([number]), slice(1, 2))
    return first + second.item(), os.getpid()


def failing_in_a_worker(_, number):
    if number == 2 and "pytest" not in sys.modules:
        raise MemoryError
    return os.getpid()


def failing_at_three(_, number):
    return 1 / (number - 3)
