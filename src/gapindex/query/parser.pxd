from gapindex.query.plan cimport Node
from gapindex.query.planner cimport Planner


cpdef Node parse(Planner planner, query)
