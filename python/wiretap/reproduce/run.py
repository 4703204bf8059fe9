"""The five papers, and the run that regenerates one of them into a folder."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.files import write_whole
from . import broadcast, isi, polar, tcsm, two_edge
from .output import write
from .results import Comparison, Effort, Paper

PAPERS = {
    "isi": isi.PAPER,
    "two-edge": two_edge.PAPER,
    "tcsm": tcsm.PAPER,
    "polar": polar.PAPER,
    "broadcast": broadcast.PAPER,
}


@dataclass(frozen=True)
class Summary:
    paper: Paper
    quick: bool
    seed: int
    comparisons: list[Comparison]
    files: list[Path]

    def to_json(self) -> dict[str, Any]:
        return {
            "authors": self.paper.authors,
            "title": self.paper.title,
            "numerical": self.paper.numerical,
            "effort": "quick" if self.quick else "full",
            "seed": self.seed,
            # A crossing that a curve never reaches is NaN, which JSON cannot hold.
            "comparisons": [
                vars(each) | {"ours": each.ours if np.isfinite(each.ours) else None}
                for each in self.comparisons
            ],
            "files": [path.name for path in self.files],
            "omitted": self.paper.omitted,
        }

    def __str__(self) -> str:
        lines = [f'{self.paper.authors}, "{self.paper.title}"']
        if not self.paper.numerical:
            lines.append(
                "  The paper has no numerical results. These are its limits, on our channels."
            )
        rows = [("Where", "Quantity", "Paper", "Ours", "")] + [
            (each.place, each.quantity, each.paper, f"{each.ours:.4g}", each.verdict)
            for each in self.comparisons
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += [f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows]
        lines += [f"  Not regenerated: {name}: {why}." for name, why in self.paper.omitted.items()]
        return "\n".join(lines)


def reproduce(
    paper: Paper,
    folder: Path,
    *,
    quick: bool,
    seed: int,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Summary:
    """Writes each plot and table into `folder` as it is computed, and summary.json last."""
    folder.mkdir(parents=True, exist_ok=True)
    summary = Summary(paper, quick, seed, [], [])
    for number, step in enumerate(paper.steps):
        progress(number, len(paper.steps))
        for result in step(Effort(quick, np.random.default_rng([seed, number]))):
            if isinstance(result, Comparison):
                summary.comparisons.append(result)
            else:
                summary.files.extend(write(result, folder))
    with write_whole(folder / "summary.json") as file:
        file.write(f"{json.dumps(summary.to_json(), indent=1)}\n".encode())
    return summary
