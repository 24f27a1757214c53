"""The names by which the columns of spells are recognised, the most telling first."""

from types import MappingProxyType

from sortscape.files.tables.columns import bare_name
from sortscape.files.tables.stacking import YEAR_NAMES

#: By unit, the names of a column of periods. The shortest period comes first.
_PERIODS = {
    "weeks": "week woche kalenderwoche kw semaine semana settimana uge uke vecka yw",
    "months": "month monat mois mes mese maand måned maaned månad kuukausi ym yyyymm mdate "
    "year_month",
    "quarters": "quarter qtr quartal trimestre kwartaal kvartal kwartał yq qdate year_quarter",
    "half-years": "half half_year halfyear semester semestre halbjahr halvår",
}
_STARTS = "start begin beg beginn anfang von from debut début inicio inizio"
_ENDS = "end ende bis to fin fine einde slut"
#: Further names of a start and an end. They count only if the table has both.
_HIRE_DATES = (
    "hire_date hired date_hired begin begin_date date_start beginn eintritt eintrittsdatum "
    "date_debut date_embauche fecha_alta fecha_inicio data_inizio data_assunzione startdatum"
)
_LEAVING_DATES = (
    "separation_date termination_date term_date exit_date date_end ende austritt austrittsdatum "
    "date_fin date_sortie fecha_baja fecha_fin data_fine data_cessazione einddatum slutdatum"
)
_WEIGHTS = (
    "weight weights wgt sample_weight sampling_weight survey_weight person_weight pweight perwt "
    "gewicht gewichtung hochrechnungsfaktor poids pond pondération ponderation peso ponderador "
    "factor_expansion weging vægt vaegt vekt vikt paino waga"
)
_HOURS = (
    "hours hrs hours_worked work_hours working_hours paid_hours weekly_hours hours_per_week "
    "usual_hours annual_hours stunden arbeitsstunden wochenstunden arbeitszeit wochenarbeitszeit "
    "heures nbheur nb_heures horas horas_trabajadas ore ore_lavorate uren timer timmar tunnit "
    "godziny"
)
#: By the days in its unit, the names of a column with the time worked.
_TIME_WORKED = {
    1.0: "days days_worked days_paid days_employed work_days tage arbeitstage beschäftigungstage "
    "jours duree durée días dias dias_trabajados giorni giornate dagen dage dagar",
    7.0: "weeks_worked weeks_paid weeks wochen semaines semanas settimane",
    365.25 / 12: "months_worked months_paid months monate meses mesi",
}


def _joined(sides: str, units: str) -> list[str]:
    """Return names such as start_month and month_start."""
    pairs = [(side, unit) for unit in units.split() for side in sides.split()]
    return [f"{side}_{unit}" for side, unit in pairs] + [f"{unit}_{side}" for side, unit in pairs]


_ALL_PERIODS = " ".join([*_PERIODS.values(), "period periode période periodo"])
#: Ours come first, then the IAB's, pytwoway's and others.
ROLES = MappingProxyType(
    {
        "worker": ("worker", "persnr", "persnr_siab", "worker_id", "person_id", "person", "i"),
        "firm": ("firm", "betnr", "betnr_siab", "firm_id", "employer", "establishment", "j"),
        "location": ("location", "ao_kreis", "location_id", "commuting_zone", "region"),
        "start": ("start", "begepi", "start_date", "t1"),
        "end": ("end", "endepi", "end_date", "t2"),
        "start_period": tuple(_joined(_STARTS, _ALL_PERIODS)),
        "end_period": tuple(_joined(_ENDS, _ALL_PERIODS)),
        "year": tuple(YEAR_NAMES.split()),
        "period": tuple(_ALL_PERIODS.split()),
        "wage": ("wage", "tentgelt", "daily_wage", "salary", "earnings"),
        "log_wage": ("log_wage", "ln_wage", "lwage", "y"),
        "birth_year": ("birth_year", "gebjahr"),
        "age": ("age",),
        "weight": tuple(_WEIGHTS.split()),
        "hours": tuple(_HOURS.split()),
        "days": tuple(" ".join(_TIME_WORKED.values()).split()),
    }
)
#: The names that count only as a pair.
PAIRED = MappingProxyType(
    {
        "start": (*ROLES["start"], *_HIRE_DATES.split(), *_joined(_STARTS, YEAR_NAMES)),
        "end": (*ROLES["end"], *_LEAVING_DATES.split(), *_joined(_ENDS, YEAR_NAMES)),
    }
)


def unit_of_heading(heading: str) -> str | None:
    """Return the kind of period that a column's name speaks of, such as "months"."""
    for unit, names in _PERIODS.items():
        known = [*names.split(), *_joined(f"{_STARTS} {_ENDS}", names)]
        if bare_name(heading) in map(bare_name, known):
            return unit
    return None


def days_per_unit(heading: str) -> float:
    """Return the days in one unit of a column of time worked."""
    for days, names in _TIME_WORKED.items():
        if bare_name(heading) in map(bare_name, names.split()):
            return days
    return 1.0
