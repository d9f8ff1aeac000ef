"""The scales on which people read statistics."""

from typing import NamedTuple


class Scale(NamedTuple):
    name: str
    is_log_ratio: bool = False
    """It is ln Λ: small values reject, and Λ is shown beside it."""


LOG_RATIO, TRACE, ROOT = Scale("ln Λ", is_log_ratio=True), Scale("trace"), Scale("root")
F_RATIO = Scale("F")
