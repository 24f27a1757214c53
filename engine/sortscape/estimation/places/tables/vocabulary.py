"""The words by which headings are understood, in English, German and French above all.

Each pattern applies to text as `headings.plain` returns it: in lower case, without accents, and
with single spaces between words and numbers.
"""

import re
from types import MappingProxyType


def words(*alternatives: str) -> re.Pattern[str]:
    """Return a pattern that finds any of these as whole words."""
    return re.compile(rf"(?<!\S)(?:{'|'.join(alternatives)})(?!\S)")


#: What a column can hold.
ROLES = (
    "name",
    "code",
    "population",
    "employment",
    "wage",
    "rent",
    "skill_share",
    "lat",
    "lon",
    "housing_elasticity",
)
#: A table needs one of these.
SIZES = ("population", "employment")
AMOUNTS = ("wage", "rent")
#: The unit of rents that only compare places.
INDEX = "index"
HOUR = "hour"

#: These roles need the whole heading to be one of their names.
EXACT_ROLES = MappingProxyType(
    {
        "skill_share": words("skill share|skilled share|graduate share|akademikerquote"),
        "lat": words("lat|latitude|breitengrad|intptlat"),
        "lon": words("lon|lng|long|longitude|la?e?ngengrad|intptlong"),
        "housing_elasticity": words("(housing )?(supply )?elasticity"),
    }
)
#: The first that a text mentions is its role, so that "pay per employee" is a wage.
ROLE_WORDS = MappingProxyType(
    {
        "rent": words(
            r"rents?|rental prices?|\w*miet(en?|preise?)|loyers?|alquiler|huur|affitto",
            r"fmr|b 25064|b 25058|34100133",
        ),
        "wage": words(
            r"wages?(?! and salary (jobs|employment|workers))|salary(?! (jobs|employment|workers))",
            r"salaries|earnings|pay|payroll|compensation|employment income|[ah] (mean|median)",
            r"\w*(lohn|loe?hne|gehalt|geha?e?lter|entgelte?|verdienste?)(summe|index)?",
            r"salaires?|remuneration|revenu d emploi|salarios?|retribuzione|loon|earn|coe",
        ),
        "employment": words(
            r"employment|jobs|employed|employees|emplvl|emp|empers|emplois?|ocupados|occupati",
            r"\w*bescha?e?ftigten?|erwerbsta?e?tigen?|arbeitnehmer|svb",
        ),
        "population": words(
            r"population|pop|popestimate|residents|inhabitants|habitants|poblacion|popolazione",
            r"\w*bevoe?lkerung(sstand|sstandes|szahl)?|einwohner(zahl|innen)?|bevolking|inwoners",
            r"pjan\w*|d 2 jan|popgdp|b 01003|p 1 001 n|mye",
            r"17100(005|009|135|139|142|148|152|155)",
        ),
    }
)
#: It stands in for a wage where there is none.
INCOME = words(r"incomes?|\w*einkommen|revenus?")
NOT_FROM_WORK = words(r"disposable|capita|after tax|verfue?gbare\w*")
HOUSEHOLD = words(r"households?|family|families|haushalt\w*|menages?")

#: What a figure is, if it is not a level.
NOT_LEVELS = MappingProxyType(
    {
        "a margin of error": words(
            r"margins? of error|moe|standard errors?|std err|se|cv|conf|confidence|prse|annotation",
            r"coefficients? of variation|(lower|upper) (bound|limit)|\w*fehler|erreur|sd|std",
        ),
        "a change": words(
            r"changes?|chg|\w*popchg|growth|increase|oty|yoy|diff|difference|gap|variation|delta",
            r"\w*(vera?e?nderung|entwicklung|wachstum|zunahme|prognose)\w*|evolution|croissance",
        ),
        "a rank": words(r"rank|ranking|rang|rangplatz"),
        "a share or a rate": words(
            r"%|percent|percentage|pct|pc|share|ratio|lq|quotient|density|burden|premium|taux",
            r"(?<!wage )(?<!pay )(?<!hourly )rates?|prozent|\w*(anteil|quote|dichte)|densite",
            r"jobs 1000",
        ),
        "a percentile": words(
            r"percentiles?|quartiles?|deciles?|quintiles?|p \d\d(?! pop)|q [13]",
            r"minimum|maximum|min|max|mindest\w*|\w*(quartil|perzentil|dezil)\w*",
        ),
        "a logarithm": words("log|ln"),
    }
)
PER_SOMETHING = words(r"(per|je|pro) \S+|age|alter|durchschnittsalter")
#: An age in these forms says whom a count covers.
AGE_GROUP = words(r"age (group|\d+)|(by|and|of) age|all age|nach alter|und alter")
PAYROLL = words(
    r"payroll|(?<!industrial )aggregate|\w+summe|wage bill|masse salariale",
    r"mio|millions?|mill|mrd|billions?",
    r"total (annual |qtrly |quarterly )?(wages|compensation)|taxable|contributions",
)
COUNT = words(
    "number of|number with|with earnings$|recipients|earners|anzahl|nombre|hours worked|paid hours",
    "count of|paying rent$|(with|no) cash rent|no rent paid",
)
MEAN = words(r"mean|average|avg|\w*durchschnitt\w*|mittel\w*|moyen(ne)?s?|(per|je|pro) \S+")
MEDIAN = words(r"median\w*")

