"""Wiretap codes for GNU Radio: Alice sends to Bob so that Eve learns nothing, with no shared key.

The names here are the public interface; docs/python.md and docs/blocks.md describe them. Each is
imported on first use, so that all but the blocks work without GNU Radio.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "core.errors": ["InputError"],
    "core.keys": ["KeyFile", "ThrowawayKey"],
    "core.linear": ["Decoded", "LinearCode"],
    "channels": ["Channel", "parse_channel"],
    "channels.input_law": ["InputLaw"],
    "polar.code": ["PolarCode"],
    "schemes.polar": ["ChainedPolarCode", "design_hashed_polar", "design_polar"],
    "schemes.two_edge": ["TwoEdgeCode", "TwoEdgeEnsemble", "design_two_edge", "optimize_two_edge"],
    "ldpc.erasure_design": ["optimize_for_erasures"],
    "schemes.tcsm": ["Mapper", "TcsmCode", "TcsmTrellis", "tcsm_power"],
    "schemes.tcsm.baseline": ["sm_tc_error_rate"],
    "schemes.tcsm.design": ["design_tcsm"],
    "schemes.isi.design": ["design_isi"],
    "schemes.isi.inner": ["design_inner"],
    "schemes.isi.outer": ["design_subcode", "measure_levels"],
    "trellis.source_design": ["optimize_source"],
    "trellis.code_design": ["assign_bits", "match_counts", "search_connections"],
    "ldpc.evolution": ["density_evolution"],
    "trellis.level": ["LevelDetector"],
    "trellis": ["MarkovSource", "Modulator", "TrellisCode", "information_rate"],
    "ldpc": ["Ensemble", "LdpcCode", "ParityChecks"],
    "secrecy": ["Figure", "SecrecyReport"],
    "schemes": ["Design", "HashedCode", "PuncturedCode", "WiretapCode"],
    "schemes.broadcast": ["BroadcastCode", "design_broadcast"],
    "formats.matrices.alist": ["write_alist"],
    "formats.matrices.matrix_file": ["read_ldpc_code", "read_matrix"],
    "formats.matrices.design": ["design_hashed"],
    "link.codefile": ["bundled_names", "fingerprint", "load_code", "save_code"],
    "link.offline": ["decode_file", "encode_file"],
    "link.simulation": ["simulate"],
    "link.sweeps.run": ["sweep"],
}
_BLOCKS = {
    "blocks.broadcast": ["broadcast_encoder", "broadcast_receiver"],
    "blocks.channels": ["channel", "isi_channel"],
    "blocks.coding": ["decoder", "encoder"],
    "blocks.dashboard": ["dashboard"],
    "blocks.deframer": ["deframer"],
    "blocks.framer": ["framer"],
    "blocks.parties": ["alice", "bob"],
    "blocks.polar": ["polar_decoder", "polar_encoder"],
    "blocks.two_edge": ["two_edge_decoder", "two_edge_encoder"],
    "blocks.fading": ["channel_estimator", "fading_channel", "fading_source", "pilot_sounder"],
    "blocks.tcsm": ["silence_gate", "sova_decoder", "tcsm_encoder", "tcsm_mapper"],
    "radio.device": ["Radio"],
    "radio.front_end": ["radio_receiver", "radio_transmitter"],
    "radio.loopback": ["loop_file", "radio_loopback"],
    "blocks.probe": ["error_counter", "eve_probe"],
    "blocks.running": ["run"],
    "blocks.stages": [
        "bcjr_detector",
        "hash_decoder",
        "hash_encoder",
        "ldpc_decoder",
        "punctured_encoder",
        "trellis_encoder",
        "turbo_decoder",
    ],
    "blocks.transfer": ["send_file"],
}
_HOMES = {name: module for module, names in (_EXPORTS | _BLOCKS).items() for name in names}

__all__ = sorted(_HOMES)


def _code_variable(code: Any) -> Any:
    from .link.codefile import code_variable

    return code_variable(code)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
