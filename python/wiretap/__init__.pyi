# The public names. Editors read this file, and so does __init__.py.

from .blocks.air import air as air
from .blocks.broadcast import (
    broadcast_encoder as broadcast_encoder,
    broadcast_receiver as broadcast_receiver,
)
from .blocks.channels import channel as channel, isi_channel as isi_channel
from .blocks.coding import decoder as decoder, encoder as encoder
from .blocks.dashboard import dashboard as dashboard
from .blocks.deframer import deframer as deframer
from .blocks.fading import (
    channel_estimator as channel_estimator,
    fading_channel as fading_channel,
    fading_source as fading_source,
    pilot_sounder as pilot_sounder,
)
from .blocks.framer import framer as framer
from .blocks.front_end import radio_receiver as radio_receiver
from .blocks.live import live_view as live_view, picture_source as picture_source
from .blocks.loopback import radio_loopback as radio_loopback
from .blocks.mapping import demapper as demapper, mapper as mapper
from .blocks.parties import alice as alice, bob as bob
from .blocks.polar import (
    polar_backward_decoder as polar_backward_decoder,
    polar_decoder as polar_decoder,
    polar_encoder as polar_encoder,
)
from .blocks.probe import error_counter as error_counter, eve_probe as eve_probe
from .blocks.stages import (
    bcjr_detector as bcjr_detector,
    hash_decoder as hash_decoder,
    hash_encoder as hash_encoder,
    ldpc_decoder as ldpc_decoder,
    multistage_decoder as multistage_decoder,
    punctured_encoder as punctured_encoder,
    trellis_encoder as trellis_encoder,
    turbo_decoder as turbo_decoder,
)
from .blocks.tcsm import (
    silence_gate as silence_gate,
    sova_decoder as sova_decoder,
    tcsm_encoder as tcsm_encoder,
    tcsm_mapper as tcsm_mapper,
)
from .blocks.transmitter import radio_transmitter as radio_transmitter
from .blocks.two_edge import (
    two_edge_decoder as two_edge_decoder,
    two_edge_encoder as two_edge_encoder,
)
from .catalog.codes import bundled_names as bundled_names, load_code as load_code
from .catalog.own_matrix import design_hashed as design_hashed
from .channels.base import Channel as Channel
from .channels.input_law import InputLaw as InputLaw
from .channels.reception import Reception as Reception
from .channels.sets import parse_eves as parse_eves
from .channels.text import parse_channel as parse_channel
from .core.errors import InputError as InputError
from .core.keys import KeyFile as KeyFile, ThrowawayKey as ThrowawayKey
from .core.linear import Decoded as Decoded, LinearCode as LinearCode
from .flowgraphs.radio.device import Radio as Radio
from .flowgraphs.radio.loopback import loop_file as loop_file
from .flowgraphs.running import run as run
from .flowgraphs.transfer import send_file as send_file
from .formats.codefile import fingerprint as fingerprint, save_code as save_code
from .formats.kinds import register_kind as register_kind
from .formats.matrices.alist import write_alist as write_alist
from .formats.matrices.matrix_file import (
    read_ldpc_code as read_ldpc_code,
    read_matrix as read_matrix,
)
from .ldpc.code import LdpcCode as LdpcCode
from .ldpc.ensemble import Ensemble as Ensemble
from .ldpc.erasure_design import optimize_for_erasures as optimize_for_erasures
from .ldpc.evolution import density_evolution as density_evolution
from .ldpc.matrix import ParityChecks as ParityChecks
from .link.offline import decode_file as decode_file, encode_file as encode_file
from .modulation.base import Constellation as Constellation, Modulation as Modulation
from .modulation.beam import Beam as Beam
from .modulation.ofdm import Ofdm as Ofdm
from .modulation.qam import Qam as Qam
from .modulation.steering import Steering as Steering
from .modulation.trellis import Modulator as Modulator
from .polar.code import PolarCode as PolarCode
from .schemes.broadcast.code import BroadcastCode as BroadcastCode
from .schemes.broadcast.design import design_broadcast as design_broadcast
from .schemes.common.air import Sent as Sent
from .schemes.common.code import WiretapCode as WiretapCode
from .schemes.common.design import Design as Design
from .schemes.common.link import Link as Link
from .schemes.hashed.code import HashedCode as HashedCode
from .schemes.isi.design import design_isi as design_isi
from .schemes.isi.inner import design_inner as design_inner
from .schemes.isi.multistage import multistage as multistage
from .schemes.isi.outer import design_subcode as design_subcode, measure_levels as measure_levels
from .schemes.isi.punctured import PuncturedCode as PuncturedCode
from .schemes.polar.code import ChainedPolarCode as ChainedPolarCode
from .schemes.polar.compound import CompoundCode as CompoundCode, design_compound as design_compound
from .schemes.polar.design import design_polar as design_polar
from .schemes.polar.hashed import design_hashed_polar as design_hashed_polar
from .schemes.qam.beam import design_beam as design_beam
from .schemes.qam.multicarrier import design_ofdm as design_ofdm
from .schemes.qam.single import design_qam as design_qam
from .schemes.tcsm import tcsm_power as tcsm_power
from .schemes.tcsm.baseline import (
    PlainMapper as PlainMapper,
    SmTcCode as SmTcCode,
    sm_tc_error_rate as sm_tc_error_rate,
)
from .schemes.tcsm.code import TcsmCode as TcsmCode
from .schemes.tcsm.design import design_tcsm as design_tcsm
from .schemes.tcsm.mapper import Mapper as Mapper
from .schemes.tcsm.signal_set import TcsmTrellis as TcsmTrellis
from .schemes.tcsm.waiting import WaitingMapper as WaitingMapper
from .schemes.two_edge.code import TwoEdgeCode as TwoEdgeCode
from .schemes.two_edge.design import design_two_edge as design_two_edge
from .schemes.two_edge.ensemble import TwoEdgeEnsemble as TwoEdgeEnsemble
from .schemes.two_edge.optimize import optimize_two_edge as optimize_two_edge
from .secrecy.report import Figure as Figure, SecrecyReport as SecrecyReport
from .simulation.sweeps.run import compare as compare, sweep as sweep
from .simulation.trials import simulate as simulate
from .trellis.code_design import (
    assign_bits as assign_bits,
    match_counts as match_counts,
    search_connections as search_connections,
)
from .trellis.level import LevelDetector as LevelDetector
from .trellis.machine import MarkovSource as MarkovSource, TrellisCode as TrellisCode
from .trellis.rates import information_rate as information_rate
from .trellis.source_design import optimize_source as optimize_source
from .waveform.offline import from_waveform as from_waveform, to_waveform as to_waveform

__version__: str
