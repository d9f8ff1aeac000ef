"""The noncentral F approximations of G*Power, SAS and GLIMMPSE.

Both put the statistic's population value through its F transform. Muller and Peterson divide Ω by
the error degrees of freedom; O'Brien and Shieh by the number of people.
"""

from functools import partial

from ..core.arrays import Array, Tails
from ..core.chi_ratio import ratio_tails
from ..errors import Unavailable
from ..statistics.base import Statistic
from ..statistics.traces import Hotelling, Pillai
from ..statistics.wilks import Independence, Wilks
from .base import Law, Method, Settings, law_from_tails
from .packaged import FLaw, f_law


def _fitted(statistic: Statistic, by_people: bool) -> tuple[FLaw, Array]:
    """The F law and its noncentrality."""
    if not isinstance(statistic, Wilks | Pillai | Hotelling) or isinstance(statistic, Independence):
        raise Unavailable("it is for Wilks' Λ and the two traces of a linear hypothesis")
    one_moment = isinstance(statistic, Hotelling) and not by_people
    law = f_law("pillai-samson" if one_moment else statistic.packaged_law, statistic)
    divisor = statistic.people if by_people else statistic.error_df
    value = statistic.of_roots(statistic.effect / divisor)
    if isinstance(statistic, Hotelling) and by_people:
        return law, divisor * value
    ratio = law.ratio(statistic.n * value, statistic.rows)
    return law, ratio * (divisor * law.scale / statistic.n if by_people else law.df2)


def _alternative(statistic: Statistic, settings: Settings, by_people: bool) -> Law:
    law, noncentrality = _fitted(statistic, by_people)

    def tails(y: Array, rows: Array) -> Tails:
        return ratio_tails(law.ratio(y, rows), law.df1[rows], law.df2[rows], noncentrality[rows])

    return law_from_tails(tails, statistic)


def _method(name: str, title: str, source: str, by_people: bool) -> Method:
    return Method(
        name,
        title,
        source,
        lambda statistic, _: _fitted(statistic, by_people)[0].null(),
        partial(_alternative, by_people=by_people),
    )


MULLER_PETERSON = _method(
    "muller-peterson",
    "Muller–Peterson F approximation",
    "Muller and Peterson, 1984, Computational Statistics and Data Analysis 2, 143–158",
    by_people=False,
)
OBRIEN_SHIEH = _method(
    "obrien-shieh", "O'Brien–Shieh F approximation", "O'Brien and Shieh, 1992", by_people=True
)
