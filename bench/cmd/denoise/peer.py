"""Writes a noisy photograph. Then, for each line of a type and a number of iterations,
writes the nanoseconds that denoising took, and the result."""

import struct
import sys
import time

import numpy as np
from skimage import data, img_as_float
from skimage.restoration import denoise_tv_chambolle

size, noise, weight = int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])
noisy = img_as_float(data.camera())[:size, :size]
noisy = noisy + noise * np.random.default_rng(1).standard_normal(noisy.shape)


def send(*parts):
    sys.stdout.buffer.write(b"".join(parts))
    sys.stdout.buffer.flush()


send(noisy.tobytes())
for line in sys.stdin:
    kind, steps = line.split()
    image = noisy.astype(kind)
    start = time.perf_counter_ns()
    clean = denoise_tv_chambolle(image, weight=weight, eps=0, max_num_iter=int(steps))
    elapsed = time.perf_counter_ns() - start
    send(struct.pack("q", elapsed), clean.astype(np.float64).tobytes())
