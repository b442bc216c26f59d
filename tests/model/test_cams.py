"""A tap on a cam, and a head without one."""

import pytest
from pytest import approx

from tests.support.jobs import AUTOMATIC, cli, cli_json, drill, fix_options, one_head, write

CAM = "heads.threading.cam"


def with_cam(share, status=0):
    return cli_json("solve", AUTOMATIC, f"--set={CAM}={share}", status=status)


def notes(result, where=CAM):
    return [each["message"] for each in result["warnings"] if each["where"] == where]


@pytest.mark.parametrize("share", [0.357, 0.3571, 0.3572, 0.357143])
def test_a_rounded_cam_is_taken_as_the_exact_one_with_a_note(share):
    result, exact = with_cam(share), with_cam("5/14")
    assert (result["status"], result["value"]) == ("optimal", approx(exact["value"]))
    assert result["heads"][3]["tools"][0]["feed"] == approx(1.5, rel=1e-9)
    assert "is taken as 5/14" in notes(result)[0] and not notes(exact)


@pytest.mark.parametrize("rpm", [200, {"steps": [150, 200]}, {"min": 100, "max": 300, "step": 100}])
def test_so_it_is_with_a_tap_on_its_own_spindle(rpm, tmp_path):
    tap = drill(feed=None, speed=None, pitch=1.5, rpm=rpm, life={"constant": 900})
    job = one_head(tap, head={"cam": 0.333}, line={"cycle_time": 0.7})
    result = cli_json("solve", write(tmp_path, job))
    assert result["heads"][0]["feed_rate"] == approx(300) and "1/3" in notes(result, "heads.H1.cam")[0]


def test_a_cam_that_is_further_out_gets_the_nearest_exact_share():
    result = with_cam(0.3, status=3)
    assert result["reasons"][0]["mend"] == {"path": CAM, "value": "7/24"}
    assert cli("solve", AUTOMATIC, *fix_options(result)).exit_code == 0


def test_each_head_without_a_cam_is_named():
    def named(*options):
        warnings = cli_json("solve", AUTOMATIC, *options)["warnings"]
        return [each["where"] for each in warnings if each["code"] == "no-cam"]

    assert named() == ["heads.threading"]
    assert named("--set=heads.cross-1.cam=none") == ["heads.cross-1", "heads.threading"]
    assert named(f"--set={CAM}=5/14") == []
