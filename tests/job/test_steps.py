"""Steps of rpm, feed rate and cycle time: their labels, units and series."""

import json
import math
import random
from decimal import Decimal

import pytest

from tests.support.jobs import (
    cli,
    cli_json,
    drill,
    driven,
    first_tool,
    one_head,
    write,
)
from tevg.job.schema.steps import EvenSteps, ListedSteps


def test_labels_stay_as_typed_and_two_may_share_a_value(tmp_path):
    text = json.dumps(driven(rpm="GEARS")).replace('"GEARS"', "{steps: {010: 600, no: 600, 1.50: 9000}}")
    path = write(tmp_path, text)
    assert cli_json("solve", path)["drives"] == [{"name": "box", "rpm": 600, "label": "010 or no"}]
    assert "010 or no" in cli("solve", path).stdout


def test_steps_take_units_and_are_printed_as_typed(tmp_path):
    job = one_head(
        drill(rpm={"steps": ["500.50"]}),
        head={"feed_rate": {"steps": ["4.5 in/min"]}},
        line={"cycle_time": "41.5 s"},
    )
    path = write(tmp_path, job)
    result, text = cli_json("solve", path), cli("solve", path).stdout
    assert (result["cycle_time"], first_tool(result)["feed_rate"], first_tool(result)["rpm"]) == (
        41.5 / 60,
        114.3,
        500.5,
    )
    assert all(typed in text for typed in ("500.50", "4.5 in/min", "41.5 s"))


@pytest.mark.parametrize("seed", range(5))
def test_an_even_series_is_searched_as_its_list_would_be(seed):
    rng = random.Random(seed)
    even = EvenSteps(
        Decimal(rng.choice(["0.1", "200"])), Decimal(rng.choice(["0.1", "7"])), 40, "", rng.choice([1, 25.4])
    )
    listed = ListedSteps(tuple(map(even.step, range(40))))
    for value in [0.0, 1e300, *listed, *(rng.uniform(0, 2 * even[-1]) for _ in range(100))]:
        assert (even.nearest(value), even.around(value)) == (listed.nearest(value), listed.around(value))
        assert even.between(value, value) == listed.between(value, value)
        assert even.between(value, math.inf) == listed.between(value, math.inf)
