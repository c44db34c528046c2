"""Flicker, quality, time and memory of the fillers that draw on other frames, beside `xu`.

Usage: sequences.py BUILD_FOLDER [FILLER...]
"""

import os
import sys
import tempfile

import cv2
import numpy as np
from common import SCENES, camera, cost_of, luma, moslab, psnr_of, report, write_json
from peers import opencv_inpaint

FRAMES, WIDTH, HEIGHT, FOCAL, BASELINE = 24, 480, 300, 456.0, 0.15
NOISE = 2.0
TARGETED = ["cheng", "sprite", "best"]


def camera_at(x):
    return camera(FOCAL, [(WIDTH - 1) / 2, 0.44 * HEIGHT], [-x, 0, 0])


def write_scene(folder, frames):
    """`frames` gives source colour, source depth and target colour. Both views get sensor noise; the
    depth gets noise of a tenth of a pixel, and edges that are off by up to a pixel."""
    random = np.random.default_rng(1)
    os.makedirs(folder)
    for number, (source, depth, target) in enumerate(frames):
        for name, picture in [("a", source), ("b", target)]:
            noisy = picture + random.normal(0, NOISE, picture.shape)
            cv2.imwrite(f"{folder}/{name}{number}.png", np.clip(noisy.round(), 0, 255).astype(np.uint8))
        wobble = cv2.resize(random.uniform(-1, 1, (HEIGHT // 8, WIDTH // 8, 2)), (WIDTH, HEIGHT))
        places = (np.dstack(np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT))) + wobble).astype(np.float32)
        shift = FOCAL * BASELINE / cv2.remap(depth, places, None, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE)
        shift += cv2.GaussianBlur(random.normal(0, 0.35, shift.shape), None, 1)
        cv2.imwrite(f"{folder}/z{number}.pfm", (FOCAL * BASELINE / np.maximum(shift, 0.1)).astype(np.float32))
    views = {"a": {**camera_at(0), "color": "a%d.png", "depth": "z%d.pfm"}, "b": camera_at(BASELINE)}
    write_json(f"{folder}/scene.json", {"depth": {"encoding": "metric"}, "views": views})
    return folder


def ray_cast(folder, step):
    """The rig moves by `step` metres a frame. Things move only while it stands still."""
    rigs = range(FRAMES if step else 1)
    views = {f"{name}{i}": camera_at(step * i + x) for i in rigs for name, x in [("a", 0), ("b", BASELINE)]}
    write_json(f"{folder}/cameras.json", {"views": views})
    options = ["--size", f"{WIDTH}x{HEIGHT}", "--frames", 1 if step else FRAMES, "--fps", 12]
    moslab("render", f"{folder}/true{step}", "--cameras", f"{folder}/cameras.json", *options)
    for i in range(FRAMES):
        rig, frame = (i, 0) if step else (0, i)
        source, target = (cv2.imread(f"{folder}/true{step}/{name}{rig}/{frame:03}.png") for name in "ab")
        yield source, cv2.imread(f"{folder}/true{step}/a{rig}/depth-{frame:03}.pfm", cv2.IMREAD_UNCHANGED), target


def layers(backdrops, pan=0, count=FRAMES):
    """The bust of Art walks by 3 pixels a frame before a flat backdrop; they shift by 18 and 2."""
    art, disparity = cv2.imread(f"{SCENES}/Art/view1.png"), cv2.imread(f"{SCENES}/Art/disp1.png", 0)
    box = np.s_[50:310, 130:390]
    outline = cv2.morphologyEx((disparity[box] > 115).astype(np.uint8), cv2.MORPH_OPEN, np.ones((9, 9)))
    outline = cv2.morphologyEx(outline, cv2.MORPH_CLOSE, np.ones((9, 9))).astype(np.float32)
    for i in range(count):
        backdrop = cv2.imread(f"{SCENES}/{backdrops[i * len(backdrops) // count]}/view1.png")
        views = []
        for front, back in [(0, 0), (18, 2)]:
            move = np.float32([[1, 0, 60 + 3 * abs(i % 80 - 24) - front], [0, 1, 25]])
            cover, bust = (cv2.warpAffine(layer, move, (WIDTH, HEIGHT)) for layer in (outline, art[box]))
            left = 40 + round(pan * i) + back
            alpha = cv2.GaussianBlur(cover, None, 0.5)[..., None]
            views.append((alpha * bust + (1 - alpha) * backdrop[120 : 120 + HEIGHT, left : left + WIDTH], cover))
        yield views[0][0], np.float32(FOCAL * BASELINE / (2 + 16 * views[0][1])), views[1][0]


def synthesize(scene, filler, *options):
    outputs = ["-o", f"{scene}/{filler}%d.png", "--holes", f"{scene}/{filler}-holes%d.png"]
    return cost_of("synth", scene, "--from", "a", "--to", "b", "--fill", filler, *outputs, *options)


def errors_in_holes(scene, filler):
    """Of each frame. All fillers are judged in the holes of the default warp."""
    frames = [[cv2.imread(f"{scene}/{name}{i}.png") for name in (filler, "b", "none-holes")] for i in range(FRAMES)]
    return [(luma(view) - luma(truth))[holes[..., 0] > 0] for view, truth, holes in frames]


def compare(title, scene, fillers):
    unfilled = synthesize(scene, "none")[0]
    frames = [(cv2.imread(f"{scene}/none{i}.png"), cv2.imread(f"{scene}/none-holes{i}.png", 0)) for i in range(FRAMES)]
    telea = sum(opencv_inpaint(*frame)[1] for frame in frames)
    rows = {}
    print(f"\n{title:40}{'FDF':>8}{'holes, dB':>12}{'ms a frame':>12}{'x OpenCV Telea':>16}")
    for filler in ["xu", *fillers]:
        seconds = synthesize(scene, filler)[0] - unfilled
        pair = [f"{scene}/b%d.png", f"{scene}/{filler}%d.png", "--mask", f"{scene}/none-holes%d.png"]
        fdf = moslab("score", *pair, "-m", "fdf")["scores"]["fdf"]
        rows[filler] = fdf, np.mean([psnr_of(errors) for errors in errors_in_holes(scene, filler)]), seconds / telea
        print(f"  {filler:38}{fdf:8.2f}{rows[filler][1]:12.2f}{1e3 * seconds / FRAMES:12.0f}{seconds / telea:16.1f}")
    for filler in (name for name in fillers if name in TARGETED):
        share, gain, ratio = rows[filler][0] / rows["xu"][0], rows[filler][1] - rows["xu"][1], rows[filler][2]
        report(f"{filler} has at most half the FDF of xu", f"{share:.2f}", share <= 0.5)
        report(f"{filler} is 3 dB above xu", f"{gain:+.2f} dB", gain >= 3)
        if filler != "best":
            report(f"{filler} in 5 times OpenCV Telea's time", f"{ratio:.1f}", ratio <= 5)


def check_change(folder, fillers):
    """Stale content would put the frames after the change below those of a fresh start."""
    changing = write_scene(f"{folder}/change", layers(["Moebius", "Laundry"]))
    synthesize(changing, "none")
    synthesize(changing, "xu")
    after = np.s_[FRAMES // 2 + 2 :]
    print()
    for filler in fillers:
        synthesize(changing, filler)
        own, fresh = ([psnr_of(e) for e in errors_in_holes(changing, name)[after]] for name in (filler, "xu"))
        gain = np.mean(own) - np.mean(fresh)
        report(f"{filler} from two frames after a change of background", f"{gain:+.2f} dB over xu", gain > -0.5)


def check_memory(folder, fillers):
    scenes = [write_scene(f"{folder}/{count}", layers(["Laundry"], count=count)) for count in (FRAMES, 3 * FRAMES)]
    for filler in fillers:
        short, long = (synthesize(scene, filler)[1] for scene in scenes)
        report(f"{filler}: memory for three times the frames", f"{short:.0f} and {long:.0f} MB", long < 1.15 * short)


def main():
    fillers = sys.argv[2:] or [row["name"] for row in moslab("fillers")["fillers"] if row["temporal"]]
    print(f"{FRAMES} frames of {WIDTH}x{HEIGHT}; processor time on one thread, beyond that of `none`", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for title, step in [("Ray-cast, camera at rest", 0), ("Ray-cast, moving camera", 0.02)]:
            compare(title, write_scene(f"{folder}/cast{step}", ray_cast(folder, step)), fillers)
        if not os.path.isdir(SCENES):
            print(f"Skipped the layers of real scenes: there is no {SCENES}")
            return
        compare("Layers, camera at rest", write_scene(f"{folder}/rest", layers(["Laundry"])), fillers)
        compare("Layers, panning camera", write_scene(f"{folder}/pan", layers(["Moebius"], pan=2)), fillers)
        check_change(folder, fillers)
        check_memory(folder, fillers)


if __name__ == "__main__":
    main()
