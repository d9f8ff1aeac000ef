"""What each term size adds to a method's error. ``make weights`` writes this."""

import numpy as np

SECOND_ORDER_WEIGHTS = {
    "linear": np.array([0.00978, 0, 0.69, 0.839, 0.000104, 0.000534, 0, 0.107]),  # 2,692 designs.
    "two groups": np.array([0.145, 0, 0.565, 0.235, 0, 0, 0, 2.74]),  # 1,652 designs.
}
LAPLACE_WEIGHTS = THIRD_ORDER_WEIGHTS = dict.fromkeys(
    ["linear", "two groups"], np.array([0, 5.0, 0, 0, 0, 0, 0, 0])
)
