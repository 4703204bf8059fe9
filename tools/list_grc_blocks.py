"""Prints the blocks that GRC's own loader puts under "Wiretap". Fails if GRC cannot use them."""

import sys
from inspect import signature
from typing import Any

from gnuradio import gr
from gnuradio.grc.core.platform import Platform


def new_platform() -> Any:
    # conda-forge's Companion needs to be told its prefix, and no other takes it.
    prefix = {"install_prefix": gr.prefix()}
    more = prefix if prefix.keys() <= signature(Platform.Config).parameters.keys() else {}
    parts = gr.major_version(), gr.api_version(), gr.minor_version()
    return Platform(
        name="check", prefs=gr.prefs(), version=gr.version(), version_parts=parts, **more
    )


if __name__ == "__main__":
    platform = new_platform()
    platform.build_library()
    print(
        *sorted(k for k, block in platform.blocks.items() if "Wiretap" in block.category), sep="\n"
    )

    # To validate a code variable, GRC imports the module and loads the code.
    graph = platform.make_flow_graph()
    variable = graph.new_block("variable_wiretap_code")
    variable.params["id"].set_value("code")
    graph.rewrite()
    graph.validate()
    if not variable.is_valid() or "code" not in graph.namespace:
        sys.exit(f"GRC cannot evaluate a code: {variable.get_error_messages()}")
