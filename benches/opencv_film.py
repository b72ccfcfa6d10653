"""The benchmark's peer: NumPy and OpenCV taking a dusty negative to a clean positive.

It reads bare 16-bit samples of red, green, blue and infrared, writes an 8-bit PPM, and gives
its CPU seconds on standard error. Wherever there was a choice, it has the cheaper one: it takes its
statistics from small copies, adds no grain to what it fills, develops through a table, and is not
charged for starting Python.
"""

import argparse
import io
import sys
import time

import cv2
import numpy as np

SHRINK = 16
# Dust lets less than the first share of the infrared through, and hides the film below the second.
DIMMED, HIDDEN = 0.95, 0.3


def read_planes(job: argparse.Namespace) -> list[np.ndarray]:
    samples = np.empty((job.height, job.width, 4), np.uint16)
    with io.FileIO(job.raw) as file:
        file.readinto(samples.data)
    return list(cv2.split(samples))


def small(plane: np.ndarray) -> np.ndarray:
    return cv2.resize(plane, None, fx=1 / SHRINK, fy=1 / SHRINK, interpolation=cv2.INTER_AREA)


def registered(infrared: np.ndarray, red: np.ndarray) -> np.ndarray:
    height, width = red.shape
    middle = np.s_[height // 2 - 512 : height // 2 + 512, width // 2 - 512 : width // 2 + 512]
    (across, down), _ = cv2.phaseCorrelate(infrared[middle], red[middle])
    shift = np.array([[1, 0, across], [0, 1, down]], np.float32)
    return cv2.warpAffine(infrared, shift, (width, height), borderMode=cv2.BORDER_REPLICATE)


def transmission(infrared: np.ndarray, red: np.ndarray) -> np.ndarray:
    """The share of the light that the dust lets through."""
    log_red = cv2.log(cv2.add(red, 1, dtype=cv2.CV_32F))
    log_infrared = registered(cv2.log(cv2.add(infrared, 1, dtype=cv2.CV_32F)), log_red)
    dye = np.polyfit(small(log_red).ravel(), small(log_infrared).ravel(), 1)[0]
    dust = cv2.scaleAdd(log_red, -float(dye), log_infrared)
    lamp = cv2.resize(cv2.medianBlur(small(dust), 5), dust.shape[::-1])
    return cv2.exp(cv2.subtract(dust, lamp, dust), dust)


def clean(colours: list[np.ndarray], share: np.ndarray) -> None:
    dimmed = np.flatnonzero(cv2.dilate((share < DIMMED).view(np.uint8), np.ones((3, 3))))
    passed = np.clip(share.ravel()[dimmed], HIDDEN, 1)
    hidden = cv2.dilate((share < HIDDEN).view(np.uint8), np.ones((3, 3)))
    for plane in colours:
        plane.ravel()[dimmed] = np.minimum(plane.ravel()[dimmed] / passed, 65535)
        plane[:] = cv2.inpaint(plane, hidden, 3, cv2.INPAINT_TELEA)


def positive_table(plane: np.ndarray) -> np.ndarray:
    """The code for each count of one layer, whose contrast is matched at its densest tones."""
    densest, base = np.percentile(small(plane), [0.5, 99.5])
    density = np.log10(base / np.arange(1, 65537)) / np.log10(base / densest)
    light = np.clip(0.9 * (10 ** (2 * density) - 1) / 99, 0, None)
    print_light = light / (1 + light) * 1.8
    return np.rint(255 * np.clip(print_light, 0, 1) ** (1 / 2.2)).astype(np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, kind in (("raw", str), ("width", int), ("height", int), ("output", str)):
        parser.add_argument(name, type=kind)
    job = parser.parse_args()
    cv2.setNumThreads(0)
    start = time.process_time()
    *colours, infrared = read_planes(job)
    clean(colours, transmission(infrared, colours[0]))
    picture = cv2.merge([cv2.LUT(plane, positive_table(plane)) for plane in colours])
    with open(job.output, "wb") as file:
        file.write(f"P6\n{job.width} {job.height}\n255\n".encode())
        file.write(picture.data)
    print(time.process_time() - start, file=sys.stderr)


if __name__ == "__main__":
    main()
