"""What a question asks for."""

from enum import StrEnum


class Unknown(StrEnum):
    POWER = "power"
    SIZE = "size"
    SCALE = "scale"
