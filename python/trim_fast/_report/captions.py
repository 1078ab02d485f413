"""The caption of a triple's figure. It names just the panels that this figure has."""

from trim_fast._methods import Method
from trim_fast._methods.triple import Triple, description_of
from trim_fast._study.study import kind_of

_OF_LEVELS = (
    "Above: X against Y in each level of Z. Below: their correlation in each level, with its 95% "
    "confidence interval."
)
_OF_POOLED_LEVELS = (
    "Above: each edge's correlation in the level of Z that stands out against that in the others. "
    "An edge on the diagonal does not change. Below: the mean size of the correlations in each "
    "level, with its 95% confidence interval."
)
_OF_INFORMATION = "MI is their mutual information, which is 0 if they are independent."


def triple_caption(triple: Triple, method: Method) -> str:
    described = description_of(triple)
    pooled = described.edges is not None
    sentences = [method.wording.panels]
    if described.categories:
        sentences = [_OF_POOLED_LEVELS if pooled else _OF_LEVELS]
    elif described.nulls:
        sentences += [_OF_INFORMATION] * (method.settings.estimator == "ksg")
    elif not pooled:
        sentences.append("If Z moves both X and Y, a panel's r can differ from its points' slope.")
    if pooled:
        sentences.append(
            "The list at the top right names the edges that carry most of the change, and gives "
            "the numbers of their points."
        )
    elif points := kind_of(method.settings).caption:
        sentences.append(points)
    elif triple.adjusted:
        sentences.append("Measurements are shown as normal scores, adjusted for the design.")
    if described.by_group is not None:
        sentences.append(
            f"Then comes the {described.group_quantity} in each group by itself, with its 95% "
            "interval: see whether the groups agree, or one of them carries the result."
        )
    if described.positions is not None:
        sentences.append(
            "The maps show Z, and the correlation of X and Y among each position's neighbours, "
            "red where it is positive and blue where negative. They are no test."
        )
    if triple.by_lag is not None:
        sentences.append("Last: the evidence at each lag; the other panels are at the dashed one.")
    return " ".join(sentences)
