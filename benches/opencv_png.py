"""The benchmark's peer: OpenCV only saving a finished picture as PNG, with its default settings.

It writes the seconds on the wall that the saving took to standard error.
"""

import sys
import time

import cv2


def main() -> None:
    picture = cv2.imread(sys.argv[1], cv2.IMREAD_UNCHANGED)
    start = time.perf_counter()
    if picture is None or not cv2.imwrite(sys.argv[2], picture):
        sys.exit("OpenCV could not read or write the picture")
    print(time.perf_counter() - start, file=sys.stderr)


if __name__ == "__main__":
    main()
