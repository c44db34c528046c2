"""Forward moves by the protocol of Mao 2016, section 3.8.1: a picture is warped to a camera that is
twice as far from the nearest object, and back. Figures are PSNR of luma outside disocclusions.

Usage: forward.py BUILD_FOLDER
"""

import os
import shutil
import subprocess
import tempfile

import cv2
import numpy as np
from common import SCENES, camera, luma, moslab, psnr, verdict, write_json

TARGET = 2
QUANTIZERS = [4, 16, 28, 36]
MIDDLEBURY = {
    **{name: ("view1.png", "disp1.png") for name in ["Art", "Laundry", "Moebius", "Teddy"]},
    "Motorcycle": ("im0.png", "disp0GT.pfm"),
}
METHODS = {
    "none": ["expansion=none"],
    "bilinear": ["expansion=bilinear"],
    "graph": ["expansion=graph"],
    "irls": ["expansion=graph", "solver=irls"],
    "rounded": ["expansion=graph", "positions=rounded"],
    "off": ["expansion=off", "unknown=skip", "refine=none"],
}


class Case:
    """A near view, and the far one that is made from it. Depth is 0 where unknown."""

    def __init__(self, folder, near, depth, true_view=None):
        height, width = depth.shape
        rows, columns = np.nonzero(depth)
        self.folder, self.near, self.distance = folder, near, float(np.percentile(depth[rows, columns], 1))
        self.camera = camera(width, [(width - 1) / 2, (height - 1) / 2])
        z = depth[rows, columns] + self.distance
        places = tuple(
            np.floor((at - (size - 1) / 2) * (z - self.distance) / z + size / 2).astype(int)
            for at, size in [(rows, height), (columns, width)]
        )
        # The nearest pixel is written last, and so stays.
        order = np.argsort(-z, kind="stable")
        self.colour, self.depth = np.zeros_like(near), np.zeros(depth.shape, np.float32)
        self.colour[places[0][order], places[1][order]] = near[rows[order], columns[order]]
        self.depth[places[0][order], places[1][order]] = z[order]
        if true_view:
            self.colour, self.depth = true_view(self.distance)
        self.seen = np.zeros(depth.shape, bool)
        self.seen[rows, columns] = np.abs(z - self.depth[places]) < 0.02 * z

    def synthesize(self, settings, colour=None, depth=None):
        """The PSNR, and the seconds that it took."""
        cv2.imwrite(f"{self.folder}/far.png", self.colour if colour is None else colour)
        cv2.imwrite(f"{self.folder}/far.pfm", self.depth if depth is None else depth)
        view = {**self.camera, "color": "far.png", "depth": "far.pfm"}
        write_json(f"{self.folder}/far.json", {"depth": {"encoding": "metric"}, "views": {"far": view}})
        words = [word for setting in settings for word in ("--set", f"warp.{setting}")]
        words += ["--from", "far", "--move", f"0,0,{self.distance}", "--fill", "telea", "-o", f"{self.folder}/near.png"]
        seconds = moslab("synth", f"{self.folder}/far.json", *words)["seconds"]
        return psnr(luma(cv2.imread(f"{self.folder}/near.png")), luma(self.near), self.seen), seconds

    def depth_through(self, channel):
        """The far depth after `channel` has changed it, as 8 bits of inverse depth."""
        known = self.depth > 0
        nearness = 1 / self.depth[known]
        low, step = nearness.min(), np.ptp(nearness) / 215
        codes = np.zeros(known.shape, np.uint8)
        codes[known] = np.round(20 + (nearness - low) / step)
        changed = channel(self.padded(codes)).astype(float)
        return np.where(known, 1 / (low + step * np.maximum(changed - 20, 0)), 0).astype(np.float32)

    def padded(self, picture):
        """With the nearest known pixel in each gap, so that no black bleeds from there."""
        gaps = (self.depth == 0).astype(np.uint8)
        labels = cv2.distanceTransformWithLabels(gaps, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)[1]
        return picture[gaps == 0][labels - 1]


def middlebury_cases(folder):
    for name, files in MIDDLEBURY.items():
        picture, disparity = (f"{SCENES}/{name}/{file}" for file in files)
        if not os.path.exists(picture):
            print(f"{name:20}skipped: no test data")
            continue
        shift = cv2.imread(disparity, cv2.IMREAD_UNCHANGED if disparity.endswith("pfm") else cv2.IMREAD_GRAYSCALE)
        yield name, Case(folder, cv2.imread(picture), np.where(shift > 0, 100 / np.maximum(shift, 1e-3), 0))


