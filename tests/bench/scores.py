"""Times PSNR and SSIM beside scikit-image and OpenCV, on one 1920x1080 luma pair in memory.

Usage: scores.py BUILD_FOLDER
"""

import os
import subprocess
import sys
import tempfile

import cv2
import skimage
from common import BUILD, report, synthesized_pair
from peers import skimage_ssim, time_peer
from skimage import metrics

CORES = len(os.sched_getaffinity(0))
SSIM_TARGET = 40
TOLERANCES = {"psnr": 1e-6, "ssim": 1e-4}


def make_pair(folder):
    """As grey files, so that every tool gets the same samples."""
    paths = synthesized_pair(folder, 1920, 1080, 1824, 475)[:2]
    for path in paths:
        cv2.imwrite(path, cv2.imread(path, cv2.IMREAD_GRAYSCALE))
    return paths


def time_moslab(metric, paths, kernels, threads):
    """None if this machine lacks the kernels."""
    used, seconds, score = subprocess.check_output(
        [f"{BUILD}/tests/bench/time_metric", metric, *paths, str(threads)],
        env={**os.environ, "MOSLAB_CPU": kernels},
        text=True,
    ).split()
    return (float(seconds), float(score)) if used == kernels else None


def skimage_psnr(a, b):
    return metrics.peak_signal_noise_ratio(a, b, data_range=255)


def opencv_ssim(a, b):
    return cv2.quality.QualitySSIM_compute(a, b)[0][0]


def compare(metric, paths, by_skimage, by_opencv):
    """Prints a table, and returns how many times as fast as scikit-image moslab's default is."""
    pair = [cv2.imread(path, cv2.IMREAD_UNCHANGED) for path in paths]
    peers = {
        f"scikit-image {skimage.__version__}": time_peer(by_skimage, pair),
        f"OpenCV {cv2.__version__}": time_peer(by_opencv, pair),
    }
    (skimage_time, expected), (opencv_time, _) = peers.values()
    ours = {}
    for kernels in ["plain", "avx2", "avx512"]:
        for threads in sorted({1, CORES}):
            if result := time_moslab(metric, paths, kernels, threads):
                ours[f"moslab {kernels}, {threads} thread{'s' * (threads > 1)}"] = result

    print(f"\n{metric.upper():28}{'ms':>9}{'x scikit-image':>16}{'x OpenCV':>10}{'score':>12}")
    for name, (seconds, score) in {**peers, **ours}.items():
        print(f"{name:28}{1e3 * seconds:9.3f}{skimage_time / seconds:16.1f}{opencv_time / seconds:10.1f}{score:12.6f}")
        if name in ours and abs(score - expected) > TOLERANCES[metric]:
            sys.exit(f"{name} does not agree with scikit-image")
    return skimage_time / list(ours.values())[-1][0]


def main():
    print(f"1920x1080, 8-bit luma, in memory; medians; {CORES} cores", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        paths = make_pair(folder)
        compare("psnr", paths, skimage_psnr, cv2.PSNR)
        ratio = compare("ssim", paths, skimage_ssim, opencv_ssim)
    print("\nOpenCV's SSIM differs a little, as it also averages over the border.")
    report(f"SSIM at least {SSIM_TARGET} times as fast as scikit-image", f"{ratio:.0f} times", ratio >= SSIM_TARGET)


main()
