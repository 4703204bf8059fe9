"""After Rathi et al., "Two Edge Type LDPC Codes for the Wiretap Channel"."""

from .code import TwoEdgeCode
from .design import design_two_edge
from .ensemble import TwoEdgeEnsemble
from .optimize import optimize_two_edge
