"""One message to two receivers, after del Olmo Alos and Fonollosa. See docs/broadcast.md."""

from . import eavesdropper  # noqa: F401  It registers the attack.
from .code import BroadcastCode
from .design import design_broadcast
from .sets import SourceSets
