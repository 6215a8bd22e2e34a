import pytest

from adapters import atm, fleet

DEPOT = "id,x,y,vehicles / D,0,0,1"


@pytest.fixture
def read(book):
    """The `Operation` of these sheets, with no search. `flags` are its options."""

    def operation(flags=None, **sheets):
        domain = atm.DOMAIN if "atms" in sheets else fleet.DOMAIN
        if "stops" in sheets:
            sheets = {name: rows for name, rows in ({"depots": DEPOT} | sheets).items() if rows}
        return domain.read(book(**sheets), domain.options(**flags or {})).operation

    return operation


@pytest.fixture
def solved(book):
    """The JSON of the plan for these sheets."""

    def plan(flags=None, **sheets):
        domain = atm if "atms" in sheets else fleet
        if "stops" in sheets:
            sheets = {name: rows for name, rows in ({"depots": DEPOT} | sheets).items() if rows}
        return domain.plan(book(**sheets), iterations=200, threads=1, **flags or {}).to_dict()

    return plan
