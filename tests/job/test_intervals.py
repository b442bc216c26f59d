"""Intervals that are given in hours."""

import pytest

from tests.support.jobs import (
    cli,
    one_head,
    write,
)
from tests.support.lines import solve


def test_the_conversion_of_hours_is_printed(tmp_path):
    job = one_head(line={"min_parts_per_hour": 45.5}, changeover={"intervals": ["4 h", "7,5 h"]})
    assert "4 h = 182, 7.5 h = 341 parts" in " ".join(cli("solve", write(tmp_path, job)).stdout.split())


@pytest.mark.parametrize(("output", "parted"), [(36.35, True), (36, False)])
def test_hours_that_no_longer_nest_in_parts_are_pointed_out(output, parted):
    changeover = {"intervals": ["8 h", "16 h"], "nested": True}
    warnings = solve(one_head(line={"min_parts_per_hour": output}, changeover=changeover))["warnings"]
    assert any("290 does not divide 581" in each["message"] for each in warnings) == parted
