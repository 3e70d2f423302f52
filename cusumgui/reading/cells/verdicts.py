"""Which of two words marks a defective, where the words themselves leave no doubt."""

import re
from collections.abc import Collection

_GOOD = re.compile(
    r"ok(ay)?|pass(ed)?|good|go|accept(ed|able)?|conform(ing|e|s)?|inspec|io|gut|bestanden|bon(ne)?"
    r"|buen[oa]|buono|bom|aprovado|aprobado|goed(gekeurd)?|годен|合格|良品?|[✓✔○]"
    r"|running|survived|working|suspended|suspension|censored"
)
_BAD = re.compile(
    r"ng|ko|nc|fail(ed|ure)?|bad|reject(ed)?|defect(ive)?|scrap|schlecht|ausschuss|defekt|mauvais"
    r"|rebut|malo|rechazado|reprovado|scarto|fout|afgekeurd|брак|[✗✘×]|broken|ausgefallen"
)
_NEGATIONS = ("", "not", "non", "nicht", "niet", "não", "no", "un", "n", "не", "不")


def is_bad(word: str) -> bool | None:
    """Whether a folded word says that an item failed; None for one such as "true" or "A"."""
    word = re.sub(r"[-. _/]", "", word)
    for negation in filter(word.startswith, _NEGATIONS):
        rest = word.removeprefix(negation)
        if _GOOD.fullmatch(rest) or _BAD.fullmatch(rest):
            return bool(_BAD.fullmatch(rest)) != bool(negation)
    return None


def bad_words(words: Collection[str]) -> set[str] | None:
    """Those of a column's words that mark a defective, or None where that must be asked."""
    verdicts = {word: is_bad(word) for word in words}
    return None if None in verdicts.values() else {word for word in words if verdicts[word]}
