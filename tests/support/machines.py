"""Seeded plain jobs with steps, drives, cams, stations and shop rules. None is built with tevg.

Each is built round one setting that works, and which is among all its steps.
"""

import copy
import random
from dataclasses import dataclass
from fractions import Fraction

import pytest

from tests.support.cutters import CUTTERS, Setting, around, tool_at
from tests.support.oracle import scip

# The kinds of head that each kind of line draws from.
HEADS = {
    "steps": ("stepped",),
    "rounded": ("free", "free", "stepped"),
    "gearbox": ("gearbox",),
    "drives": ("gearbox", "two-drives", "part-driven"),
    "lathe": ("slide",),
    "cams": ("cam-slide", "cam-slide", "cam-slide", "cam", "slide"),
    "stations": ("station", "station", "stepped-station"),
    "rules": ("free",),
    "free": ("free",),
}
HEADS["mixed"] = tuple(sorted({head for heads in HEADS.values() for head in heads}))
KINDS = tuple(HEADS)
each_kind = pytest.mark.parametrize("kind", KINDS)
CREWS = (("drill",), ("core", "bore"), ("ream",), ("mill",), ("drill", "core"), ("tap", "tap", "drill"))
ODD_INTERVALS = (40, 60, 80, 100, 120, 150, 200, 240, 333, 400, 600)


@dataclass(frozen=True)
class Shape:
    """What `machine_line` takes."""

    heads: int = 2
    tools: int = 3  # on each head; an odd line has up to this many
    intervals: int = 4
    steps: int = 5  # of each stepped setting; a drive's range spans about steps squared rpm
    odd: bool = False  # exponents of any sign, fixed feeds and speeds, zero costs
    ceilings: bool = False
    shared: bool = False
    scatter: bool = False
    caps: str | None = None  # "exact": on free heads, stations and heads that one drive turns; or "any"
    rules: bool = False  # max_groups, nested, crew and max_interval
    extras: bool = False  # edges, machines, a head's aux_time, and a line's cycle_time and rounding
    spoiled: bool = False  # one tool wears out so soon that there is seldom a plan


def _rounded(value, step):
    return step * max(1, round(value / step))


