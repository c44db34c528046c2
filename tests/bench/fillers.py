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
from filling import BUILD, DISPARITY_SCALES, SCENES, cost_of, luma, moslab, opencv_inpaint, psnr, report

WARPS = {"own": [], "plain": ["--set", "warp.cracks=keep", "--set", "warp.sampling=nearest", "--set", "warp.ghosts=0"]}
PEERS = {"telea": cv2.INPAINT_TELEA, "ns": cv2.INPAINT_NS}
FAST = ["vs-csh", "xu", "best"]


def synthesize(folder, *arguments):
    """The paths of the view, its holes and its depth."""
    files = [f"{folder}/view.png", f"{folder}/holes.png", f"{folder}/depth.pfm"]
    moslab("synth", *arguments, "-o", files[0], "--holes", files[1], "--depth-out", files[2])
    return files


def seconds_to_fill(filler, files):
    return float(subprocess.check_output([f"{BUILD}/tests/bench/time_filler", filler, *files]))


def measure(folder, scene, fillers):
    """For each filler and warp, its figures; and OpenCV's, by its method, on the same holes."""
    views = [f"{SCENES}/{scene}", "--from", 1, "--to", 3, "--disparity-scale", DISPARITY_SCALES[scene]]
    true_path = f"{SCENES}/{scene}/view3.png"
    truth = luma(cv2.imread(true_path))
    plain_holes = cv2.imread(synthesize(folder, *views, "--fill", "none", *WARPS["plain"])[1], 0) > 0
    figures, peer_runs = {}, {}

    def by_opencv(view, holes, method):
        key = (method, holes.tobytes(), view[holes == 0].tobytes())
        if key not in peer_runs:
            result, seconds = opencv_inpaint(view, holes, method)
            peer_runs[key] = psnr(luma(result) - truth), seconds
        return peer_runs[key]

    for filler, in_inpaint in fillers.items():
        for warp in WARPS if in_inpaint else ["own"]:
            files = synthesize(folder, *views, "--fill", filler, *WARPS[warp])
            view, holes = cv2.imread(files[0]), cv2.imread(files[1], 0)
            errors, seconds = luma(view) - truth, seconds_to_fill(filler, files)
            figures[filler, warp] = row = {
                "psnr": psnr(errors),
                "holes": psnr(errors[plain_holes]),
                "ssim": moslab("score", true_path, files[0], "-m", "ssim")["scores"]["ssim"],
                "ms": 1e3 * seconds,
                "ratio": seconds / by_opencv(view, holes, cv2.INPAINT_TELEA)[1] if in_inpaint else np.nan,
            }
            if filler in PEERS:
                peer_psnr, peer_seconds = by_opencv(view, holes, PEERS[filler])
                row.update(over_peer=row["psnr"] - peer_psnr, peer_ratio=seconds / peer_seconds)
    return figures


def print_table(fillers, column):
    print(f"{'':13}{'PSNR, dB':^40}{'':8}{'in plain holes':^16}{'':8}{'x OpenCV Telea':>16}")
    titles = [*DISPARITY_SCALES, "mean", "SSIM", "own", "plain", "ms", "mean", "worst"]
    print(f"{'filler':13}" + "".join(f"{title:>8}" for title in titles))
    for filler in fillers:
        whole, ratios = column(filler, "psnr"), column(filler, "ratio", WARPS)
        cells = [f"{value:.2f}" for value in [*whole, whole.mean()]] + [f"{column(filler, 'ssim').mean():.4f}"]
        cells += [f"{column(filler, 'holes', [warp]).mean():.2f}" for warp in WARPS]
        cells += [f"{column(filler, 'ms').mean():.0f}", f"{ratios.mean():.2f}", f"{ratios.max():.2f}"]
        print(f"{filler:13}" + "".join(f"{cell.replace('nan', '-'):>8}" for cell in cells))
    print("Each filler has its own warp, except under 'plain'. Ratios are over both warps.\n")


def check_best(fillers, column):
    with open(f"{SCENES}/baselines.csv", encoding="utf-8") as file:
        rows = {row["scene"]: row for row in csv.DictReader(file)}
    keys = ["psnr_y_telea", "psnr_y_navier_stokes", "psnr_y_line_fill"]
    gains = column("best", "psnr") - [max(float(rows[scene][key]) for key in keys) for scene in DISPARITY_SCALES]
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
            gaps, worst = column(filler, "over_peer", WARPS), column(filler, "peer_ratio", WARPS).max()
            figure = f"{gaps.min():+.2f} to {gaps.max():+.2f} dB, at most {worst:.2f} of its time"
            report(f"{filler} at most 0.2 dB below OpenCV's, and faster", figure, gaps.min() >= -0.2 and worst < 1)
        elif fillers[filler]:
            limit, worst = 2 if filler in FAST else 20, column(filler, "ratio", WARPS).max()
            report(f"{filler} in {limit} times OpenCV Telea's time", f"at most {worst:.2f}", worst <= limit)


def check_growth(folder, fillers):
    views, sizes = ["--from", "centre", "--to", "right"], ["960x540", "1920x1080"]
    for size in sizes:
        moslab("render", f"{folder}/{size}", "--size", size, "--frames", 1)
    for filler in fillers:
        arguments = [[f"{folder}/{size}", *views, "--fill", filler] for size in sizes]
        seconds, megabytes = cost_of("synth", *arguments[1], "-o", f"{folder}/view.png")
        report(f"{filler} under 1 GB at 1080p", f"{megabytes:.0f} MB, {seconds:.1f} s in all", megabytes < 1000)
        if filler in ["vs-csh", "best"]:
            small, large = (seconds_to_fill(filler, synthesize(folder, *each)) for each in arguments)
            figure = f"{large / small:.1f} times"
            report(f"{filler} fills four times the pixels in six times the time", figure, large <= 6 * small)


def main():
    listed = [row for row in moslab("fillers")["fillers"] if row["name"] != "none" and not row.get("video_only")]
    fillers = {row["name"]: row["inpaint"] for row in listed if row["name"] in sys.argv[2:] or not sys.argv[2:]}
    with tempfile.TemporaryDirectory() as folder:
        if os.path.isdir(SCENES):
            print(f"View 1 to view 3; processor time on one thread; OpenCV {cv2.__version__}\n", flush=True)
            figures = [measure(folder, scene, fillers) for scene in DISPARITY_SCALES]

            def column(filler, key, warps=("own",)):
                return np.array([f.get((filler, warp), {}).get(key, np.nan) for warp in warps for f in figures])

            print_table(fillers, column)
            check_targets(fillers, column)
        else:
            print(f"Skipped the real scenes: there is no {SCENES}")
        check_growth(folder, fillers)


main()
