"""A family of t tests in words."""

from ...errors import abridged, listed
from ...model.contrasts import ContrastsModel
from ...reading import options as o
from ...statistics.claims import BY_SIGN, EQUIVALENT, GREATER, LESS, TWO_SIDED, Claims
from ...statistics.contrasts import ALL, ANY, EACH
from .means import MeansWords

_MULTIPLICITY = {
    "bonferroni": "Bonferroni's correction",
    "none": "no correction for multiplicity",
    "holm": "Holm's procedure",
    "hochberg": "Hochberg's procedure",
    "sequence": "a fixed sequence that stops at the first failure",
    "dunnett": "Dunnett's cut-off",
    "tukey": "the Tukey–Kramer cut-off",
}
_SUCCESS = {
    EACH: "the weakest test passes",
    ANY: "at least one test passes",
    ALL: "all the tests pass",
}
_SIDES = {
    TWO_SIDED: "two-sided",
    GREATER: "one-sided (greater)",
    LESS: "one-sided (less)",
    BY_SIGN: "one-sided",
    EQUIVALENT: "equivalence",
}


def null_of(claims: Claims, subject: str) -> str:
    """The null hypothesis about one difference, or about each."""
    distinct = list(dict.fromkeys(zip(claims.alternatives, claims.margins, strict=True)))

    def bound(name: str, margin: float) -> str:
        return {
            TWO_SIDED: "0",
            GREATER: f"{-margin + 0:g} or less",
            LESS: f"{margin:g} or more",
            BY_SIGN: f"{margin:g} or more to the other side"
            if margin
            else "0 or of the other sign",
            EQUIVALENT: f"not within ±{margin:g}",
        }[name]

    if len(distinct) == 1:
        return f"{subject} is {bound(*distinct[0])}"
    pairs = zip(claims.alternatives, claims.margins, strict=True)
    return f"the differences are, in turn, {abridged([bound(*pair) for pair in pairs], 12)}"


def sides_of(claims: Claims) -> str:
    names = [_SIDES[name] for name in claims.alternatives]
    if (claims.margins > 0).all() and not claims.needs_both.any():
        return "one-sided non-inferiority"
    if (claims.margins < 0).all():
        return "one-sided superiority"
    return listed(dict.fromkeys(names))


class ContrastsWords(MeansWords[ContrastsModel]):
    @property
    def columns_are_measures(self) -> bool:
        return self.table.repeated or o.COMPARE_MEASURES in self.question

    @property
    def groups_and_columns(self) -> str:
        if o.CROSSOVER not in self.question:
            return super().groups_and_columns
        outcomes = f" of {self.table.outcomes:,} outcomes" if self.table.outcomes > 1 else ""
        return f"2 sequences (AB and BA) and 2 periods{outcomes}, allowing for a period effect"

    @property
    def hypothesis(self) -> str:
        subject = "each difference" if len(self.model.differences) > 1 else "the difference"
        return null_of(self.model.claims, subject)

    @property
    def test(self) -> str:
        model = self.model
        count, claims = len(model.differences), model.claims
        if count == 1 and claims.needs_both.all():
            return "two one-sided t tests"
        if count == 1:
            return f"a {sides_of(claims)} t test"
        multiplicity = model.procedure.multiplicity
        text = f"{count} {sides_of(claims)} t tests with {_MULTIPLICITY[multiplicity]}"
        if multiplicity in ("dunnett", "tukey") and model.outcomes > 1:
            return f"{text} with α shared equally by the {model.outcomes} columns"
        return text

    @property
    def power(self) -> str:
        if len(self.model.differences) == 1:
            return ""
        return f"the chance that {_SUCCESS[self.model.procedure.success]}"