#: From the shortest. A heading with several, such as "annual average weekly wage", has the first.
UNITS = MappingProxyType(
    {
        INDEX: words(r"\w*index|indice|m 2|sqm|qm|quadratmeter|square (met\w+|foot|feet)|sq ?ft"),
        HOUR: words(r"hourly|hrly|(per|an) (hour|hr|h)|h (mean|median)|\w*stunde\w*|horaire|heure"),
        "day": words(r"day|daily|tag|\w*tages\w+|ta?e?glich\w*|jour|journalier"),
        "week": words(r"week|weekly|wkly|wk|\w*woe?che\w*|hebdomadaires?|semaine"),
        "month": words(r"month|monthly|mthly|mth|mo|pcm|\w*monat\w*|mtl|mensuel(le)?s?|mois"),
        "quarter": words(r"quarter|quarterly|qtrly|quartal\w*|vierteljahr\w*|trimestr\w+"),
        "year": words(
            r"year|yearly|annual|annum|yr|p a|a (mean|median)|\w*jahres\w+|jahr|ja?e?hrlich\w*",
            r"annuel(le)?s?|par an|anual",
        ),
    }
)
#: Phrases with a word for a unit of time that say nothing of the amounts.
NO_UNIT = words(
    r"annual survey of hours and earnings|(time )?frequency \w+|reference (day|month|year|period)",
    r"\d+ (year|hours? (a|per) week)|(past|last) 12 months|jahresdurchschnitt|mid year|year ending",
    r"in the year|year round|jahres(ende|mittel)|\d+ hour week|price index of private rents",
    r"(first|second|third|fourth|[1-4]( st| nd| rd| th)?) (quarter|quartal)",
)
#: Phrases with a large number that say which places are listed.
NO_SCALE = words(
    r"(over|above|under|below|than|least|top|largest|ab|u?e?ber|unter|als|plus de|moins de)"
    r"( \d+)+( k| millions?| mio| thousand)?",
    r"(\d+ )+(k|or more|and over|und mehr)",
)
SCALES = MappingProxyType(
    {
        1e3: words(r"thousands?|ths|tsd|tausend|milliers|1 ?000( s)?|(?<!\d )000( s)?|k"),
        1e6: words(r"millions?|mio|millionen|1 000 000"),
    }
)
CURRENCIES = MappingProxyType(
    {
        "EUR": words("eur|euros?|€"),
        "GBP": words("gbp|£|pounds"),
        "USD": words(r"usd|us \$|us dollars?"),
        "CAD": words(r"cad|ca? \$|canadian dollars?"),
        "CHF": words("chf|franken"),
        "AUD": words(r"aud|au \$"),
        **{code: words(code.lower()) for code in ("SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "JPY")},
    }
)
#: Amounts in these are no money that all places share.
NO_COMMON_CURRENCY = words("nac|national currency|pps|purchasing power standards?")
DOLLARS = words(r"\$|dollars?")
#: By currency, what shows that a table comes from an office of that country.
OFFICES = MappingProxyType(
    {
        "CAD": words("dguid|ref date|statistics canada|statistique canada|cmhc"),
        "USD": words(
            "geographic area name|label grouping|census bureau|area fips|area title|bls|geo fips"
        ),
        "GBP": words("nomis|ons crown copyright|office for national statistics"),
    }
)

#: A table with these words writes decimals with a comma, unless its numbers show otherwise.
GERMAN = words(r"genesis|arbeitnehmer|kennziffer|raumeinheit|insgesamt|einwohner|bevoe?lkerung\w*")

#: A part of a heading that is all of this covers everybody.
EVERYBODY = re.compile(
    r"(10 )?(total|all|both|alle|tous|toutes|les deux|ensemble)( \D*)?|t|(\D* )?(insgesamt|total)"
    r"|(total )?1[56] years and over|y ge 1[56]|own code 0|industry code 10|persons|zusammen"
    r"|industrial aggregate.*|15 ans et plus|including overtime"
)
#: The US Census Bureau's key of a column, such as S2001_C01_002E.
COLUMN_KEY = re.compile(r"[a-z]{1,2} \d+ ([a-z] )?(c \d+ )?\d+ p?[emn]")
SUBGROUP = words(
    r"(fe)?males?|(wo)?men|ma?e?nn(lich|er)\w*|weiblich\w*|frauen|hommes|femmes|foreign\w*",
    r"ausla?e?nd\w+|part time|teilzeit\w*|\d+ (to \d+ )?(years|jahren?|ans)|under \d+|aged \d+",
    r"sex [fm]|y \d+ \d+",
)
#: Words that do not change what a column holds, unlike "female" or "manufacturing".
HARMLESS = words(
    r"in|of|the|and|as|at|on|for|a|an|x|per|je|pro|par|im|am|der|des|und|de|en|du|la|mid",
    r"total|tot|all|gesamt|insgesamt|gross|brutto|brut|nominal|current|value|obs|wert|valeur",
    r"estimates?|estimated|number|nr|count|anzahl|nombre|persons?|people|personen|personnes",
    r"units?|resident|usual|level|ages|stichtag|jahresdurchschnitt|reference|\d br",
    r"sozialversicherungspflichtige?|sozialversicherungspfl|arbeitsort|worker|employee|job",
)

PLACE = words(
    r"places?|city|cities|towns?|regions?|locations?|areas?|districts?|county|counties|states?",
    r"geo|geography|geographic|geographie|geopolitical|provinces?|metro|msa|cbsa|cma|nuts|zone",
    r"municipality|local authority|(cty|st|county)name|raumeinheit|\w*kreise?|gemeinden?|\w*gebiet",
    r"stadt|ort|bundesla?e?nd(er)?|\w*bezirke?|regionen|communes?|departement|libgeo|lad",
)
CODE = words(
    r"codes?|id|geoid|fips|ags|ars|nuts|dguid|kennziffer|\w*schlue?ssel|mnemonic|cd|cma|cbsa",
    r"codgeo|gss",
)
TIME = words(r"year|jahr|annee|time|zeit|date|period|periode|stichtag|zeitbezug|month|berichtsjahr")
#: The one column of figures in a long table.
VALUE = re.compile("value|obs value|wert|valeur|v 4 \\d")
#: Columns that say in what a figure is measured.
UNIT_COLUMN = re.compile(
    "(value )?units?( of measure)?|uom|scalar factor|einheit|currency|unit mult"
    "|unite de mesure|facteur scalaire"
)
#: Columns that say what the whole table is about.
TITLE_COLUMN = re.compile(
    "statistics label|statistik label|dataflow|structure( id| name)?|dataset|source|quelle"
)
#: Columns of flags and of bookkeeping.
IGNORED_COLUMN = re.compile(
    r".*\b(flags?|obs status|conf status|q|footnotes?|notes?|annotation|typecode|sortorder)\b.*"
    r"|status|statut|symbole?|terminated|termine|decimal(e?s)|vector|vecteur|coordinate|coordonnee"
    r"|uom id|scalar id|last update|freq|time frequency|(time|zeit|statistics|statistik) code"
    r"|(time|zeit) label|value variable code|disclosure code|agglvl \w+|size (code|title)|urn"
    r"|record \w+|o group|i group|identificateur .*"
)
#: A row with such a name is no place.
TOTAL_NAME = re.compile(
    r"\b(totals?|totale|totaal|subtotal|average|insgesamt|gesamt|summe|zusammen|durchschnitt"
    r"|ensemble|moyenne)\b|^(all|sum|mean|median)$|^(all|alle) (?!saints|other|anderen|ubrigen)"
)
