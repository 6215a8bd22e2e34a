"""The headers of the sheets `streets`, `junctions` and `turns`."""

from adapters.io import vocabulary as common
from adapters.io.columns import Column

FROM = Column("from", f"{common.FROM.aliases}|fnode|=start node")
TO = Column("to", f"{common.TO.aliases}|tnode|=end node")
DISTANCE = Column("length", "len|leng|lange|laenge|longueur|lunghezza|lengte|distance")
LENGTH = Column("length", f"{DISTANCE.aliases}|cost|{common.COST.aliases}")
ONEWAY = common.ONEWAY
REQUIRED = Column("required", "req|mandatory|serve|=service|must|pflicht|obligatoire|requerida")
BOTH_SIDES = Column("both_sides", "two sides|beidseitig|deux cotes")
STREET = Column("name", f"street|=on street|road|trail|=strasse|=rue|=calle|{common.NAME.aliases}")
CLASS = Column("class", "road class|highway|road type|=type|category|klasse|classe")
REVERSE_COST = Column("reverse_cost", "=reverse cost|=rcost|=cost reverse")
VIA = Column("via", "through|at|junction|uber|ueber")
JUNCTION = Column("id", f"junction|node|intersection|knoten|{common.ID.aliases}")

STREET_COLUMNS = (FROM, TO, LENGTH, REQUIRED, ONEWAY, BOTH_SIDES, STREET, CLASS, REVERSE_COST)
