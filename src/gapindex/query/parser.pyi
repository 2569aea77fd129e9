from gapindex.query.plan import Node
from gapindex.query.planner import Planner
from gapindex.query.tree import Query

def parse(planner: Planner, query: str | Query) -> Node: ...
