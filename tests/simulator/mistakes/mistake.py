"""What every mistake has."""

import math


class Mistake:
    """``plant`` spoils the plan, and the three hooks step into the work. Override any of them."""

    kinds = frozenset()
    """The kinds of finding that fit it, provided that they name one of ``items``."""
    general = frozenset()
    """Those that fit it and never have items."""

    def __init__(self, plan, random):
        self.plan, self.random = plan, random
        self.items = set()
        """The marks, sections and files that it touches."""
        self.plant()

    def plant(self):
        pass

    def before_work(self, job):
        pass

    def before_fit(self, job):
        pass

    def before_delivery(self, job):
        pass

    def revealable(self):
        """Whether the data could show it, from the plan alone. By default they always can."""
        return True

    def mend(self, job):
        """Do on the office's laptop what the finding advises."""
        raise NotImplementedError(f"{type(self).__name__} was found, and has no remedy")

    def size_m(self, least_m, most_m):
        """Of either sign, and as often small as large."""
        size_m = math.exp(self.random.uniform(math.log(least_m), math.log(most_m)))
        return round(self.random.choice((-1, 1)) * size_m, 3)
