"""Quality and time of every filler for still pictures, beside OpenCV's, and how time grows.

Usage: fillers.py BUILD_FOLDER [FILLER...]
"""

import csv
import os
import subprocess
import sys
import tempfile

import cv2
import numpy as np
from common import BUILD, SCENES, cost_of, luma, moslab, psnr_of, report
from peers import opencv_inpaint

WARPS = {"own": [], "plain": ["--set", "warp.cracks=keep", "--set", "warp.sampling=nearest", "--set", "warp.mapping=forward"]}
PEERS = {"telea": cv2.INPAINT_TELEA, "ns": cv2.INPAINT_NS}
NAMES = ["Art", "Laundry", "Moebius", "Teddy"]
FAST = ["vs-csh", "xu", "best"]


def synthesize(folder, filler, scene, source, target, *options):
    """Gives the view, its holes, and a function that times the warp and the filler."""
    files = [f"{folder}/view.png", f"{folder}/holes.png"]
    views = [scene, "--from", source, "--to", target]
    settings = moslab("synth", *views, "--fill", filler, "-o", files[0], "--holes", files[1], *options)["settings"]
    warp = [f"{key}={value}" for key, value in settings.items() if key.startswith("warp.")]
    command = [f"{BUILD}/tests/bench/time_filler", filler, scene, source, target, *warp]
    return cv2.imread(files[0]), cv2.imread(files[1], 0), lambda: np.array(subprocess.check_output(command).split(), float)


def measure(folder, scene, fillers):
    """Figures by filler and warp. OpenCV runs by turns with the filler, so that both meet the same load."""
    views, true_path = [f"{SCENES}/{scene}", "1", "3"], f"{SCENES}/{scene}/view3.png"
    truth = luma(cv2.imread(true_path))
    plain_holes = synthesize(folder, "none", *views, *WARPS["plain"])[1] > 0
    figures = {}
    for filler, in_inpaint in fillers.items():
        for warp in WARPS if in_inpaint else ["own"]:
            view, holes, timer = synthesize(folder, filler, *views, *WARPS[warp])
            errors, method = luma(view) - truth, PEERS.get(filler, cv2.INPAINT_TELEA)
            rounds = [(timer(), opencv_inpaint(view, holes, method)) for _ in range(4 if filler in [*FAST, *PEERS] else 1)]
            warping, filling = np.min([ours for ours, _ in rounds], axis=0)
            figures[filler, warp] = {
                "psnr": psnr_of(errors),
                "holes": psnr_of(errors[plain_holes]),
                "ssim": moslab("score", true_path, f"{folder}/view.png", "-m", "ssim")["scores"]["ssim"],
                "warp": 1e3 * warping,
                "fill": 1e3 * filling,
                "ratio": filling / min(seconds for _, (_, seconds) in rounds) if in_inpaint else np.nan,
                "over_peer": psnr_of(errors) - psnr_of(luma(rounds[0][1][0]) - truth),
            }
    return figures


def print_table(fillers, column):
    print(f"{'':13}{'PSNR, dB':^40}{'':8}{'in plain holes':^16}{'ms':^16}{'x OpenCV':^16}")
    titles = [*NAMES, "mean", "SSIM", "own", "plain", "warp", "fill", "mean", "worst"]
    print(f"{'filler':13}" + "".join(f"{title:>8}" for title in titles))
    for filler in fillers:
        whole, ratios = column(filler, "psnr"), column(filler, "ratio", WARPS)
        cells = [f"{value:.2f}" for value in [*whole, whole.mean()]] + [f"{column(filler, 'ssim').mean():.4f}"]
        cells += [f"{column(filler, 'holes', [warp]).mean():.2f}" for warp in WARPS]
        cells += [f"{column(filler, step).mean():.0f}" for step in ["warp", "fill"]]
        cells += [f"{ratios.mean():.2f}", f"{ratios.max():.2f}"]
        print(f"{filler:13}" + "".join(f"{cell.replace('nan', '-'):>8}" for cell in cells))
    print("Each filler has its own warp, except under 'plain'. Ratios are of filling alone, over both warps,")
    print("to OpenCV's Telea on the same holes; for ns, to its Navier-Stokes.\n")


