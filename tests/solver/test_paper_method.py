"""What `--method paper` cannot take is refused."""

import pytest

from tests.support.jobs import (
    cli,
    driven,
    one_head,
    station,
    write,
)


@pytest.mark.parametrize(
    ("job", "named"),
    [
        (driven(), "drives"),
        (one_head(line={"rpm_step": 10}), "line.rpm_step"),
        (one_head(line={"cycle_time": 1}, head={"cam": 0.5}), "cams"),
        (station(), "sequence"),
        (one_head(changeover={"nested": True}), "nested"),
        (one_head(changeover={"max_groups": 1}), "max_groups"),
    ],
)
def test_papers_method_refuses_by_name(job, named, tmp_path):
    done = cli("solve", write(tmp_path, job), "--method", "paper")
    assert done.exit_code == 2 and named in done.stderr and "--method exact" in done.stderr
