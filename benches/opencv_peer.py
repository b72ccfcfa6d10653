"""The benchmark's peer: OpenCV correcting a raw picture in strips that stay in the cache.

It writes bare 8-bit sRGB samples to standard output, and its CPU seconds to standard error.
Wherever there was a choice, it has the cheaper one: it reads the samples without parsing the TIFF,
takes a plain mean of the references and of the shielded pixels, interpolates between two lines
instead of six, mixes the colours as whole numbers, and is not charged for starting Python.
"""

import argparse
import io
import math
import os
import sys
import time

import cv2
import numpy as np

WHITE = 0.9 * 65535
TAPS = 2


def open_samples(name: str, lines: int, width: int) -> io.FileIO:
    """Opens an uncompressed 16-bit RGB TIFF at its samples, which end the file."""
    file = io.FileIO(name)
    file.seek(-lines * width * 6, os.SEEK_END)
    return file


def blacks(shielded: np.ndarray) -> np.ndarray:
    """Each line's black in each tap, from lines of one colour's shielded pixels."""
    return shielded.reshape(len(shielded), -1, TAPS).mean(1)


def mean_line(name: str, job: argparse.Namespace) -> np.ndarray:
    """The mean of a reference's active pixels, above black."""
    lines, width = job.reference_lines, job.shielded + job.width
    samples = np.empty((lines, width * 3), np.uint16)
    with open_samples(name, lines, width) as file:
        file.readinto(samples.data)
    mean = cv2.reduce(samples, 0, cv2.REDUCE_AVG, dtype=cv2.CV_32F).reshape(-1, TAPS, 3)
    if job.shielded:
        mean = mean[job.shielded // TAPS :] - mean[: job.shielded // TAPS].mean(0)
    return mean.reshape(1, job.width, 3)


def srgb_table() -> np.ndarray:
    light = np.arange(65536) / 65535
    encoded = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.rint(255 * encoded).astype(np.uint8)


class Colour:
    """One colour's recent lines, in a ring whose end repeats its start so that no strip wraps."""

    def __init__(self, age: float, dark: np.ndarray, white: np.ndarray, job: argparse.Namespace):
        strip, width = job.strip, job.width
        self.age, self.strip, self.shrink, self.shielded = age, strip, job.shrink, job.shielded
        self.size = (math.ceil(age / strip) + 1) * strip
        self.ring = np.zeros((self.size + strip, job.shielded + width), np.uint16)
        response = white - dark
        self.dead = np.flatnonzero(response < np.median(response) / 4)
        self.left, self.right = self.dead - 1, self.dead + 1
        gain = WHITE / np.maximum(response, 1)
        self.dark, self.gain = np.repeat(dark, strip, 0), np.repeat(gain, strip, 0)
        self.blend = np.empty((strip, job.shielded + width), np.float32)
        self.light = np.empty((strip, width), np.float32) if job.shielded else self.blend
        self.taps = list(self.light.reshape(strip, 1, -1, TAPS))
        self.linear = np.empty((strip, width), np.uint16)
        self.small = np.empty((strip // job.shrink, width // job.shrink), np.uint16)
        self.codes = np.empty(self.small.shape, np.uint8)

    def lines(self, first: int) -> np.ndarray:
        start = first % self.size
        return self.ring[start : start + self.strip]

    def correct(self, newest: int) -> np.ndarray:
        """The linear strip that goes with the one just stored at line `newest`."""
        if newest % self.size == 0 and self.age % self.strip:
            self.ring[self.size :] = self.ring[: self.strip]
        first = math.floor(newest - self.age)
        share = newest - self.age - first
        raw = self.lines(first)
        if share:
            later = self.lines(first + 1)
            raw = cv2.addWeighted(raw, 1 - share, later, share, 0, self.blend, cv2.CV_32F)
        cv2.subtract(raw[:, self.shielded :], self.dark, self.light, dtype=cv2.CV_32F)
        if self.shielded:
            for line, (even, odd) in zip(self.taps, blacks(raw[:, : self.shielded]).tolist()):
                cv2.subtract(line, (even, odd, 0, 0), line)
        linear = cv2.multiply(self.light, self.gain, self.linear, dtype=cv2.CV_16U)
        if self.dead.size:
            linear[:, self.dead] = cv2.addWeighted(
                linear.take(self.left, 1), 0.5, linear.take(self.right, 1), 0.5, 0
            )
        if self.shrink > 1:
            size = self.small.shape[1], self.small.shape[0]
            linear = cv2.resize(linear, size, self.small, interpolation=cv2.INTER_AREA)
        return linear


def correct(job: argparse.Namespace) -> None:
    dark, white = mean_line(job.dark, job), mean_line(job.white, job)
    lead = math.ceil(2 * job.delay)
    colours = [Colour(lead - n * job.delay, dark[..., n], white[..., n], job) for n in range(3)]
    table = srgb_table()
    matrix = np.array(job.matrix, np.float32).reshape(-1, 3)
    width = job.shielded + job.width
    raw = np.empty((job.strip, width, 3), np.uint16)
    rows = np.empty((*colours[0].codes.shape, 3), np.uint8)
    seen, mixed = np.empty(rows.shape, np.uint16), np.empty(rows.shape, np.uint16)
    with open_samples(job.raw, job.lines, width) as file, io.FileIO(1, "w") as out:
        for line in range(0, job.lines, job.strip):
            file.readinto(raw.data)
            cv2.split(raw, [colour.lines(line) for colour in colours])
            if matrix.size:
                cv2.merge([colour.correct(line) for colour in colours], seen)
                cv2.LUT(cv2.transform(seen, matrix, mixed), table, rows)
            else:
                cv2.merge([cv2.LUT(it.correct(line), table, it.codes) for it in colours], rows)
            out.write(
                rows[max(0, lead - line) // job.shrink :].tobytes() if line < lead else rows.data
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("raw", "dark", "white"):
        parser.add_argument(name)
    for name in ("width", "shielded", "lines", "reference_lines", "shrink", "strip"):
        parser.add_argument(name, type=int)
    parser.add_argument("delay", type=float)
    parser.add_argument("matrix", type=float, nargs="*")
    job = parser.parse_args()
    cv2.setNumThreads(0)
    start = time.process_time()
    correct(job)
    print(time.process_time() - start, file=sys.stderr)


if __name__ == "__main__":
    main()
