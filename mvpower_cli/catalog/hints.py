"""Where to go from a name that mvpower does not have."""

from collections.abc import Collection

from ..errors import listed, shown, suggestion
from ..inputs.option import flag, key_of
from ..inputs.options import OPTIONS
from .tests import TESTS

_OTHER_WORDS = {
    "sample_size": "n_total",
    "sig_level": "alpha",
    "significance": "alpha",
    "correlation": "corr",
    "covariance": "cov",
    "sigma": "sd",
    "std": "sd",
    "mu": "means",
    "attrition": "dropout",
    "ratio": "allocation",
    "effect_size": "f2",
    "d": "mahalanobis",
    "p": "outcomes",
    "m": "hypothesis_df",
    "k": "groups",
}


def unknown_option(spelling: str, test: str | None, also: Collection[str] = ()) -> str:
    """The message for a name that this test does not take."""
    key = key_of(spelling)
    own = TESTS[test].options if test else OPTIONS
    if key == "n":
        meanings = {"n_total": "people in all", "n_per_group": "people in each group"}
        meanings["error_df"] = "the papers' n"
        offered = [f"{flag(name)} ({what})" for name, what in meanings.items() if name in own]
        return (
            f"{shown(spelling)} could mean people or degrees of freedom. Use "
            f"{listed(offered, 'or')}."
        )
    if key in ("r2", "r_squared") and "rho" in own:
        return f"{shown(spelling)} is not known. Give the square root of R² as --rho."
    if key in OPTIONS and key not in own:
        hint = " Here use --n-total." if key in ("n_per_group", "error_df", "group_sizes") else ""
        takers = [name for name, entry in TESTS.items() if key in entry.options]
        return f"{flag(key)} is for {listed(takers)}, not {test}.{hint or ' Remove it.'}"
    meant = key if _OTHER_WORDS.get(key) not in own else _OTHER_WORDS[key]
    close = suggestion(meant.replace("_", "-"), [*map(flag, own), *also])
    remedy = close or f" See mvpower {test or 'wilks'} --help for the options."
    return f"{shown(spelling)} is not known.{remedy}"
