"""When two labels are the same one."""

import re
import unicodedata


def label_key(label: str) -> str:
    """A name, whatever its case, spacing and Unicode form. R writes a space as a dot."""
    return re.sub(r"[\s_.-]+", " ", unicodedata.normalize("NFKC", label)).strip().casefold()
