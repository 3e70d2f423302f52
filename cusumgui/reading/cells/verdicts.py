"""Which of two words marks a defective, where the words themselves leave no doubt."""

import re

_GOOD = re.compile(
    r"ok(ay)?|pass(ed)?|good|go|accept(ed|able)?|conform(ing|e|s)?|inspec|io|gut|bestanden|bon(ne)?"
    r"|buen[oa]|buono|bom|aprovado|aprobado|goed(gekeurd)?|годен|合格|良品?|[✓✔○]"
    r"|(still)?running|survived|working|suspended|suspension|censored"
)
_BAD = re.compile(
    r"ng|ko|nc|fail(ed|ure)?|bad|reject(ed)?|defect(ive)?|scrap|schlecht|ausschuss|defekt|mauvais"
    r"|rebut|malo|rechazado|reprovado|scarto|fout|afgekeurd|брак|[✗✘×]|broken|ausgefallen"
    r"|ausfall|gefaald|uitgevallen|défaillant|(en)?panne"
)
_YES = frozenset({"f", "1", "x", "true", "yes", "y", "ja", "oui", "sí", "wahr", "waar", "vrai"})
_NO = frozenset(
    {"s", "c", "0", "false", "no", "n", "nein", "nee", "non", "falsch", "onwaar", "faux"}
    | {"r", "run", "runs", "removed", "läuft", "intakt", "loopt", "en marche"}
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


def has_failed(word: str) -> bool | None:
    """Whether a folded word in a column of status says that a unit failed; None if unknown."""
    if word in _YES or word in _NO:
        return word in _YES
    return is_bad(word)
