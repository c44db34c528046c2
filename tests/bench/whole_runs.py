"""Times whole runs of moslab beside ffmpeg and scikit-image, and measures their memory.

Usage: whole_runs.py BUILD_FOLDER
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time

import cv2
from common import BUILD, report, synthesized_pair
from peers import skimage_ssim

MOSLAB = f"{BUILD}/moslab"
FRAMES = 60
RUNS = 7


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True)


def least_times(*works):
    """In turns, so that a busy spell of the machine hits all alike."""
    times = [[] for _ in works]
    for _ in range(RUNS):
        for work, own in zip(works, times):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [1e3 * min(own) for own in times]


def make_inputs():
    """A true view and a synthesized one, and clips that pan over them."""
    os.rename(synthesized_pair(os.getcwd(), 1024, 768, 973, 340)[0], "true.png")
    pan = "scale=2048:1536:flags={},format=yuv420p,loop=-1:1,crop=1920:1080:2*n:200"
    for name, scaler in [("true", "bicubic"), ("test", "bicubic"), ("mask", "neighbor")]:
        for frames in [FRAMES, FRAMES // 10]:
            output = f"{name}{frames}.y4m"
            run("ffmpeg", "-i", f"{name}.png", "-vf", pan.format(scaler), "-frames:v", str(frames), output)


def read_files(paths, room=bytearray(1 << 20)):
    for path in paths:
        with open(path, "rb", buffering=0) as file:
            while file.readinto(room):
                pass


def compare_with_ffmpeg(metric, target):
    pair = [f"true{FRAMES}.y4m", f"test{FRAMES}.y4m"]
    ours = [MOSLAB, "score", *pair, "-m", metric, "--format", "json"]
    peer = ["ffmpeg", "-i", pair[0], "-i", pair[1], "-lavfi", metric, "-f", "null", "-"]
    own, other, reading = least_times(lambda: run(*ours), lambda: run(*peer), lambda: read_files(pair))
    report(
        f"{metric.upper()} of {FRAMES} frames at 1080p, {target} times as fast as ffmpeg",
        f"{own:.0f} ms against {other:.0f} ms, {other / own:.1f} times",
        other / own >= target,
    )
    if metric != "psnr":
        return
    print(f"  one thread reads both files in {reading:.0f} ms; PSNR takes {own / reading:.2f} times that")
    scores = json.loads(run(*ours).stdout)["scores"]
    expected = re.search(r"PSNR y:(\S+) u:(\S+) v:(\S+)", run(*peer).stderr).groups()
    for name, value in zip(["psnr", "psnr_cb", "psnr_cr"], expected):
        if abs(scores[f"{name}_pooled"] - float(value)) > 1e-5:
            sys.exit(f"{name}_pooled does not agree with ffmpeg")


def compare_with_skimage():
    a, b = [cv2.imread(path, cv2.IMREAD_GRAYSCALE) for path in ["true.png", "test.png"]]
    own, other = least_times(
        lambda: run(MOSLAB, "score", "true.png", "test.png", "-m", "psnr,ssim,vsqa,3dswim,dsqm"),
        lambda: skimage_ssim(a, b),
    )
    report(
        "five metrics of a 1024x768 PNG pair in twice the time of scikit-image's SSIM call",
        f"{own:.0f} ms against {other:.0f} ms, {own / other:.2f} times",
        own / other <= 2,
    )


def measure_memory():
    def megabytes(frames):
        files = [f"true{frames}.y4m", f"test{frames}.y4m", "--mask", f"mask{frames}.y4m"]
        return int(run("/usr/bin/time", "-f", "%M", MOSLAB, "score", *files, "-m", "all").stderr.split()[-1]) * 1.024e-3

    short, long = megabytes(FRAMES // 10), megabytes(FRAMES)
    report(
        "memory of all metrics at 1080p under 150 MB, at any length",
        f"{short:.0f} MB for {FRAMES // 10} frames, {long:.0f} MB for {FRAMES}",
        long < 150 and long < 1.1 * short,
    )


def main():
    print(f"Whole processes on cached files; least of {RUNS} runs; {len(os.sched_getaffinity(0))} cores", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make_inputs()
        compare_with_ffmpeg("psnr", 3)
        compare_with_ffmpeg("ssim", 1.5)
        compare_with_skimage()
        measure_memory()


main()
