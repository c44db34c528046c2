"""Draws docs/fillers.png: crops of the built-in scene, from every filler for still pictures.

Usage: sheet.py BUILD_FOLDER OUT.png
"""

import sys
import tempfile

import cv2
import numpy as np
from common import moslab

CROPS = [(168, 168), (322, 316), (568, 232), (728, 262)]
SIDE, ZOOM, GAP, LABEL, COLUMNS = 72, 2, 4, 28, 2


def strip(title, picture):
    side = SIDE * ZOOM
    sheet = np.full((LABEL + side, len(CROPS) * (side + GAP) + 3 * GAP, 3), 255, np.uint8)
    cv2.putText(sheet, title, (0, LABEL - 7), cv2.FONT_HERSHEY_DUPLEX, 0.5, (40, 40, 40), 1, cv2.LINE_AA)
    for i, (x, y) in enumerate(CROPS):
        crop = picture[y : y + SIDE, x : x + SIDE].repeat(ZOOM, 0).repeat(ZOOM, 1)
        sheet[LABEL:, i * (side + GAP) : i * (side + GAP) + side] = crop
    return sheet


def main():
    with tempfile.TemporaryDirectory() as folder:
        moslab("render", folder)
        strips = [strip("true view", cv2.imread(f"{folder}/right/000.png"))]
        for row in moslab("fillers")["fillers"]:
            if not row["for_video"]:
                moslab("synth", folder, "--from", "centre", "--to", "right", "--fill", row["name"], "-o", f"{folder}/v.png")
                strips.append(strip(row["name"], cv2.imread(f"{folder}/v.png")))
    strips += [np.full_like(strips[0], 255)] * (-len(strips) % COLUMNS)
    sheet = np.vstack([np.hstack(strips[i : i + COLUMNS]) for i in range(0, len(strips), COLUMNS)])
    cv2.imwrite(sys.argv[2], np.pad(sheet, ((0, 16), (16, 0), (0, 0)), constant_values=255), [cv2.IMWRITE_PNG_COMPRESSION, 9])


main()
