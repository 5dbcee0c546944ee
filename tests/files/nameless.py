"""Made-up appraisals whose labels are in no language, so that only their numbers can prove a reading."""

import random

import numpy as np

from tests.files.making import text

RATE = 0.05


class Nameless:
    """A table with a bottom line, and at random with subtotals, quantities, workings and rounding."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.t = np.arange(draw.choice([4, 6, 10, 20, 30]))
        self.built, self.places = draw.randint(1, 2), draw.choice([0, 0, 1, 2])
        self.round_numbers, self.rounded_after = draw.random() < 0.3, draw.random() < 0.2
        self.growths = [0, 0, 0.02, 0.02, draw.uniform(-0.02, 0.05), draw.uniform(0, 0.05)]

    def size(self, low, high):
        size = self.draw.uniform(low, high)
        return round(size, -1) if self.round_numbers else size

    def running(self):
        draw, after = self.draw, self.t >= self.built
        shape = (1 + draw.choice(self.growths)) ** self.t
        if draw.random() < 0.2:
            shape = np.array([draw.uniform(0.7, 1.3) for _ in self.t])
        return self.written(self.size(20, 900) * shape * after)

    def capital(self):
        return self.written(np.array([self.size(500, 5000) for _ in self.t]) * (self.t < self.built))

    def written(self, amounts):
        return amounts if self.rounded_after else amounts.round(self.places)

    def file(self):
        """The file, and its value from its lines as they are written."""
        draw = self.draw
        costs = [self.capital() for _ in range(draw.randint(1, 2))]
        costs += [self.running() for _ in range(draw.randint(0, 5))]
        benefits = [self.running() for _ in range(draw.randint(1, 4))]
        typed, subtotals = draw.choice([1, -1]), draw.random() < 0.5
        groups = [[typed * line for line in costs], benefits][:: draw.choice([1, -1])]
        rows = []
        for group in groups:
            rows += group
            if subtotals:
                rows.append(sum(group))
        net = sum(benefits) - sum(costs)
        rows += [net, *self.workings(net)]
        for _ in range(draw.choice([0, 0, 1, 2])):
            rows.insert(draw.choice([0, len(rows)]), self.running() * draw.choice([1, 37]))
        lines = [["Year", *(2027 + self.t)]]
        for row in rows:
            name = "".join(draw.choice("zqxj") + draw.choice("uoy") for _ in range(4)).title()
            lines.append([name, *(row.round(4 if row.max() == 1 else self.places) + 0.0)])
        flows = sum(x.round(self.places) for x in benefits) - sum(x.round(self.places) for x in costs)
        return text("\n".join(",".join(map(str, line)) for line in lines)), flows @ (1 + RATE) ** -self.t

    def workings(self, net):
        factors = 1.035**-self.t
        return self.draw.choice([[], [], [net.cumsum()], [factors, net * factors], [net * factors]])
