"""The GRC definitions, through GRC's own loader and code generator."""

import runpy
from collections import defaultdict

import pytest
from gnuradio import wiretap
from support import ROOT

DEFINITIONS = sorted(path.name.split(".")[0] for path in (ROOT / "grc").glob("*.block.yml"))


def wired(platform, key, **parameters):
    """A flowgraph of one block between null sources and sinks."""
    graph = platform.make_flow_graph()
    for name, value in {"id": "check", "generate_options": "no_gui"}.items():
        graph.options_block.params[name].set_value(value)
    block = graph.new_block(key)
    for name, value in {"id": "subject", **parameters}.items():
        block.params[name].set_value(value)
    graph.rewrite()
    streams = [p for p in (*block.active_sinks, *block.active_sources) if p.domain == "stream"]
    for number, port in enumerate(streams):
        end = graph.new_block("blocks_null_source" if port.is_sink else "blocks_null_sink")
        end.params["id"].set_value(f"end_{number}")
        end.params["type"].set_value(port.dtype)
        end.params["vlen"].set_value(str(port.vlen))
        graph.rewrite()
        graph.connect(*((end.sources[0], port) if port.is_sink else (port, end.sinks[0])))
    graph.rewrite()
    graph.validate()
    return graph


def variants(platform, key):
    """The defaults, and each other option of each choice."""
    yield {}
    for name, parameter in platform.make_flow_graph().new_block(key).params.items():
        if parameter.is_enum():
            yield from ({name: option} for option in list(parameter.options)[1:])


RADIOS = {"wiretap_radio_sink", "wiretap_radio_source"}


# These need Qt or a radio, and are built by the flowgraphs in test_apps.py.
@pytest.mark.parametrize(
    "key", sorted(set(DEFINITIONS) - {"wiretap_dashboard", "wiretap_live_view"} - RADIOS)
)
def test_each_definition_generates_a_program_that_builds_its_block(key, platform, tmp_path):
    assert platform.blocks[key].documentation[""]
    for parameters in variants(platform, key):
        graph = wired(platform, key, **parameters)
        assert graph.is_valid(), graph.get_error_messages()
        platform.Generator(graph, str(tmp_path)).write()
        program = runpy.run_path(str(tmp_path / "check.py"))["check"]()
        assert type(program.subject).__module__.startswith("gnuradio.wiretap")
        if not key.startswith("variable"):
            program.start()
            program.stop()
            program.wait()


def test_the_top_folder_makes_a_whole_link_and_the_parts_are_below_it(platform):
    folders = defaultdict(set)
    for key in DEFINITIONS:
        top, *below = platform.blocks[key].category
        assert top == "Wiretap", key
        folders[tuple(below)].add(key.partition("wiretap_")[2])
    # The blocks of `uses.companion`, which sends a file with every bundled code.
    assert folders[()] == {"code", "throwaway_key", "alice", "air", "bob", "eve_probe"}
    assert max(map(len, folders.values())) <= 8
    manual = (ROOT / "docs/companion.md").read_text()
    assert all(f"| … {below[0]} |" in manual for below in folders if below)


def test_each_block_has_a_definition():
    public = {name: getattr(wiretap, name) for name in wiretap.__all__}
    blocks = {name for name, item in public.items() if isinstance(item, type) and name.islower()}
    variables = {"variable_wiretap_code", "variable_wiretap_throwaway_key"}
    assert {f"wiretap_{name}" for name in blocks} == set(DEFINITIONS) - variables - RADIOS


@pytest.mark.parametrize(
    ("key", "parameters"),
    [
        ("wiretap_channel", {"channel": "awgn:snr=loud"}),
        ("wiretap_bob", {"channel": "bec:2"}),
        ("wiretap_alice", {"code": "'missing.wtc'"}),
        ("wiretap_punctured_encoder", {"code": "'isi-hashed'"}),
        ("variable_wiretap_code", {"source": "missing.wtc"}),
        ("wiretap_air", {"code": "'tcsm-4'"}),
        ("wiretap_encoder", {"code": "'polar-broadcast'"}),
        ("wiretap_bob", {"code": "'polar-broadcast'"}),
        ("wiretap_decoder", {"code": "'polar-broadcast'"}),
        ("wiretap_channel", {"channel": "rayleigh:snr=20"}),
        ("wiretap_channel", {"seed": "-1"}),
        ("wiretap_fading_source", {"seed": "0.5"}),
        ("wiretap_channel_estimator", {"antennas": "257"}),
        ("wiretap_isi_channel", {"taps": "[1, float('nan')]"}),
        ("wiretap_sova_decoder", {"delay": "-3"}),
    ],
)
def test_grc_shows_a_bad_parameter_before_running(key, parameters, platform):
    assert not wired(platform, key, **parameters).is_valid()


@pytest.mark.parametrize(
    ("key", "name"),
    [
        (key, name)
        for key in DEFINITIONS
        for name in ("seed", "delay")
        if f"id: {name}\n" in (ROOT / "grc" / f"{key}.block.yml").read_text()
    ],
)
def test_a_numpy_integer_is_a_whole_number(key, name, platform, tmp_path):
    graph = wired(platform, key, **{name: "__import__('numpy').int64(7)"})
    assert graph.is_valid(), graph.get_error_messages()
    platform.Generator(graph, str(tmp_path)).write()
    assert runpy.run_path(str(tmp_path / "check.py"))["check"]().subject


@pytest.mark.parametrize("path", sorted(ROOT.glob("apps/*_link.grc")), ids=lambda path: path.stem)
def test_a_change_of_channel_restarts_the_counter_behind_it(path, platform, tmp_path):
    graph = platform.make_flow_graph(str(path))
    graph.rewrite()
    graph.validate()
    platform.Generator(graph, str(tmp_path)).write()
    setters = (tmp_path / f"{path.stem}.py").read_text().split("    def set_")
    counters = [block.name for block in graph.blocks if block.key == "wiretap_error_counter"]
    assert counters
    for counter in counters:
        channel = counter.replace("counter", "bob")
        (setter,) = (text for text in setters if text.startswith(f"{channel}("))
        assert f"self.{counter}.reset(" in setter
