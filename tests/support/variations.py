"""Seeded changes to a plain job: cuts, sisters, feed boxes and prices. Each returns a copy."""

import copy
import random

from tests.support import plain


def _station_tools(job):
    return [tool for head in job["heads"] if head.get("sequence") for tool in head["tools"]]


def split(tool, shares):
    """Gives the tool a cut for each share of its stroke."""
    length = tool.pop("cut_length")
    stroke = tool.pop("stroke", length)
    tool["cuts"] = [
        {"name": f"cut-{number}", "stroke": stroke * share, "cut_length": length * share}
        for number, share in enumerate(shares, 1)
    ]


def with_cuts(job, seed, counts=(1, 2, 2, 3)):
    """The cuts of a tool differ in life, and some in diameter, feed and index time."""
    job, rng = copy.deepcopy(job), random.Random(f"cuts-{seed}")
    for tool in (each for each in _station_tools(job) if "edges" not in each):
        weights = [rng.uniform(0.2, 1) for _ in range(rng.choice(counts))]
        split(tool, [weight / sum(weights) for weight in weights])
        for cut in tool["cuts"]:
            cut["life"] = [law | {"constant": law["constant"] * rng.uniform(0.6, 3)} for law in tool["life"]]
            if rng.random() < 0.3:
                cut["diameter"] = tool["diameter"] * rng.uniform(0.9, 1.1)
            if isinstance(tool.get("feed"), list) and rng.random() < 0.4:
                cut["feed"] = [tool["feed"][0], tool["feed"][1] * rng.uniform(0.85, 1.2)]
            if rng.random() < 0.3:
                cut["index_time"] = 0.002
    return job


def with_sisters(job, seed, share=0.5):
    job, rng = copy.deepcopy(job), random.Random(f"sisters-{seed}")
    for tool in _station_tools(job):
        if rng.random() < share:
            tool["sister"] = True
    return job


def with_feed_boxes(job, seed):
    """One geared tool of each slide with no tap and no cam gets steps of feed."""
    job, rng = copy.deepcopy(job), random.Random(f"feeds-{seed}")
    for head in (
        each for each in job["heads"] if "cam" not in each and not plain.steps_of(each.get("feed_rate"))
    ):
        for slide in plain.slides_of(job, head):
            tools = [
                each.tool for each in slide.spindles if each.drive or plain.steps_of(each.tool.get("rpm"))
            ]
            if tools and all(
                isinstance(each.tool.get("feed"), list) and "edges" not in each.tool
                for each in slide.spindles
            ):
                tool = rng.choice(tools)
                low, high = tool["feed"]
                tool["feed"] = {"steps": [round(low * (high / low) ** (index / 5), 4) for index in range(6)]}
    return job


def on_steps(job, **steps):
    """A drive's range is widened, so that it holds a step."""
    job, reach = copy.deepcopy(job), steps.get("rpm_step", 0)
    for drive in (each for each in job.get("drives", []) if isinstance(each["rpm"], list)):
        drive["rpm"][1] += reach
    return job | {"line": steps | job["line"]}


def with_prices(job, seed, share=0.7):
    """Some tools get a spread of life, and what a failure loses."""
    job, rng = copy.deepcopy(job), random.Random(f"prices-{seed}")
    for tool in (tool for head in job["heads"] for tool in head["tools"] if rng.random() < share):
        tool.pop("scatter", None)
        tool |= rng.choice(
            ({"scatter": round(rng.uniform(0.1, 0.6), 2)}, {"weibull": round(rng.uniform(1.5, 6), 1)})
        )
        losses = {"failure_time": rng.randint(5, 40), "failure_cost": rng.randint(0, 200)}
        tool |= dict(rng.sample(list(losses.items()), rng.choice((1, 2, 2))))
    return job
