"""What each term size adds to a method's error. ``make weights`` writes this."""

import numpy as np

SECOND_ORDER_WEIGHTS = {
    "linear": np.array([0.00978, 0, 0.69, 0.839, 0.000104, 0.000534, 0, 0.107]),  # 2,696 designs.
    "two groups": np.array([0.145, 0, 0.565, 0.235, 0, 0, 0, 2.74]),  # 1,651 designs.
}
LAPLACE_WEIGHTS = {
    "linear": np.array([0.147, 0.0104, 3.13, 0, 0, 0.00314, 0, 0]),  # 1,686 designs.
    "two groups": np.array([0.0781, 3.62, 1.5, 0, 0, 0.182, 0, 0]),  # 1,483 designs.
}
THIRD_ORDER_WEIGHTS = {
    "linear": np.array([1.85, 0, 1.83, 0, 0, 0, 0.0709, 0]),  # 1,658 designs.
    "two groups": np.array([1.88, 0, 0, 0, 0, 0, 0, 6.74]),  # 1,355 designs.
}
