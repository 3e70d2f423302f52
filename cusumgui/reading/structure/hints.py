"""Names that are often given to a role. They only settle what the structure leaves open."""

import re

_TAG = r"[ _.]*(no|nr|number|id|#)?\.?"
GROUP = re.compile(rf"(sample|sub[ _-]?group|group|batch|lot|stichprobe|probe|charge){_TAG}")
LOT = re.compile(r"batch|lot|charge")
"""A lot may hold many subgroups."""
INDEX = re.compile(
    rf"{GROUP.pattern}|(id|no|nr|#|index|row|obs|observation|item|part|serial|run|date|datum"
    rf"|timestamp|week|month|year|shift){_TAG}"
)
SHIFT = re.compile(r"shift|schicht|équipe|poste|turno|ploeg|смена|班次?")
NOTE = re.compile(
    r"notes?|comm?ent|remar|bemerk|kommentar|observa|operat|inspector|prüfer|line|machine"
)
"""Such a column is about the samples, and holds no values."""
SIZE = re.compile(r"n|size|(sample|subgroup)[ _]?size|inspected|tested|checked")
FINISHED = {
    "mean": re.compile(
        r"(subgroup |sample )?(mean|average|avg|x[ _-]?bar|mittelwert|m[eé]dia|moyenne)\b.*"
    ),
    "variance": re.compile(r"(subgroup |sample )?(variance|var|s\^?2|varianz)\b.*"),
}
LIFETIME = re.compile(r"\b(m?t[bt]f|life(time)?|between|to failure|since|interval)\b")
FAILURE = re.compile(r"fail|break|broke|fault|outage|incident|ausfall|panne")
FAILURES = re.compile(
    r"((no\.?|number|#) (of )?)?(failures|fails|faults|ausfälle|pannes|fal[lh]as)"
)
QUANTITY = re.compile(
    r"quantit.|qty\.?|count|freq(uency)?|n|(number of |n[ _.])?(units|events)|anzahl|cantidad"
)
SERIAL = re.compile(rf"(unit|serial|s/?n|item|device|specimen|prüfling|gerät|id){_TAG}")
TOTAL = re.compile(r"[ck]umul|running total|(hour|odo)[ _]?meter")
CLOCK = re.compile(r"\b(clock|uhr|horloge|reloj)\b")
TIME_OF_DAY = re.compile(r"time|(uhr)?zeit|heure|hora|ora|tijd|время|時刻|时间")
STATUS = re.compile(r"stat(us|e)|zustand|état|fail(ed|ure)\??|event|.*(cens|zens|susp).*")
SURVIVAL = re.compile(r"cens|zens|susp|surv|run")
"""In a status column with one of these in its name, a 1 does not mean a failure."""
SUMMARY = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|somme|gesamt|mean|average|avg|mittelwert"
    r"|moyenne|median|min(imum)?|max(imum)?|count|range|std?\.? ?dev\.?|sd|standard deviation):?"
)
LIMIT = re.compile(r"([ul][sct]l|[ou][te]g|[cp]pk|nominal|target|tolerance):?")


def names_rows(key: str) -> bool:
    """Whether a column of that name only says which row this is, or makes a note on it."""
    return bool(INDEX.fullmatch(key) or NOTE.match(key))


SERIES = re.compile(
    r"(machine|maschine|m[aá]quina|line|linie|head|cavity|nest|spindle|station|nozzle|lane|press"
    r"|pump|oven|equipment|asset|tool|gauge|instrument|site|plant|supplier|characteristic)"
    r"( ?(no|nr|id|name|#)\.?)?"
)
"""What has a chart of its own, even where each subgroup has one item from each."""
