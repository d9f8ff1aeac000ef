"""Limits well above real use. Input past one is refused before anything is allocated."""

MAX_OUTCOMES = 2_000
MAX_GROUPS = 2_000
MAX_PEOPLE = 10**9
MAX_TESTS = 100
MAX_MIXED_VISITS, MAX_MIXED_GROUPS, MAX_MIXED_COVARIATES = 12, 8, 40
MAX_STRUCTURED_VISITS = 60
"""With random slopes or intercepts, whose covariance has few parameters however many visits."""
MAX_ROWS = 10**6
MAX_VARIANTS = 10**4
MAX_CELLS = 2 * 10**7
"""Rows of a sweep times the numbers in each that grow with the design."""
MAX_DRAWS = 10**9
MAX_DRAWN_VALUES = 10**10
"""Over all the trials of one simulation of people: a few minutes' work."""
MAX_MAGNITUDE = 1e50
MAX_VARIANCE_RATIO = 1e12
MIN_ALPHA = 1e-30
MAX_TABLE_BYTES = 500 * 2**20
MAX_TABLE_CELLS = 5 * 10**7
MAX_STUDY_BYTES = 2 * 2**20
MAX_STUDY_DEPTH = 20
MAX_STUDY_NODES = 200_000


MAX_UNEQUAL_CELLS = 10_000
"""Groups × scores², where each group's sample covariance is drawn."""


MAX_MIXED_CLUSTERS, MAX_COHORT_PERIODS = 2000, 8
"""The second is for clusters whose people are followed and drop out."""


MAX_VISITS_WITH_GAPS = 7
"""Each pattern of missed visits is fitted apart, and they double with each visit."""


MAX_MIXED_OUTCOMES = 6
