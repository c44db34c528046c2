"""What each step of the warp gains, and the cost of `best` with its warp.

Usage: warps.py BUILD_FOLDER
"""

import os
import tempfile

import cv2
from common import SCENES, cost_of, luma, moslab, psnr_of, report
from peers import opencv_inpaint

WITH_MIDDLE_VIEW = ["Art", "Laundry", "Moebius", "Teddy"]
CASES = {name: ("1", "3", "view3.png") for name in WITH_MIDDLE_VIEW}
CASES["Motorcycle"] = ("0", "1", "im1.png")
CASES["Breakdancers"] = ("cam1", "cam0", "color-cam0-f000.jpg")
PLAIN = ["--set", "warp.cracks=keep", "--set", "warp.sampling=nearest"]
WARPS = {
    "plain": ["--fill", "none", *PLAIN],
    "forward, unrepaired": ["--fill", "none", "--set", "warp.refine=none", "--set", "warp.unknown=skip"],
    "forward": ["--fill", "none"],
    "backward": ["--fill", "none", "--set", "warp.mapping=backward"],
    "layered, with best": ["--fill", "best"],
}
RUNS = 3


def arguments(scene, sources=None):
    source, target, _ = CASES[scene]
    return ["synth", f"{SCENES}/{scene}", "--from", sources or source, "--to", target]


def measure(folder, scene, options, sources=None):
    """PSNR of the whole picture and outside the holes, and the holes' share."""
    moslab(*arguments(scene, sources), *options, "-o", f"{folder}/view.png", "--holes", f"{folder}/holes.png")
    errors = luma(cv2.imread(f"{folder}/view.png")) - luma(cv2.imread(f"{SCENES}/{scene}/{CASES[scene][2]}"))
    holes = cv2.imread(f"{folder}/holes.png", 0) > 0
    return psnr_of(errors), psnr_of(errors[~holes]), holes.mean()


def print_row(title, cells):
    print(f"{title:24}" + "".join(f"{cell:>15}" for cell in cells), flush=True)


def compare_warps(folder):
    print_row("outside holes: dB, holes", CASES)
    rows = {}
    for title, options in WARPS.items():
        rows[title] = [measure(folder, scene, options) for scene in CASES]
        print_row(title, [f"{outside:.2f}, {share:.1%}" for _, outside, share in rows[title]])
    print_row("\nwhole picture, dB", [])
    print_row("line", [f"{measure(folder, scene, ['--fill', 'line'])[0]:.2f}" for scene in CASES])
    print_row("best", [f"{whole:.2f}" for whole, _, _ in rows["layered, with best"]])
    print_row("best, no grain", [f"{measure(folder, scene, ['--set', 'best.grain=0'])[0]:.2f}" for scene in CASES])
    for filler in ["line", "best"]:
        figures = [measure(folder, scene, ["--fill", filler], "1,5")[0] for scene in WITH_MIDDLE_VIEW]
        print_row(f"{filler}, from 1 and 5", [f"{figure:.2f}" for figure in figures])
    print()
    for title in ["forward", "backward", "layered, with best"]:
        _, outside, share = rows[title][-1]
        figure = f"{outside:.2f} dB outside {share:.1%}"
        report(f"Breakdancers at 31 dB outside at most 10%, {title}", figure, outside >= 31 and share <= 0.1)


def least_seconds(*words):
    return min(cost_of(*words)[0] for _ in range(RUNS))


def time_best(folder):
    """The whole run counts: reading, the layered warp, filling and writing."""
    ratios = []
    for scene in WITH_MIDDLE_VIEW:
        measure(folder, scene, WARPS["plain"])
        view, holes = cv2.imread(f"{folder}/view.png"), cv2.imread(f"{folder}/holes.png", 0)
        peer = min(opencv_inpaint(view, holes)[1] for _ in range(RUNS))
        ratios.append(least_seconds(*arguments(scene), "-o", f"{folder}/view.png") / peer)
    figure = ", ".join(f"{ratio:.2f}" for ratio in ratios)
    report("a whole run of best in twice OpenCV Telea's time on the plain warp's holes", figure, max(ratios) <= 2)


def main():
    with tempfile.TemporaryDirectory() as folder:
        if os.path.isdir(SCENES):
            compare_warps(folder)
            time_best(folder)
        else:
            print(f"Skipped the real scenes: there is no {SCENES}")
        seconds = []
        for size in ["960x540", "1920x1080"]:
            moslab("render", f"{folder}/{size}", "--size", size)
            views = [f"{folder}/{size}", "--from", "centre", "--to", "right"]
            seconds.append(least_seconds("synth", *views, "-o", f"{folder}/view.png"))
        figure = f"{seconds[1] / seconds[0]:.1f} times, {seconds[1]:.1f} s at 1080p"
        report("a whole run of best, four times the pixels in six times the time", figure, seconds[1] <= 6 * seconds[0])


main()
