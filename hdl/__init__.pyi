from .core import Core as Core
from .gateware.component import Filter as Filter
from .mcm import find_adder_graph as find_adder_graph
from .mcm.graph import AdderGraph as AdderGraph
from .synth.silicon import Silicon as Silicon
from .synth.silicon import synthesize as synthesize
