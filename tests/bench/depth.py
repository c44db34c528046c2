"""Restores depth maps that lost 75% of their pixels and got noise of deviation 10, as in Mao 2016,
section 4.7.1, beside Gaussian normalized convolution at its best width for each map.

Usage: depth.py BUILD_FOLDER
"""

import os
import tempfile

import cv2
import numpy as np
from common import SCENES, moslab, psnr, verdict

TARGET = 1.5
REAL_MAPS = {
    **{name: f"{name}/disp1.png" for name in ["Art", "Laundry", "Moebius", "Teddy"]},
    "Motorcycle": "Motorcycle/disp0GT.pfm",
    "Breakdancers": "Breakdancers/depth-cam0-f000.png",
}


def as_levels(values):
    """Spreads the known values over 20 to 235; 0 is unknown."""
    known = np.isfinite(values)
    low, high = values[known].min(), values[known].max()
    return np.where(known, np.round(20 + 215 * (values - low) / (high - low)), 0)


def true_maps(folder):
    moslab("render", folder, "--size", "640x400")
    yield "ray-cast", as_levels(1 / cv2.imread(f"{folder}/centre/depth-000.pfm", cv2.IMREAD_UNCHANGED))
    for name, file in REAL_MAPS.items():
        path = f"{SCENES}/{file}"
        if not os.path.exists(path):
            print(f"{name:14}skipped: no test data")
        elif file.endswith(".pfm"):
            yield name, as_levels(cv2.imread(path, cv2.IMREAD_UNCHANGED))
        else:
            yield name, cv2.imread(path, cv2.IMREAD_GRAYSCALE).astype(float)


def normalized_convolution(sparse, width):
    sums, weights = (cv2.GaussianBlur(part, (0, 0), width) for part in (sparse, (sparse > 0) * 1.0))
    return sums / np.maximum(weights, 1e-300)


def compare(name, truth, folder):
    """Prints a row, and returns the gain in dB."""
    random = np.random.default_rng(7)
    known = truth > 0
    noisy = np.clip(np.round(truth + random.normal(0, 10, truth.shape)), 1, 255)
    sparse = np.where(known & (random.random(truth.shape) < 0.25), noisy, 0)
    cv2.imwrite(f"{folder}/sparse.png", sparse.astype(np.uint8))
    figures = [max(psnr(normalized_convolution(sparse, width), truth, known) for width in np.arange(1, 5, 0.1))]
    for stage in ["lark", "planes", "graph"]:
        output = f"{folder}/restored.png"
        result = moslab("restore-depth", f"{folder}/sparse.png", "-o", output, "--set", f"restore.until={stage}")
        figures.append(psnr(cv2.imread(output, cv2.IMREAD_GRAYSCALE), truth, known))
    gain = figures[-1] - figures[0]
    print(f"{name:14}" + "".join(f"{value:10.2f}" for value in [*figures, gain, result["noise"], result["seconds"]]))
    return gain


def main():
    print("Depth with 75% removed and noise of 10; PSNR in dB where the truth is known")
    headings = ["Gaussian", "lark", "planes", "graph", "gain", "noise", "seconds"]
    print(" " * 14 + "".join(f"{heading:>10}" for heading in headings), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        least = min(compare(name, truth, folder) for name, truth in true_maps(folder))
    print(f"Target: at least {TARGET} dB above the Gaussian on every map: {least:.2f} dB, {verdict(least >= TARGET)}.")


main()
