"""Fills the pixels of mask.pgm in dusty.ppm, in density, by both of OpenCV's methods."""

import cv2
import numpy as np

FULL_SCALE = 65535
FLOOR = 2e-4
RADIUS = 3
# Telea's method adds half a unit as if to round, so densities are given in small units.
UNITS = 1000


def main() -> None:
    light = cv2.imread("dusty.ppm", cv2.IMREAD_UNCHANGED) / FULL_SCALE
    mask = cv2.imread("mask.pgm", cv2.IMREAD_GRAYSCALE)
    planes = cv2.split((-UNITS * np.log10(np.maximum(light, FLOOR))).astype(np.float32))
    for name, method in [("telea", cv2.INPAINT_TELEA), ("ns", cv2.INPAINT_NS)]:
        filled = cv2.merge([cv2.inpaint(plane, mask, RADIUS, method) for plane in planes])
        counts = np.clip(FULL_SCALE * 10 ** (-filled / UNITS), 0, FULL_SCALE)
        cv2.imwrite(f"{name}.ppm", np.rint(counts).astype(np.uint16))


if __name__ == "__main__":
    main()
