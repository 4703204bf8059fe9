from typing import TYPE_CHECKING, Any

import click

from .options import shared

if TYPE_CHECKING:
    from ..formats.sweeps.results import Sweep, SweepPoint


def _describe(result: "Sweep") -> str:
    first = result.points[0]
    if not first.values:
        return shared.describe_point(result.measurement(first))
    rates = [f"{party}_{rate}" for party in first.parties for rate in ("fer", "ber")]
    rows = [[*first.values, "frames", "errors", "95% interval of Bob's FER", *rates]]
    for point in result.points:
        low, high = point.bob.fer_interval
        rows.append(
            [f"{value:.10g}" for value in point.values.values()]
            + [f"{point.frames:,}", f"{point.bob.frame_errors:,}", f"{low:.3g} to {high:.3g}"]
            + [f"{rate:.3g}" for tally in point.tallies for rate in (tally.fer, tally.ber)]
        )
    speed = result.measurement(max(result.points, key=lambda each: each.frames)).describe_speed()
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        [
            f"Secret rate {result.secret_rate:.4f}, seed {result.seed}, {speed}",
            *("  ".join(map(str.rjust, row, widths)) for row in rows),
            "Eve's error rate is that of one decoder. It is no measure of secrecy.",
        ]
    )


@click.command()
@click.argument("code", metavar="CODE...", nargs=-1, required=True)
@shared.bobs
@shared.eve
@shared.eve_attack
@click.option("--frames", type=click.IntRange(min=1), required=True, help="Most frames a point.")
@click.option("--errors", type=click.IntRange(min=1), help="End a point at Bob's Nth lost frame.")
@click.option("--together", is_flag=True, help="Move several ranges in step, not as a grid.")
@click.option("--multistage", is_flag=True, help="Decode one LDPC subcode after the other.")
@shared.seed
@click.option("--out", metavar="F", help="The JSON result file; resumed or extended if it exists.")
@click.option("--csv", metavar="F", help="Where to write a table.")
@click.option("--plot", metavar="F", help="Where to write the curves: .pdf, .png or .svg.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@shared.as_json
def command(code: tuple[str, ...], bobs: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Measure Bob's and Eve's error rates with CODE.

    Any number in a channel may be a range, FIRST..LAST/STEP, as in awgn:snr=0..10/2. Several codes
    share one table and one plot.
    """
    from ..formats.sweeps.results import record_of
    from ..schemes.isi.multistage import multistage
    from ..simulation.sweeps.run import compare

    codes = [multistage(shared.load(each)) for each in code] if options.pop("multistage") else code

    with shared.progress_bar("Simulating") as update:

        def progress(result: "Sweep", point: "SweepPoint") -> None:
            most = result.max_frames
            done = sum(most if result.done(each) else each.frames for each in result.points)
            name = f"{result.code}: " if code[1:] else ""
            figures = shared.live_figures(result.measurement(point))
            update(done, most * len(result.points), name + figures)

        results = compare(codes, bobs, progress=progress, **options)
    texts = [(f"{each.code}\n" if code[1:] else "") + _describe(each) for each in results]
    shared.show(as_json, record_of(results), "\n\n".join(texts))
