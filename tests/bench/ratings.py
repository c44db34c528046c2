"""Times P.910 on sparse ratings beside pandas, as whole processes; then runs the simulations.

Usage: ratings.py BUILD_FOLDER
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np
from common import BUILD, report

RUNS = 7
PANDAS = "import sys, pandas; print(pandas.read_csv(sys.argv[1]).groupby('stimulus')['score'].mean().to_csv())"


def write_ratings(path, count):
    """A simulated crowd: 40 votes a stimulus, and 50 a rater on average, some giving only one."""
    random = np.random.default_rng(count)
    stimuli, raters = count // 40, count // 50
    zeal = random.exponential(size=raters)
    rater = np.sort(random.choice(raters, count, p=zeal / zeal.sum()))
    stimulus = random.integers(stimuli, size=count)
    noise = random.uniform(0.4, 1.0, raters)[rater] * random.normal(size=count)
    felt = random.uniform(1.3, 4.7, stimuli)[stimulus] + random.normal(0, 0.3, raters)[rater] + noise
    with open(path, "w", encoding="utf-8") as file:
        file.write("rater,stimulus,score\n")
        rows = zip(rater.tolist(), stimulus.tolist(), np.clip(np.rint(felt), 1, 5).astype(int).tolist())
        file.writelines(f"worker{r:06},clip{s:06},{score}\n" for r, s, score in rows)


def measure(commands, folder):
    """The median seconds and the peak megabytes of each command, taken in turns."""
    seconds, megabytes = [[] for _ in commands], [0] * len(commands)
    for _ in range(RUNS):
        for index, command in enumerate(commands):
            with open(f"{folder}/out{index}", "wb") as out:
                start = time.perf_counter()
                subprocess.run(["/usr/bin/time", "-f", "%M", "-o", f"{folder}/peak", *command], stdout=out, check=True)
                seconds[index].append(time.perf_counter() - start)
            with open(f"{folder}/peak", encoding="utf-8") as peak:
                megabytes[index] = int(peak.read()) / 1024
    return list(zip(map(statistics.median, seconds), megabytes))


def at_most(target, ratio, most):
    report(f"{target} at most {most}", f"{ratio:.2f}", ratio <= most)


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = f"{folder}/small.csv", f"{folder}/large.csv"
        write_ratings(small, 200_000)
        write_ratings(large, 2_000_000)
        p910 = [f"{BUILD}/moslab", "analyze", "--model", "p910", "--format", "json"]
        commands = {
            "moslab, P.910, 200,000 ratings": [*p910, small],
            "moslab, P.910, 2,000,000 ratings": [*p910, large],
            "pandas, means, 200,000 ratings": [sys.executable, "-c", PANDAS, small],
        }
        results = measure(list(commands.values()), folder)
        for index in range(2):
            with open(f"{folder}/out{index}", encoding="utf-8") as out:
                if not json.load(out)["converged"]:
                    sys.exit("P.910 did not converge")
    print(f"{'Whole processes; medians':36}{'ms':>8}{'peak MB':>10}")
    for name, (seconds, megabytes) in zip(commands, results):
        print(f"{name:36}{1e3 * seconds:8.0f}{megabytes:10.0f}")
    ours, tenfold, pandas = results
    at_most("time against pandas", ours[0] / pandas[0], 0.5)
    at_most("time for ten times the ratings", tenfold[0] / ours[0], 12)
    at_most("memory for ten times the ratings", tenfold[1] / ours[1], 12)
    print(flush=True)
    subprocess.run([f"{BUILD}/tests/bench/simulate"], check=True)


main()
