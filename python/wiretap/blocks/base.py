"""The base classes of our blocks: they outlive their flowgraph, and keep their errors."""

import sys
import weakref
from contextlib import suppress
from typing import Any, cast

from gnuradio import gr

from ..core.public import public

_held: "weakref.WeakKeyDictionary[Any, dict[int, Any]]" = weakref.WeakKeyDictionary()
# Blocks whose flowgraph is not known, and which can therefore never be let go.
_homeless: dict[int, Any] = {}


def _connecting_graph() -> Any:
    """The flowgraph or hierarchical block whose `connect` is being run, if any."""
    frame: Any = sys._getframe(2)
    while frame and frame.f_globals.get("__name__") == "gnuradio.gr.hier_block2":
        if isinstance(graph := frame.f_locals.get("self"), gr.hier_block2):
            return graph
        frame = frame.f_back
    return None


class _Kept:
    """GNU Radio holds only the C++ half of a Python block, and crashes once the other half is gone.

    It asks for that half whenever it connects a block, so that is when the flowgraph is made to
    hold this one.
    """

    def __init_subclass__(cls) -> None:
        for name, member in list(vars(cls).items()):
            if name == "__init__" or name.startswith("set_"):
                setattr(cls, name, public(member))

    def _cpp_half(self) -> Any:
        raise NotImplementedError

    def to_basic_block(self) -> Any:
        self._keep(_connecting_graph())
        return self._cpp_half()

    def _keep(self, graph: Any) -> None:
        if graph is None:
            _homeless[id(self)] = self
            return
        if isinstance(graph, gr.top_block):
            # Keyed by the C++ flowgraph, whose destructor still calls its blocks.
            parts = _held.setdefault(graph._impl, {})
        else:
            holder = graph if isinstance(graph, Hierarchy) else _Guardian.of(graph)
            if holder is self:
                return
            parts = holder._parts
        parts[id(self)] = self
        _homeless.pop(id(self), None)


class _Guardian(_Kept):
    """Holds our blocks for somebody else's hierarchical block, which may be collected as it runs.

    It stands in for that block when it is next connected, and is homeless until then.
    """

    def __init__(self, cpp_half: Any) -> None:
        self._impl, self._parts = cpp_half, dict[int, Any]()
        _homeless[id(self)] = self

    @classmethod
    def of(cls, graph: Any) -> "_Guardian":
        if "_wiretap_guardian" not in vars(graph):
            graph._wiretap_guardian = guardian = cls(graph._impl)
            graph.to_basic_block = guardian.to_basic_block
        return cast(_Guardian, graph._wiretap_guardian)

    def _cpp_half(self) -> Any:
        return self._impl.to_basic_block()

    @property
    def error(self) -> Exception | None:
        return first_error(self._parts)


class _Leaf(_Kept):
    gateway: Any
    error: Exception | None = None
    """What stopped the block."""
    _buffers: Any = None

    def __init__(self, name: str, inputs: Any, outputs: Any) -> None:
        """`inputs` and `outputs` list the item type of each port."""
        super().__init__(name, inputs, outputs)  # type: ignore[call-arg]

    def is_new_run(self) -> bool:
        """For `start`, to be asked once: whether streams begin here.

        GNU Radio also stops and starts every block around `lock` and `unlock`. It then keeps the
        same buffers, but empties them and counts items from zero again.
        """
        before, self._buffers = self._buffers, self.detail()  # type: ignore[attr-defined]
        return before is not self._buffers

    def _cpp_half(self) -> Any:
        return self.gateway.to_basic_block()


class BasicBlock(_Leaf, gr.basic_block):
    pass


class SyncBlock(_Leaf, gr.sync_block):
    pass


def _take_apart(hierarchy: Any, message_edges: list[tuple[Any, ...]]) -> None:
    """An edge to its own message port makes the C++ half of a hierarchical block hold itself.

    Its buffers would stay for good, and the system has only so many segments of shared memory.
    """
    for edge in message_edges:
        # GNU Radio removes the edge, then fails to unsubscribe from a hierarchical port.
        with suppress(RuntimeError, ValueError):
            hierarchy.primitive_msg_disconnect(*edge)
    hierarchy.disconnect_all()


class Hierarchy(_Kept, gr.hier_block2):
    """A hierarchical block that holds the blocks connected in it, and shows their errors."""

    def __init__(self, name: str, inputs: list[int], outputs: list[int]) -> None:
        """`inputs` and `outputs` are the item size of each port."""
        signatures = (gr.io_signature.makev(len(s), len(s), s or [0]) for s in (inputs, outputs))
        gr.hier_block2.__init__(self, name, *signatures)
        self._parts: dict[int, Any] = {}
        self._message_edges: list[tuple[Any, ...]] = []
        weakref.finalize(self, _take_apart, self._impl, self._message_edges).atexit = False

    def _cpp_half(self) -> Any:
        return self._impl.to_basic_block()

    def own(self, block: Any) -> Any:
        """Holds a block of another module that is written in Python. Ours need no such care."""
        self._parts[id(block)] = block
        return block

    def take_messages(self, port: str, block: Any) -> None:
        self.message_port_register_hier_in(port)
        self._join(self, port, block, port)

    def give_messages(self, port: str, block: Any, inner_port: str | None = None) -> None:
        self.message_port_register_hier_out(port)
        self._join(block, inner_port or port, self, port)

    def _join(self, source: Any, out_port: str, target: Any, in_port: str) -> None:
        self.msg_connect(source, out_port, target, in_port)
        self._message_edges.append((source._cpp_half(), out_port, target._cpp_half(), in_port))

    @property
    def error(self) -> Exception | None:
        return first_error(self._parts)


def first_error(blocks: dict[int, Any]) -> Exception | None:
    errors = (getattr(block, "error", None) for block in list(blocks.values()))
    return next((error for error in errors if error is not None), None)


def blocks_in(graph: Any) -> dict[int, Any]:
    """Our blocks in a flowgraph. Only while it runs can the homeless ones be found."""
    edges = graph.edge_list() + graph.msg_edge_list()
    names = {end.rpartition(":")[0] for line in edges.split("\n") for end in line.split("->")}

    def inside(block: Any) -> bool:
        if isinstance(block, Hierarchy | _Guardian):
            return any(map(inside, block._parts.values()))
        return block.alias() in names

    nested = {key: block for key, block in list(_homeless.items()) if inside(block)}
    return _held.get(graph._impl, {}) | nested
