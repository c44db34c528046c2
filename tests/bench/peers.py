"""Other projects' programs, as the benchmarks call them."""

import time

import cv2
import numpy as np
from skimage import metrics


def opencv_inpaint(picture, holes, method=cv2.INPAINT_TELEA):
    """The result, and its processor time on one thread. What lay in the holes is taken out first."""
    cv2.setNumThreads(1)
    picture = np.where(holes[..., None] > 0, 0, picture).astype(np.uint8)
    start = time.process_time()
    result = cv2.inpaint(picture, holes, 3, method)
    return result, time.process_time() - start


def skimage_ssim(a, b):
    """With the options that make it Wang's."""
    return metrics.structural_similarity(a, b, gaussian_weights=True, use_sample_covariance=False, data_range=255)


def time_peer(function, pair):
    """The median seconds, and the score."""
    score, times = function(*pair), []
    while len(times) < 9 or sum(times) < 0.7:
        start = time.perf_counter()
        function(*pair)
        times.append(time.perf_counter() - start)
    return np.median(times), float(score)