def ray_cast_cases(folder):
    """By the protocol, and with the true far view in place of the warped one."""

    def render(distance):
        write_json(f"{folder}/cameras.json", {"views": {"a": camera(640, [319.5, 199.5], [0, 0, distance])}})
        moslab("render", folder, "--size", "640x400", "--cameras", f"{folder}/cameras.json")
        depth = cv2.imread(f"{folder}/a/depth-000.pfm", cv2.IMREAD_UNCHANGED)
        return cv2.imread(f"{folder}/a/000.png"), np.where(np.isfinite(depth), depth, 0)

    near = render(0)
    yield "ray-cast", Case(folder, *near)
    yield "ray-cast, true view", Case(folder, *near, true_view=render)


def through_h264(picture, quantizer, folder):
    cv2.imwrite(f"{folder}/plain.png", picture)
    layout = "yuv444p" if picture.ndim == 3 else "gray"
    encoding = ["-c:v", "libx264", "-qp", str(quantizer), "-i_qfactor", "1", "-pix_fmt", layout, "coded.mkv"]
    for words in [["-i", "plain.png", *encoding], ["-i", "coded.mkv", "decoded.png"]]:
        subprocess.run(["ffmpeg", "-v", "error", "-y", *words], cwd=folder, check=True)
    return cv2.imread(f"{folder}/decoded.png", cv2.IMREAD_COLOR if picture.ndim == 3 else cv2.IMREAD_GRAYSCALE)


def sensed(codes):
    random = np.random.default_rng(7)
    noisy = np.clip(np.round(codes + random.normal(0, 10, codes.shape)), 1, 255)
    return np.where(random.random(codes.shape) < 0.25, noisy, 0)


def restored(codes, folder):
    cv2.imwrite(f"{folder}/sparse.png", sensed(codes).astype(np.uint8))
    moslab("restore-depth", f"{folder}/sparse.png", "-o", f"{folder}/restored.png")
    return cv2.imread(f"{folder}/restored.png", cv2.IMREAD_GRAYSCALE)


def smoothed(codes):
    sparse = sensed(codes)
    sums, weights = (cv2.GaussianBlur(part, (0, 0), 2) for part in (sparse, (sparse > 0) * 1.0))
    return sums / np.maximum(weights, 1e-300)


def print_row(label, cells):
    print(f"{label:20}" + "".join(f"{cell:>10}" if isinstance(cell, str) else f"{cell:10.2f}" for cell in cells), flush=True)


def compare_methods(cases):
    print_row("Forward moves, dB", [*METHODS, "graph, s"])
    over_none, over_bilinear = [], []
    for name, case in cases:
        results = {method: case.synthesize(settings) for method, settings in METHODS.items()}
        print_row(name, [*(figure for figure, _ in results.values()), results["graph"][1]])
        over_none.append(results["graph"][0] - results["none"][0])
        over_bilinear.append(results["graph"][0] - results["bilinear"][0])
    print(f"Target: graph at least {TARGET} dB above none: {min(over_none):.2f}, {verdict(min(over_none) >= TARGET)}.")
    print(f"Target: graph above bilinear: {min(over_bilinear):.2f}, {verdict(min(over_bilinear) > 0)}.")


def compare_damaged(case, folder):
    methods = ["none", "bilinear", "graph", "irls"]

    def report(label, colour, depth):
        print_row(label, [case.synthesize(METHODS[method], colour, depth)[0] for method in methods])

    for quantizer in QUANTIZERS if shutil.which("ffmpeg") else []:
        colour = through_h264(case.padded(case.colour), quantizer, folder)
        report(f"H.264, QP {quantizer}", colour, case.depth_through(lambda codes: through_h264(codes, quantizer, folder)))
    report("sparse, Gaussian", None, case.depth_through(smoothed))
    report("sparse, restored", None, case.depth_through(lambda codes: restored(codes, folder)))


def main():
    with tempfile.TemporaryDirectory() as folder:
        cases = [*middlebury_cases(folder), *ray_cast_cases(folder)]
        compare_methods(cases)
        print()
        print_row(f"{cases[0][0]}, damaged", list(METHODS)[:4])
        compare_damaged(cases[0][1], folder)


if __name__ == "__main__":
    main()
