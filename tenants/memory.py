"""Python's garbage collector, set for processes that may hold a whole auction."""

import gc


def collect_less_often() -> None:
    """By default it runs every 700 objects, and took a quarter of the time of a large match or import."""
    gc.set_threshold(100_000, 10, 10)
