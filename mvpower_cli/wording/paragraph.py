"""The sample-size paragraph of a protocol: the design, the test, the assumptions and the size.

A reviewer can get the same number from it alone.
"""

from .. import phrases
from ..errors import abridged, listed
from ..model.contrasts import ClaimsModel
from ..reading import options as o
from ..results import Size, Unknown
from ..version import __version__
from .findings import Asked, Entry, finding, sample, sensitivity
from .names import CITATIONS, METHOD_NAMES, method_title
from .protocol_table import table_of
from .words import MOST_WORDS, word_count

_MOST_LABELS, _MOST_LABEL_WORDS = 8, 50


def _family(entry: Entry) -> list[str]:
    tests = entry.row.tests or []
    if len(tests) < 2:
        return []
    labels = [f'"{test["label"]}"' for test in tests]
    most = min(_MOST_LABELS, _MOST_LABEL_WORDS // max(len(label.split()) for label in labels))
    return [
        f"The tests are of {abridged(labels, max(2, most))}.",
        f"Power is {entry.words.power(entry.row)}.",
    ]


def _tests(entries: list[Entry]) -> list[str]:
    first, terms = entries[0], list(dict.fromkeys(entry.row.term or "" for entry in entries))
    fit = first.words.fit
    sentences = [f"We will use {fit}.", first.words.fixed_effects] if fit else []
    model = first.design.model
    family = model.family if isinstance(model, ClaimsModel) else None
    is_shared = family and family.multiplicity != "none" and len(first.row.tests or []) > 1
    subject = f"The null hypothesis that {first.row.hypothesis} will be"
    if terms[1:]:
        subject = f"The terms {abridged(terms, 15)} will each be"
    level = f"the {phrases.percent(first.row.alpha)} significance level"
    level += " for the whole family" * bool(is_shared)
    tests = list(dict.fromkeys(entry.test for entry in entries))
    how = "in the ways that the table lists" if tests[1:] else f"with {tests[0]}"
    sentence = f"{subject} tested {how}, at {level}."
    if word_count(sentence) > MOST_WORDS and not terms[1:]:
        sentence = f"The null hypothesis is that {first.row.hypothesis}. "
        sentence += f"It will be tested {how}, at {level}."
    sentences += [sentence, first.words.margin and f"The {first.words.margin}."]
    cited = [entry.words.citation(entry.row.statistic) for entry in entries]
    cited += [CITATIONS.get(family.multiplicity, "")] if family else []
    sentences.append(first.words.software)
    if sources := dict.fromkeys(filter(None, cited)):
        sentences.append(f"For the method, see {'; and '.join(sources)}.")
    if terms[1:] and first.design.layout and first.design.layout.groups > 1:
        sentences.append("Sums of squares are of Type III.")
    if tests[1:] and any(entry.row.statistic == "huynh-feldt" for entry in entries):
        sentences.append("The Huynh–Feldt correction is in Lecoutre's form.")
    if contrasts := max((entry.words.contrasts for entry in entries), key=len):
        sentences.append(f"We use {contrasts}.")
    if laws := dict.fromkeys(method_title(e.row.null_law) for e in entries if e.row.null_law):
        sentences.append(f"The critical value is from {listed(laws)}.")
    return [*sentences, *_family(first)]


def _assumptions(asked: Asked, entries: list[Entry], place: int) -> list[str]:
    # The fullest words say the most of what the terms assume.
    design, words, row, _ = max(entries, key=lambda x: len("".join(x.words.effects[place:][:1])))
    multiplied, sentences, normal = words.scaled, words.assumption_sentences(place), words.normality
    if asked.unknown is not Unknown.SCALE and row.assurance is None and row.scale != 1:
        sentences.append(f"We then multiply the {multiplied} by {row.scale:g}{words.on_scaling}.")
    size = phrases.effect_size(row.to_dict())
    if len(entries) == 1 and row.assurance is not None:
        sentences.append(
            f"To allow for the pilot's noise, we plan for the effect's one-sided lower "
            f"{phrases.percent(row.assurance)} confidence limit, which multiplies the {multiplied} "
            f"by {phrases.figure(row.scale)}."
        )
    is_one_term = len({entry.row.term for entry in entries}) == 1
    is_in_units = design.effect_option is o.DATA or (design.effect_option is o.DIFFERENCE and row.d)
    if size and is_one_term and is_in_units and row.solved_for != Unknown.SCALE:
        sentences.append(f"The standardised effect size is {size}.")
    if words.order:
        sentences.append(f"The groups are {words.order}.")
    if words.dropout == "none":
        return [*sentences, normal, "We assume that nobody drops out."]
    if words.dropout:
        normal += f" Dropout is taken to be completely at random: {words.dropout}."
    return [*sentences, normal]


def _lead_to_table(asked: Asked, entry: Entry) -> str:
    row, model = entry.row, entry.design.model
    target = phrases.percent(row.target_power or 0)
    if asked.unknown is Unknown.SIZE:
        unit = "clusters" if model.cluster else "participants"
        unit += " per group" if model.groups > 1 else ""
        return f"The table gives the number n of {unit} that each test needs for {target} power."
    people = sample(Size.of(row), entry.words)
    if asked.unknown is Unknown.POWER:
        return f"The table gives each test's power with {people}."
    is_named = entry.design.is_sought(asked.question) or entry.design.has_named_effect
    what = "effect" if is_named else f"multiple of these {entry.words.scaled}"
    return f"The table gives the {what} that each test detects with {target} power, given {people}."


def method_sentences(asked: Asked, entries: list[Entry], noun: str = "power") -> list[str]:
    ways = []
    for name in dict.fromkeys(entry.row.method for entry in entries):
        method, seed = METHOD_NAMES[name], f"; seed {asked.seed}" if name == "simulation" else ""
        is_plain = name == "exact" and all(
            x.words.is_in_any_textbook(x.row.statistic) for x in entries
        )
        source = "" if is_plain or not method.source else f" ({method.source}{seed})"
        ways.append(f"{method.preposition} {method.title}{source}")
    sentences = [f"{noun.capitalize()} was computed in mvpower {__version__} {ways[0]}."]
    sentences += [f"Some powers were computed {way}." for way in ways[1:]]
    errors = [entry.row.error for entry in entries]
    if None in errors:
        return [*sentences, "The error of that approximation is not known."]
    error = max(error or 0 for error in errors)
    if all(entry.row.method == "exact" for entry in entries) and error <= 1e-4:
        return sentences
    points = f"{100 * float(phrases.margin(error)):g} percentage points"
    return [*sentences, f"The numerical error{' in power' * (noun == 'power')} is below {points}."]


def with_sentence(report: str, sentence: str) -> str:
    """At the end of the paragraph, before any table."""
    prose, gap, table = report.partition("\n\n")
    return f"{prose} {' '.join(sentence.split())}{gap}{table}"


def paragraph(asked: Asked, entries: list[Entry], place: int) -> str:
    """``entries`` are those of one case, and ``place`` is that of its effect."""
    # With one root the four multivariate statistics are one test, unless their cut-offs differ.
    distinct = {(x.row.term, x.test, x.row.null_law): x for x in reversed(entries)}
    entries = [entry for entry in entries if any(entry is x for x in distinct.values())]
    first, table = entries[0], ""
    sentences = [
        *first.words.design_sentences(),
        *_tests(entries),
        *_assumptions(asked, entries, place),
    ]
    if entries[1:]:
        meanings, table = table_of(asked, entries)
        counted = first.words.counted and f"The sizes count {first.words.counted}."
        for term, entry in {x.row.term: x for x in entries if x.compared}.items():
            sentences.append(entry.compared.replace("The test is", f"For {term}, the test is"))
        sentences += [_lead_to_table(asked, first), counted, *meanings]
    elif asked.unknown is Unknown.SCALE:
        sentences += [*finding(asked, first), first.compared, *sensitivity(asked, first)]
    else:
        sentences += [first.compared, *finding(asked, first), *sensitivity(asked, first)]
    prose = " ".join(" ".join([*sentences, *method_sentences(asked, entries)]).split())
    return f"{prose}\n\n{table}" if table else prose
