"""The option `impute_top_coded`, for every family that is estimated from wages in spells."""

from sortscape.core.fields import naming
from sortscape.estimation.data.ceiling import impute_top_coded
from sortscape.estimation.data.records import Records
from sortscape.estimation.estimator import Request
from sortscape.estimation.options import SpellOptions


def imputed_if_asked(records: Records, request: Request[SpellOptions]) -> Records:
    if not request.options.impute_top_coded:
        return records
    request.stages.announce("Imputing top-coded wages")
    with naming(request.source):
        return impute_top_coded(records, request.options.seed)