class _Builder:
    def __init__(self, seed, kind, shape):
        self.rng, self.kind, self.shape = random.Random(f"{kind}-{seed}"), kind, shape
        rng, self.drives, quick = self.rng, {}, kind in ("lathe", "cams")
        self.cycle = round(rng.uniform(0.1, 0.25) if quick else rng.uniform(0.6, 0.9), 3)
        self.line = {
            "cost_per_minute": round(rng.uniform(0.3, 1.5) * max(1, shape.heads * shape.tools / 60), 2),
            "aux_time": round(self.cycle * rng.choice((0, 0.3) if shape.odd else (0.15, 0.3)), 3),
            "time_factor": 1.08,
        }
        rounding = rng.choice(("rpm", "rate", "both")) if kind == "rounded" or self._extra(0.15) else None
        if rounding in ("rpm", "both"):
            self.line["rpm_step"] = rng.choice((25, 50))
        if rounding in ("rate", "both"):
            self.line["feed_rate_step"] = rng.choice((5, 12.5, 20))
        self.work_rpm = self._on_grid("rpm_step", rng.uniform(700, 1600))
        if shape.odd and shape.intervals <= len(ODD_INTERVALS):
            self.intervals = sorted(rng.sample(ODD_INTERVALS, shape.intervals))
        else:
            step = (5 if quick else 1) * _rounded(1000 / shape.intervals, 50)
            self.intervals = [step * level for level in range(1, shape.intervals + 1)]

    def job(self):
        rng, shape = self.rng, self.shape
        heads = [
            self._head(f"H{number}", rng.choice(HEADS[self.kind])) for number in range(1, shape.heads + 1)
        ]
        if any("cam" in head for head in heads) or self._extra(0.25):
            self.line["cycle_time"] = self.cycle if rng.random() < 0.2 else self._steps(self.cycle)
        if shape.spoiled:
            tool = rng.choice(rng.choice(heads)["tools"])
            rng.choice(tool.get("edges", [tool]))["life"] = [{"constant": 1e-3, "speed_exp": 0.5}]
        job = {"line": self.line, "changeover": self._changeover(), "heads": heads}
        return job | ({"drives": list(self.drives.values())} if self.drives else {})

    def _extra(self, chance):
        return self.shape.extras and self.rng.random() < chance

    def _on_grid(self, key, value):
        return _rounded(value, self.line.get(key, 1))

    def _changeover(self):
        rng, shape = self.rng, self.shape
        changeover = {
            "intervals": self.intervals,
            "stop_time": rng.choice((0, 1, 4, 10)) if shape.odd else rng.randint(1, 8),
            "coinciding_stops": "shared" if shape.shared else "separate",
        }
        if shape.odd and rng.random() < 0.7:
            changeover["stop_cost"] = rng.choice((0, 2, 8))
        if shape.scatter:
            changeover["survival"] = rng.choice((0.8, 0.9))
        if shape.rules or self.kind == "rules":
            rules = {"max_groups": rng.choice((1, 2, 2, 3)), "nested": True, "crew": rng.randint(2, 3)}
            # Short stops, or one group would be best anyway.
            changeover["stop_time"] /= 10
            changeover |= rng.sample(list(rules.items()), rng.randint(1, 3))
        return changeover

    def _steps(self, value):
        """In any of the three forms."""
        rng, count = self.rng, self.shape.steps
        below, form = rng.randint(count // 4, 3 * count // 4), rng.random()
        if form < 0.25:
            step = float(f"{value * min(0.12, 0.7 / count):.2g}")
            return {"min": value - below * step, "max": value + (count - below - 0.5) * step, "step": step}
        ratio = min(rng.uniform(1.06, 1.25), 3.5 ** (1 / count))
        steps = [float(f"{value * ratio ** (index - below):.4g}") for index in range(count)]
        steps[below] = value
        if form < 0.7:
            return {"steps": steps}
        labelled = [(f"{30 + index}-{99 - index}", step) for index, step in enumerate([*steps, value])]
        return {"steps": dict(rng.sample(labelled, len(labelled)))}

    def _gear(self, name, drive_rpm, rpm):
        """Adds the drive if it is new, and returns what gears a tool to it."""
        rng = self.rng
        if name not in self.drives:
            form, reach = (
                rng.random(),
                self.shape.steps * max(self.shape.steps, self.line.get("rpm_step", 1)) / 2,
            )
            whole_rpm = [max(drive_rpm / 2, drive_rpm - reach), drive_rpm + reach]
            speeds = drive_rpm if form < 0.1 else whole_rpm if form < 0.3 else self._steps(drive_rpm)
            self.drives[name] = {"name": name, "rpm": speeds}
            if rng.random() < 0.3:
                self.drives[name]["nominal_rpm"] = rng.choice((960, 1450))
        if nominal := self.drives[name].get("nominal_rpm"):
            return {"geared_rpm": rpm / drive_rpm * nominal}
        ratio = Fraction(rpm / drive_rpm).limit_denominator(10_000)
        return {} if ratio == 1 else {"ratio": rng.choice((float(ratio), str(ratio)))}

    def _drive_of(self, head, kind, index):
        if kind.endswith("slide"):
            return "work" if index == 0 or self.rng.random() < 0.8 else self.rng.choice((None, f"{head}-a"))
        if kind == "two-drives":
            return f"{head}-{'ab'[index % 2]}"
        return f"{head}-a" if kind == "gearbox" or (kind == "part-driven" and index != 1) else None

    def _tool(self, head, kind, index, cutter, rate, stroke):
        rng, shape = self.rng, self.shape
        drive = self._drive_of(head["name"], kind, index)
        rpm = self._on_grid("rpm_step", rate / CUTTERS[cutter].feed * rng.uniform(0.8, 1.25))
        if drive == "work":
            rpm = self.work_rpm * rng.choice((1, 1, 1, 1.5, 35 / 29))
        stepped = not drive and kind != "free" and kind != "station" and rng.random() < 0.65
        machines = head.get("machines", 1)
        parts = 1.6 * self.intervals[0] / machines, 1.6 * self.intervals[-1] / machines
        tool, loads = tool_at(
            rng,
            cutter,
            Setting(rate, rpm, stroke, parts),
            odd=shape.odd,
            ceilings=shape.ceilings,
            edges=shape.extras,
            may_fix_speed=not stepped,
        )
        tool = {"name": f"{cutter}-{index + 1}"} | tool
        if stepped:
            tool["rpm"] = self._steps(rpm)
        elif "rpm" not in tool and rng.random() < 0.1:
            tool["rpm"] = around(rng, rpm, 1.5)
        if drive:
            tool |= self._gear(drive, self.work_rpm, rpm)
        if (drive or stepped) and rng.random() < 0.2:
            tool.pop("speed", None)
        if drive != head.get("drive"):
            tool["drive"] = drive or "none"
        if shape.scatter and rng.random() < 0.6:
            tool["scatter"] = round(rng.uniform(0.05, 0.28), 2)
            tool |= {"survival": rng.choice((0.6, 0.95))} if rng.random() < 0.4 else {}
        if (shape.rules or self.kind == "rules") and rng.random() < 0.25:
            tool["max_interval"] = rng.choice(self.intervals) + rng.choice((0, 7))
        return tool, loads

    def _head(self, name, kind):
        rng, shape, head = self.rng, self.shape, {"name": name}
        if self._extra(0.3):
            head["aux_time"] = round(self.cycle * rng.choice((0, 0.1, 0.25)), 3)
        if kind.startswith("cam"):
            head["cam"] = rng.choice((0.6, 0.75, 0.9, 1))
        elif self._extra(0.25):
            head["machines"] = rng.randint(2, 3)
        if (drive := self._drive_of(name, kind, 0)) and rng.random() < 0.6:
            head["drive"] = drive
        time = self.cycle * head.get("machines", 1) - head.get("aux_time", self.line["aux_time"])
        time *= head.get("cam", rng.uniform(0.75, 1))
        rate = self.work_rpm * rng.uniform(0.06, 0.16) if kind.endswith("slide") else rng.uniform(100, 220)
        rate = self._on_grid("feed_rate_step", rate)
        if kind.startswith("stepped") and rng.random() < 0.6:
            head["feed_rate"] = self._steps(rate)
        elif shape.odd and rng.random() < 0.07:
            head["feed_rate"] = rate
        elif rng.random() < 0.5:
            head["feed_rate"] = around(rng, rate) if shape.odd else [15, 800]
        elif "cam" not in head and not kind.endswith("station") and kind != "free" and self._extra(0.4):
            head["feed_rate"] = self._steps(rate)
        count = rng.randint(1, shape.tools) if shape.odd else shape.tools
        if kind.endswith("station"):
            head["sequence"] = True
            made = [self._station_tool(head, kind, index, rate, time / count) for index in range(count)]
        else:
            head["stroke"] = rate * time
            crew = rng.choices(("drill", "bore") if kind.endswith("slide") else rng.choice(CREWS), k=count)
            made = [
                self._tool(head, kind, index, cutter, rate, rate * time) for index, cutter in enumerate(crew)
            ]
        head["tools"] = [tool for tool, _ in made]
        return head | self._caps(head, kind, [loads for _, loads in made])

    def _station_tool(self, head, kind, index, rate, time):
        rng = self.rng
        if head.get("feed_rate") in (None, [15, 800]):
            rate = self._on_grid("feed_rate_step", rate * rng.uniform(0.6, 2))
        index_time = rng.choice((0, 0.1, 0.3)) * time
        stroke = rate * (time - index_time)
        tool, loads = self._tool(head, kind, index, rng.choice(list(CUTTERS)), rate, stroke)
        if index_time:
            tool["index_time"] = index_time
        return tool | ({"stroke": stroke} if rng.random() < 0.7 else {}), loads

    def _caps(self, head, kind, loads):
        drives = {tool.get("drive", head.get("drive", "none")) for tool in head["tools"]}
        free = kind == "free" and not {"rpm_step", "feed_rate_step"} & set(self.line)
        exact = free or "sequence" in head or (len(drives) == 1 and drives != {"none"})
        if not (self.shape.caps == "any" or (self.shape.caps and exact)):
            return {}
        total = max if "sequence" in head else sum
        return {
            f"max_{load}": total(each[load] for each in loads) * self.rng.uniform(0.93, 1.15)
            for load in self.rng.choice((["power"], ["thrust"], ["power", "thrust"]))
        }


def machine_line(seed, kind="mixed", **shape):
    """A line of one of KINDS. `shape` takes the fields of Shape."""
    return _Builder(seed, kind, Shape(**shape)).job()


def small_line(seed, kind="mixed", **shape):
    """Small enough for SCIP and brute force. The seed picks the objective, and what `shape` leaves open."""
    rng = random.Random(f"shape-{kind}-{seed}")
    chances = {"odd": 0.5, "ceilings": 0.35, "shared": 0.35, "scatter": 0.3, "rules": 0.25, "extras": 0.5}
    drawn = {key: rng.random() < chance for key, chance in (chances | {"spoiled": 0.03}).items()}
    drawn["heads"], drawn["tools"] = rng.choice(((1, 3), (2, 2), (2, 2), (2, 3), (3, 2)))
    drawn |= {
        "intervals": rng.randint(3, 4),
        "steps": rng.randint(3, 6),
        "caps": rng.choice((None, None, "exact")),
    }
    objective = rng.choice(("cost", "cost", "time", "tool-cost"))
    return {"objective": objective} | machine_line(seed, kind, **drawn | shape)


def with_required_output(job, share=0.4, by=scip):
    """Adds a productivity limit, this share of the way from the fastest plan to the best one by a peer.

    With a share below 0 there is no plan.
    """
    limited, fastest = copy.deepcopy(job), by(job, "time").value
    if fastest is not None:
        # With no price on time, SCIP's plan may idle for as long as it likes.
        best = min(by(job).time_per_part, 1.5 * fastest)
        limited["line"]["max_time_per_part"] = (fastest + share * (best - fastest)) * (
            1.00001 if share >= 0 else 0.999
        )
    return limited


def small_job(seed, kind="mixed", **shape):
    """`small_line`, with a productivity limit on half of the seeds that can use one."""
    job, rng = small_line(seed, kind, **shape), random.Random(f"limit-{kind}-{seed}")
    if job["objective"] == "time" or rng.random() < 0.5:
        return job
    return with_required_output(job, rng.uniform(-0.05, 0.9))
