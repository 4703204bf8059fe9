"""Prints the blocks that GRC's own loader puts under "Wiretap". Fails if GRC cannot use them."""

import sys

from gnuradio import gr
from gnuradio.grc.core.platform import Platform

platform = Platform(name="check", prefs=gr.prefs(), version=gr.version())
platform.build_library()
print(*sorted(k for k, block in platform.blocks.items() if "Wiretap" in block.category), sep="\n")

# To validate a code variable, GRC imports the module and loads the code.
graph = platform.make_flow_graph()
variable = graph.new_block("variable_wiretap_code")
variable.params["id"].set_value("code")
graph.rewrite()
graph.validate()
if not variable.is_valid() or "code" not in graph.namespace:
    sys.exit(f"GRC cannot evaluate a code: {variable.get_error_messages()}")
