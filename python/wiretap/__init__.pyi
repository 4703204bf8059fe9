# The public names, by the user's job. Editors read this file, and so does __init__.py.
# isort: skip_file

# Use a code
from .catalog.codes import load_code as load_code, bundled_names as bundled_names
from .formats.codefile import save_code as save_code, fingerprint as fingerprint
from .schemes.common.code import WiretapCode as WiretapCode
from .schemes.common.design import Design as Design
from .schemes.common.link import Link as Link
from .schemes.common.air import Sent as Sent
from .channels.reception import Reception as Reception
from .core.linear import Decoded as Decoded
from .core.keys import KeyFile as KeyFile, ThrowawayKey as ThrowawayKey
from .core.errors import InputError as InputError

# Send a file
from .flowgraphs.transfer import send_file as send_file
from .link.offline import encode_file as encode_file, decode_file as decode_file

# Use a radio
from .flowgraphs.radio.device import Radio as Radio
from .flowgraphs.radio.loopback import loop_file as loop_file
from .waveform.offline import to_waveform as to_waveform, from_waveform as from_waveform

# Measure errors and secrecy
from .channels.text import parse_channel as parse_channel
from .channels.base import Channel as Channel
from .channels.sets import parse_eves as parse_eves
from .simulation.trials import simulate as simulate
from .simulation.sweeps.run import sweep as sweep, compare as compare
from .trellis.rates import information_rate as information_rate
from .secrecy.report import SecrecyReport as SecrecyReport, Figure as Figure

# Design a code
from .schemes.qam.single import design_qam as design_qam
from .schemes.qam.multicarrier import design_ofdm as design_ofdm
from .schemes.qam.beam import design_beam as design_beam
from .schemes.isi.design import design_isi as design_isi
from .schemes.polar.design import design_polar as design_polar
from .schemes.polar.hashed import design_hashed_polar as design_hashed_polar
from .schemes.polar.compound import design_compound as design_compound
from .schemes.broadcast.design import design_broadcast as design_broadcast
from .schemes.two_edge.design import design_two_edge as design_two_edge
from .schemes.tcsm.design import design_tcsm as design_tcsm
from .catalog.own_matrix import design_hashed as design_hashed

# Build a code from parts
from .schemes.hashed.code import HashedCode as HashedCode
from .core.linear import LinearCode as LinearCode
from .ldpc.code import LdpcCode as LdpcCode
from .ldpc.ensemble import Ensemble as Ensemble
from .ldpc.matrix import ParityChecks as ParityChecks
from .formats.matrices.matrix_file import (
    read_matrix as read_matrix,
    read_ldpc_code as read_ldpc_code,
)
from .formats.matrices.alist import write_alist as write_alist
from .polar.code import PolarCode as PolarCode
from .modulation.base import Modulation as Modulation, Constellation as Constellation
from .modulation.qam import Qam as Qam
from .modulation.ofdm import Ofdm as Ofdm
from .modulation.beam import Beam as Beam
from .modulation.steering import Steering as Steering
from .modulation.trellis import Modulator as Modulator
from .formats.kinds import register_kind as register_kind

# Study a scheme: ISI
from .schemes.isi.punctured import PuncturedCode as PuncturedCode
from .trellis.machine import TrellisCode as TrellisCode, MarkovSource as MarkovSource
from .schemes.isi.multistage import multistage as multistage
from .trellis.source_design import optimize_source as optimize_source
from .schemes.isi.inner import design_inner as design_inner
from .trellis.code_design import (
    match_counts as match_counts,
    search_connections as search_connections,
    assign_bits as assign_bits,
)
from .schemes.isi.outer import measure_levels as measure_levels, design_subcode as design_subcode
from .ldpc.evolution import density_evolution as density_evolution
from .trellis.level import LevelDetector as LevelDetector

# Study a scheme: polar
from .schemes.polar.code import ChainedPolarCode as ChainedPolarCode
from .schemes.polar.compound import CompoundCode as CompoundCode
from .schemes.broadcast.code import BroadcastCode as BroadcastCode
from .channels.input_law import InputLaw as InputLaw

# Study a scheme: two-edge LDPC
from .schemes.two_edge.code import TwoEdgeCode as TwoEdgeCode
from .schemes.two_edge.ensemble import TwoEdgeEnsemble as TwoEdgeEnsemble
from .ldpc.erasure_design import optimize_for_erasures as optimize_for_erasures
from .schemes.two_edge.optimize import optimize_two_edge as optimize_two_edge

# Study a scheme: SO-TCSM
from .schemes.tcsm.code import TcsmCode as TcsmCode
from .schemes.tcsm.signal_set import TcsmTrellis as TcsmTrellis
from .schemes.tcsm.mapper import Mapper as Mapper
from .schemes.tcsm.waiting import WaitingMapper as WaitingMapper
from .schemes.tcsm.baseline import (
    SmTcCode as SmTcCode,
    PlainMapper as PlainMapper,
    sm_tc_error_rate as sm_tc_error_rate,
)
from .schemes.tcsm import tcsm_power as tcsm_power

# Blocks: a whole link
from .blocks.parties import alice as alice, bob as bob
from .blocks.air import air as air
from .blocks.probe import eve_probe as eve_probe
from .flowgraphs.running import run as run

# Blocks: channels
from .blocks.channels import channel as channel, isi_channel as isi_channel
from .blocks.fading import (
    fading_source as fading_source,
    fading_channel as fading_channel,
    pilot_sounder as pilot_sounder,
    channel_estimator as channel_estimator,
)

# Blocks: radio
from .blocks.transmitter import radio_transmitter as radio_transmitter
from .blocks.front_end import radio_receiver as radio_receiver
from .blocks.loopback import radio_loopback as radio_loopback

# Blocks: measure and show
from .blocks.probe import error_counter as error_counter
from .blocks.dashboard import dashboard as dashboard
from .blocks.live import live_view as live_view, picture_source as picture_source

# Blocks: stages
from .blocks.framer import framer as framer
from .blocks.deframer import deframer as deframer
from .blocks.coding import encoder as encoder, decoder as decoder
from .blocks.stages import (
    hash_encoder as hash_encoder,
    hash_decoder as hash_decoder,
    punctured_encoder as punctured_encoder,
    trellis_encoder as trellis_encoder,
    bcjr_detector as bcjr_detector,
    ldpc_decoder as ldpc_decoder,
    turbo_decoder as turbo_decoder,
    multistage_decoder as multistage_decoder,
)
from .blocks.mapping import mapper as mapper, demapper as demapper
from .blocks.polar import (
    polar_encoder as polar_encoder,
    polar_decoder as polar_decoder,
    polar_backward_decoder as polar_backward_decoder,
)
from .blocks.broadcast import (
    broadcast_encoder as broadcast_encoder,
    broadcast_receiver as broadcast_receiver,
)
from .blocks.two_edge import (
    two_edge_encoder as two_edge_encoder,
    two_edge_decoder as two_edge_decoder,
)
from .blocks.tcsm import (
    tcsm_encoder as tcsm_encoder,
    tcsm_mapper as tcsm_mapper,
    silence_gate as silence_gate,
    sova_decoder as sova_decoder,
)

__version__: str
