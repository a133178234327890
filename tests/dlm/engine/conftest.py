import numpy as np
import pytest


class Table:
    """A problem given as {point: (objective, *violations)}; neighbours differ by 1 in one place."""

    def __init__(self, entries):
        self.entries = {tuple(np.atleast_1d(key).tolist()): row for key, row in entries.items()}
        self.groups = len(next(iter(self.entries)))
        self.evaluated = []

    def neighbours(self, point, group, rng):
        points = point + np.outer([1, -1], np.eye(self.groups)[group])
        return points[[tuple(row) in self.entries for row in points]]

    def evaluate(self, points):
        self.evaluated += map(tuple, points)
        rows = np.array([self.entries[tuple(point)] for point in points], float)
        return rows[:, 0], rows[:, 1:]


@pytest.fixture(scope="session")
def table():
    return Table
