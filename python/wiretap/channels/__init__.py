"""Channel models: their samples, their likelihoods, and the text that names them."""

from .base import Channel, ChannelStream, Memoryless
from .discrete import Bec, Bsc, Discrete, Dmc
from .gaussian import Awgn, Isi
from .text import ChannelLike, parse_channel
