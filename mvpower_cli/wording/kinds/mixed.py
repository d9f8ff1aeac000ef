"""A mixed model, and the dropout that it allows for, in words."""

import numpy as np

from ... import phrases
from ...core.arrays import Array
from ...model.mixed import MixedModel
from ...reading import options as o
from ...reading.designs.retention import visit_name
from ..hypotheses import linear_hypothesis
from .contrasts import null_of, sides_of
from .means import MeansWords


def _percentages(shares: Array) -> str:
    return ", ".join(f"{100 * share:.4g}%" for share in shares)


class MixedWords(MeansWords[MixedModel]):
    @property
    def hypothesis(self) -> str:
        question, model, tested, table = self.question, self.model, self.tested, self.table
        if model.times is not None:
            what, plural = "slope", "slopes"
        elif tested.visit is not None:
            column = int(model.analysed[tested.visit])
            when = "the last visit" if column == table.columns - 1 else visit_name(table, column)
            if o.TIMES in question and column < table.columns - 1:
                when += f", at time {question[o.TIMES][column]:g}"
            what, plural = f"mean at {when}", f"means at {when}"
            if table.groups == 1 and tested.visit:
                what = f"mean change from the first visit to {when}"
        elif not (model.claims and model.claims.sides[0] == 1):
            return linear_hypothesis(question, tested, table)
        else:
            term = f" for {self.design.term}" if self.design.term else ""
            return null_of(model.claims, f"the contrast{term}")
        if table.groups == 1 and model.claims:
            return null_of(model.claims, f"the {what}")
        if model.claims and model.claims.sides[0] == 1:
            how = "contrast of" if tested.own_between else "difference in"
            return null_of(model.claims, f"the {how} {plural}")
        if tested.own_between:
            return f"the given contrasts of the groups' {plural} are 0"
        return f"the groups have equal {plural}"

    @property
    def test(self) -> str:
        side = f"{sides_of(self.model.claims)} " if self.model.claims else ""
        return f"the {side}Kenward–Roger test"

    @property
    def fit(self) -> str:
        if self.model.times is None:
            fit = "a mixed model for repeated measures (MMRM) with an unstructured covariance"
        else:
            fit = "a mixed model with random intercepts and slopes"
        return f"{fit}, fitted by REML to all observed visits"

    @property
    def dropout(self) -> str:
        question, shares = self.question, self.model.retention
        if shares.min() == 1:
            return "none"
        if question.one_of(o.RETENTION, o.DROPOUT, what="") is o.DROPOUT:
            lost, left = phrases.percent(question[o.DROPOUT]), _percentages(shares[0])
            return f"{lost} by the last visit, at a constant rate ({left} remain)"
        origin = "" if o.RETENTION in question else ", as in the pilot"
        if not np.ptp(shares, axis=0).any():
            return f"{_percentages(shares[0])} remain at the visits{origin}"
        groups = zip(self.table.group_names, shares, strict=True)
        rows = "; ".join(f"{_percentages(row)} in {name}" for name, row in groups)
        return f"at the visits there remain {rows}{origin}"

    def requirement(self, model: MixedModel) -> str:
        least = model.least_error_df + model.groups + model.experiment.covariates.count
        share = model.retention[:, model.deciding_visit].min()
        return (
            f"the fit needs {least} people at visit {model.deciding_visit + 1}, with some in each "
            f"group, and {100 * share:.3g}% are expected to be there"
        )
