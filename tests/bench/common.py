"""What the benchmarks of picture quality share. Their first argument is the build folder."""

import json
import os
import resource
import subprocess
import sys

import numpy as np

BUILD = sys.argv[1]
ROOT = os.path.join(os.path.dirname(os.path.abspath(__file__)), "..", "..")
DATA = os.path.join(ROOT, os.environ.get("MOSLAB_TEST_DATA", "../shared/data"))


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


def psnr(a, b, where):
    return 10 * np.log10(255**2 / np.mean((a.astype(float) - b)[where] ** 2))


def verdict(met):
    return "met" if met else "MISSED"
