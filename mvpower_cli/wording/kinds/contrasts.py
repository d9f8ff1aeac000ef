"""A family of t tests in words."""

from ...errors import abridged
from ...model.contrasts import ContrastsModel
from ...reading import options as o
from ...results import Result
from ...statistics.contrasts import ALL, ANY, EACH
from .claims import ClaimsWords, null_of, sides_of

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


class ContrastsWords(ClaimsWords[ContrastsModel]):
    @property
    def compared(self) -> str:
        if self.design.contrast and o.CROSSOVER in self.question:
            return "B − A, within people" if self.model.periods == 1 else "B − A, within clusters"
        return super().compared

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
        return null_of(self.claims or self.model.claims, subject)

    @property
    def kind_of_test(self) -> str:
        return "t test" if self.model.experiment.is_pooled else "Welch t test"

    @property
    def test(self) -> str:
        model = self.model
        count, claims = len(model.differences), model.claims
        kind = self.kind_of_test
        if count == 1 and claims.needs_both.all():
            return f"two one-sided {kind}s"
        if count == 1:
            return f"a {sides_of(claims)} {kind}"
        multiplicity = model.procedure.multiplicity
        text = f"{count} {sides_of(claims)} {kind}s with {_MULTIPLICITY[multiplicity]}"
        if multiplicity in ("dunnett", "tukey") and model.outcomes > 1:
            return f"{text} with α shared equally by the {model.outcomes} columns"
        return text

    def power(self, row: Result) -> str:
        tests = row.tests or []
        if len(tests) < 2:
            return ""
        chance = f"the chance that {_SUCCESS[self.model.procedure.success]}"
        idle = [f'"{test["label"]}"' for test in tests if not test["counts"]]
        if 0 < len(idle) < len(tests):
            return f"{chance}, not counting {abridged(idle, 4)}, where the null hypothesis is true"
        return chance
