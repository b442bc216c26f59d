"""Why a job has no plan, and the nearest change that gives it one.

    reasons.py        takes the clashes one after another, and words their fixes
    wear_clashes.py   each cut of a tool has a setting, but together they wear it out too soon
    limit_clashes.py  a slide has no setting even with free spindles
    gear_clashes.py   it would have one, but for steps, ratios or cams; see gear_messages and gear_fixes
    output.py         there are plans, but none is fast enough

A tool that lasts an interval lasts every shorter one, and a single group keeps every shop rule. So, the
output aside, a line has a plan exactly if it has one with every tool at the shortest interval. That is
all that is asked here. Each fix is tried in that way before it is offered. The price of a failure
rules out no plan, so these probes leave it out.
"""