def check_best(fillers, column):
    with open(f"{SCENES}/baselines.csv", encoding="utf-8") as file:
        rows = {row["scene"]: row for row in csv.DictReader(file)}
    keys = ["psnr_y_telea", "psnr_y_navier_stokes", "psnr_y_line_fill"]
    gains = column("best", "psnr") - [max(float(rows[scene][key]) for key in keys) for scene in NAMES]
    figure = f"{gains.mean():+.2f} dB, least {gains.min():+.2f}"
    report("best 3.5 dB above the baselines, and below none", figure, gains.mean() >= 3.5 and gains.min() >= 0)
    highest = max(fillers, key=lambda filler: column(filler, "ssim").mean())
    report("best has the highest SSIM", highest, highest == "best")


def check_targets(fillers, column):
    if "best" in fillers:
        check_best(fillers, column)
    for filler in fillers:
        if filler in ["xu", "vs-bp", "vs-csh"] and "criminisi" in fillers:
            gains = [np.mean(column(filler, "holes", [w]) - column("criminisi", "holes", [w])) for w in WARPS]
            figure = f"{gains[0]:+.2f} dB, on the plain warp {gains[1]:+.2f}"
            report(f"{filler} above criminisi in the plain warp's holes", figure, min(gains) > 0)
        if filler in PEERS:
            gaps, worst = column(filler, "over_peer", WARPS), column(filler, "ratio", WARPS).max()
            figure = f"{gaps.min():+.2f} to {gaps.max():+.2f} dB, at most {worst:.2f} of its time"
            report(f"{filler} at most 0.2 dB below OpenCV's, and faster", figure, gaps.min() >= -0.2 and worst < 1)
            report(f"{filler} at most 0.2 dB above OpenCV's", f"{gaps.max():+.2f} dB", gaps.max() <= 0.2)
        elif fillers[filler]:
            limit, worst = 2 if filler in FAST else 20, column(filler, "ratio", WARPS).max()
            report(f"{filler} in {limit} times OpenCV Telea's time", f"at most {worst:.2f}", worst <= limit)


def check_growth(folder, fillers):
    scenes = [f"{folder}/small", f"{folder}/large"]
    for scene, size in zip(scenes, ["960x540", "1920x1080"]):
        moslab("render", scene, "--size", size)
    for filler in fillers:
        views = [scenes[1], "--from", "centre", "--to", "right"]
        seconds, megabytes = cost_of("synth", *views, "--fill", filler, "-o", f"{folder}/view.png")
        report(f"{filler} under 1 GB at 1080p", f"{megabytes:.0f} MB, {seconds:.1f} s in all", megabytes < 1000)
        if filler in ["vs-csh", "best"]:
            timers = [synthesize(folder, filler, scene, "centre", "right")[2] for scene in scenes]
            small, large = np.min([[timer().sum() for timer in timers] for _ in range(3)], axis=0)
            figure = f"{large / small:.1f} times"
            report(f"{filler} warps and fills four times the pixels in six times the time", figure, large <= 6 * small)


def main():
    listed = [row for row in moslab("fillers")["fillers"] if row["name"] != "none" and not row["for_video"]]
    fillers = {row["name"]: row["inpaint"] for row in listed if row["name"] in sys.argv[2:] or not sys.argv[2:]}
    with tempfile.TemporaryDirectory() as folder:
        if os.path.isdir(SCENES):
            print(f"View 1 to view 3; processor time on one thread; OpenCV {cv2.__version__}\n", flush=True)
            figures = [measure(folder, scene, fillers) for scene in NAMES]

            def column(filler, key, warps=("own",)):
                return np.array([f.get((filler, warp), {}).get(key, np.nan) for warp in warps for f in figures])

            print_table(fillers, column)
            check_targets(fillers, column)
        else:
            print(f"Skipped the real scenes: there is no {SCENES}")
        check_growth(folder, fillers)


main()
