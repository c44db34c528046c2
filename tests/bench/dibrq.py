"""Repeats the choice of dibrq's constants on the IVC DIBR pictures: on each content alone, with the
figures on the other, and on both, which gives the defaults. Then times every metric beside
scikit-image.

Usage: dibrq.py BUILD_FOLDER
"""

import csv
import itertools
import os
import subprocess
import tempfile

import cv2
import numpy as np
from common import BUILD, DATA, moslab, synthesized_pair, verdict
from peers import skimage_ssim, time_peer
from scipy import stats
from skimage.metrics import structural_similarity

GRID = {
    "masking": [2, 8, 32],
    "colour": [0.5, 1, 2, 4],
    "loss": [0.25, 0.5, 1],
    "focus": [0, 1, 4],
    "power": [2, 4, 8],
    "threshold": [0.0625, 0.125, 0.25, 0.5],
}
CHOICES = list(itertools.product(*GRID.values()))


def agreement(scores, dmos):
    """PLCC after a free cubic, and SROCC."""
    standard = stats.zscore(scores)
    fitted = np.polyval(np.polyfit(standard, dmos, 3), standard)
    return stats.pearsonr(fitted, dmos)[0], stats.spearmanr(scores, dmos)[0]


def shown(scores, dmos, chosen):
    return "{:.3f} / {:.3f}".format(*agreement(scores[chosen], dmos[chosen]))


def merits(grid, dmos, chosen):
    """Correlations without a fitted curve, which could bend to a few pictures."""
    both = (stats.pearsonr, stats.spearmanr)
    return np.array([np.mean([measure(s[chosen], dmos[chosen])[0] for measure in both]) for s in grid])


def score_grid(folder, votes):
    lines = "".join(" ".join(map(str, choice)) + "\n" for choice in CHOICES)
    columns = []
    for row in votes:
        view = row["stimulus"].rsplit("_", 1)[0]
        words = [f"{BUILD}/tests/bench/dibrq_grid", f"{folder}/{view}_ref.png", f"{folder}/{row['stimulus']}.png"]
        columns.append(subprocess.check_output(words, input=lines, text=True).split())
    return np.array(columns, dtype=float).T


def report_agreement(folder):
    subprocess.run(["sh", f"{DATA}/ivc-dibr/unpack", folder], check=True, stdout=subprocess.DEVNULL)
    with open(f"{folder}/dmos.csv", encoding="utf-8") as file:
        votes = list(csv.DictReader(file))
    dmos = np.array([float(row["dmos"]) for row in votes])
    filled = np.array([row["condition"] != "A7" for row in votes])
    contents = np.array([row["content"] for row in votes])
    results = moslab("score", "--list", f"{folder}/pairs.csv", "-m", "all")["results"]
    found = {result["stimulus"]: result["scores"] for result in results}
    scores = {name: np.array([found[row["stimulus"]][name] for row in votes]) for name in results[0]["scores"]}
    everything = np.ones(len(votes), bool)

    print(f"PLCC (free cubic) / SROCC with DMOS\n{'':18}{'all 56':18}without A7")
    for name, values in scores.items():
        print(f"{name:18}{shown(values, dmos, everything):18}{shown(values, dmos, filled)}")
    plcc, srocc = agreement(scores["dibrq"], dmos)
    print(f"Target: dibrq at least 0.82 / 0.75: {verdict(plcc >= 0.82 and srocc >= 0.75)}.")

    grid, peer, ahead = score_grid(folder, votes), scores["mp_psnr_reduced"], True
    print(f"\nThe best of {len(CHOICES)} choices of {', '.join(GRID)}")
    overall = int(np.argmax(merits(grid, dmos, everything)))
    defaults = "the defaults" if np.allclose(grid[overall], scores["dibrq"]) else "NOT the defaults"
    print(f"on both contents: {CHOICES[overall]}, {defaults}")
    for content in sorted(set(contents)):
        own, left_out = merits(grid, dmos, contents == content), contents != content
        best, place = int(np.argmax(own)), 1 + np.sum(own > own[overall])
        print(f"on {content}: {CHOICES[best]}, merit {own[best]:.4f}; the above come in place {place}, {own[overall]:.4f}")
        print(f"{'  on the other content':28}{'this choice':18}{'the defaults':18}reduced MP-PSNR")
        for label, chosen in [("all 28", left_out), ("without A7", left_out & filled)]:
            print(f"  {label:26}" + "".join(f"{shown(s, dmos, chosen):18}" for s in (grid[best], grid[overall], peer)))
        ahead &= all(np.greater(*(agreement(s[left_out], dmos[left_out]) for s in (grid[best], peer))))
    print("the median choice: {:.3f} / {:.3f}".format(*np.median([agreement(s, dmos) for s in grid], axis=0)))
    print(f"Target: above reduced MP-PSNR on the content left out, both ways: {verdict(ahead)}.")


def report_times(folder):
    paths = synthesized_pair(folder, 1024, 768, 973, 340)[:2]
    pair = [cv2.imread(path, cv2.IMREAD_GRAYSCALE) for path in paths]
    peer, flat = (time_peer(function, pair)[0] for function in (skimage_ssim, structural_similarity))
    times = {"scikit-image SSIM": peer, "the same, 7x7 flat": flat}
    for metric in moslab("metrics")["metrics"]:
        if "mask" not in metric["needs"]:
            words = [f"{BUILD}/tests/bench/time_metric", metric["name"], *paths, "1"]
            times[metric["name"]] = float(subprocess.check_output(words, text=True).split()[1])
    print("A 1024x768 RGB pair in memory, one thread; median ms, and the ratio to scikit-image")
    for name, seconds in times.items():
        print(f"{name:20}{1e3 * seconds:8.2f}{seconds / peer:8.3f}")
    print(f"Target: dibrq in at most the time of scikit-image's SSIM: {verdict(times['dibrq'] <= peer)}.\n", flush=True)


def main():
    with tempfile.TemporaryDirectory() as folder:
        report_times(folder)
        if os.path.exists(f"{DATA}/ivc-dibr"):
            report_agreement(folder)
        else:
            print("Agreement with people: skipped, no test data")


main()
