"""What the benchmarks share. Their first argument is the build folder."""

import json
import os
import resource
import subprocess
import sys

import numpy as np

BUILD = os.path.abspath(sys.argv[1])
ROOT = os.path.join(os.path.dirname(os.path.abspath(__file__)), "..", "..")
DATA = os.path.join(ROOT, os.environ.get("MOSLAB_TEST_DATA", "../shared/data"))
SCENES = f"{DATA}/scenes"


def moslab(*arguments):
    """The command's JSON result, with the processor time that it took as "seconds"."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    words = [f"{BUILD}/moslab", *map(str, arguments), "--format", "json", "--threads", "1"]
    run = subprocess.run(words, capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if run.returncode:
        sys.exit(run.stderr)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return {**json.loads(run.stdout), "seconds": seconds}


def cost_of(*arguments):
    """Processor seconds and the most megabytes of a whole run."""
    command = ["/usr/bin/time", "-f", "%U %S %M", f"{BUILD}/moslab", *map(str, arguments), "--threads", "1"]
    user, system, kilobytes = subprocess.run(command, capture_output=True, check=True).stderr.split()[-3:]
    return float(user) + float(system), int(kilobytes) / 1024


def write_json(path, content):
    with open(path, "w", encoding="utf-8") as file:
        json.dump(content, file)
    return path


def camera(focal, centre, shift=(0, 0, 0)):
    """Of scene.json, looking straight ahead."""
    return {"K": [[focal, 0, centre[0]], [0, focal, centre[1]], [0, 0, 1]], "R": np.eye(3).tolist(), "t": list(shift)}


def synthesized_pair(folder, width, height, focal, horizon):
    """The paths of a true view of the built-in scene, a synthesized one, and its holes."""
    views = {name: camera(focal, [(width - 1) / 2, horizon], [x, 0, 0]) for name, x in [("a", 0), ("b", -0.15)]}
    paths = [f"{folder}/{name}.png" for name in ("b/000", "test", "mask")]
    cameras = write_json(f"{folder}/cameras.json", {"views": views})
    moslab("render", folder, "--size", f"{width}x{height}", "--cameras", cameras)
    moslab("synth", folder, "--from", "a", "--to", "b", "--fill", "telea", "-o", paths[1], "--holes", paths[2])
    return paths


def luma(picture):
    """Unrounded, of OpenCV's blue, green and red."""
    return picture @ np.array([0.114, 0.587, 0.299])


def psnr_of(errors):
    return 10 * np.log10(255**2 / np.mean(np.square(errors)))


def psnr(a, b, where):
    return psnr_of((a.astype(float) - b)[where])


def verdict(met):
    return "met" if met else "MISSED"


def report(target, figure, met):
    print(f"{verdict(met):6}  {target}: {figure}", flush=True)
