"""What the benchmarks of fillers share."""

import json
import os
import subprocess
import sys
import time

import cv2
import numpy as np

BUILD = sys.argv[1]
DATA = os.environ.get("MOSLAB_TEST_DATA", os.path.join(os.path.dirname(__file__), "../../../shared/data"))
SCENES = f"{DATA}/scenes"
cv2.setNumThreads(1)


def moslab(*arguments):
    command = [f"{BUILD}/moslab", *map(str, arguments), "--format", "json", "--threads", "1"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode:
        sys.exit(run.stderr)
    return json.loads(run.stdout)


def cost_of(*arguments):
    """Processor seconds and the most megabytes of a whole run."""
    command = ["/usr/bin/time", "-f", "%U %S %M", f"{BUILD}/moslab", *map(str, arguments), "--threads", "1"]
    user, system, kilobytes = subprocess.run(command, capture_output=True, check=True).stderr.split()[-3:]
    return float(user) + float(system), int(kilobytes) / 1024


def luma(picture):
    return picture @ np.array([0.114, 0.587, 0.299])


def psnr(errors):
    return 10 * np.log10(255**2 / np.mean(np.square(errors)))


def opencv_inpaint(picture, holes, method=cv2.INPAINT_TELEA):
    """The result, and its processor time. What lay in the holes is taken out first."""
    picture = np.where(holes[..., None] > 0, 0, picture).astype(np.uint8)
    start = time.process_time()
    result = cv2.inpaint(picture, holes, 3, method)
    return result, time.process_time() - start


def report(target, figure, met):
    print(f"{'met   ' if met else 'MISSED'}  {target}: {figure}", flush=True)
