"""Exit statuses."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    NO_PLAN = 3
    OUT_OF_TIME = 4
    MOVED = 5
    INTERRUPTED = 130
