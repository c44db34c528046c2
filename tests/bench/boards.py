"""How a leaderboard's run scales: with cores, when nothing has changed, and with many jobs."""

import json
import os
import shutil
import subprocess
import tempfile
import time

import cv2
import numpy as np

from common import BUILD, DATA, ROOT, verdict

SCENES = [
    *({"scene": name, "from": "1", "to": "3"} for name in ("Art", "Laundry", "Moebius", "Teddy")),
    {"scene": "Motorcycle", "from": "0", "to": "1"},
    {"scene": "Breakdancers", "from": "1", "to": "0"},
]


def run(folder, plan, workspace, *options, cores=None):
    """Seconds by the clock, and the board."""
    path = os.path.join(folder, "plan.json")
    with open(path, "w", encoding="utf-8") as file:
        json.dump(plan, file)
    words = [f"{BUILD}/moslab", "leaderboard", "run", path, "--format", "json", *options]
    words += ["--dir", os.path.join(folder, workspace)]
    start = time.perf_counter()
    output = subprocess.check_output(words, preexec_fn=cores and (lambda: os.sched_setaffinity(0, cores)))
    seconds = time.perf_counter() - start
    board = json.loads(output)
    assert not any(result["error"] for result in board["results"])
    return seconds, board


def all_fillers():
    if os.path.isdir(os.path.join(DATA, "scenes")):
        cases = [{**case, "scene": os.path.abspath(f"{DATA}/scenes/{case['scene']}")} for case in SCENES]
        return {"name": "scenes", "cases": cases, "algorithms": ["all"], "ceiling": True}
    with open(f"{ROOT}/data/plans/fillers.json", encoding="utf-8") as file:
        return json.load(file)


def cores_and_cache(folder):
    plan = all_fillers()
    cores = sorted(os.sched_getaffinity(0))
    one, _ = run(folder, plan, "one", "--jobs", "1", cores=cores[:1])
    two, board = run(folder, plan, "two", "--jobs", "2", cores=cores[:2])
    again, cached = run(folder, plan, "two", "--jobs", "2", cores=cores[:2])
    assert all(result["cached"] for result in cached["results"])
    print(f"Leaderboard of {len(board['cases'])} cases and {len(board['algorithms'])} algorithms")
    print(f"  one core {one:.1f} s, two {two:.1f} s: {one / two:.2f} times as fast;", end=" ")
    print(f"at least 1.7: {verdict(one / two >= 1.7)}")
    print(f"  unchanged second run {again:.3f} s, {100 * again / two:.2f} % of the first;", end=" ")
    print(f"under 5 %: {verdict(again / two < 0.05)}")


def tiny_plan(folder, count):
    """No two jobs are alike: the cases differ in their pictures, the algorithms in a setting."""
    noise = np.random.default_rng(1)
    mask = np.zeros((16, 16), np.uint8)
    mask[6:10, 6:10] = 255
    cv2.imwrite(f"{folder}/mask.png", mask)
    cases = []
    for index in range(count // 10):
        cv2.imwrite(f"{folder}/{index}.png", noise.integers(0, 256, (16, 16, 3), np.uint8))
        cases.append({"reference": f"{index}.png", "image": f"{index}.png", "mask": "mask.png"})
    algorithms = [{"name": f"telea-{r}", "fill": "telea", "set": {"radius": r}} for r in range(1, 11)]
    return {"name": "tiny", "cases": cases, "algorithms": algorithms, "metrics": ["psnr"]}


def many_jobs(folder):
    seconds = {1000: [], 10000: []}
    plans = {count: tiny_plan(folder, count) for count in seconds}
    for attempt in range(3):
        for count, times in seconds.items():
            os.sync()
            times.append(run(folder, plans[count], f"tiny-{count}-{attempt}")[0])
    few, many = (np.median(times) for times in seconds.values())
    print(f"  1,000 tiny jobs {few:.2f} s, 10,000 {many:.2f} s: {many / few:.1f} times as long;", end=" ")
    print(f"at most 12: {verdict(many / few <= 12)}")


if __name__ == "__main__":
    scratch = tempfile.mkdtemp()
    try:
        cores_and_cache(scratch)
        many_jobs(scratch)
    finally:
        shutil.rmtree(scratch)
