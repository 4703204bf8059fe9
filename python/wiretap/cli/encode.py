import click

from .options import private, shared


@click.command()
@click.argument("file")
@shared.out("the recording, X.sigmf-meta")
@shared.code
@shared.key
@shared.repair
@shared.as_json
@shared.details
@private.options(sends=True)
def command(
    file: str, out: str, code: str, key: str | None, repair: float, as_json: bool, details: bool
) -> None:
    """Write the channel symbols of FILE as a SigMF recording."""
    from ..catalog.codes import load_code
    from ..formats.recording import gains_path, side_paths
    from ..formats.samples.names import recording_paths
    from ..link.offline import encode_file

    loaded = load_code(code)
    frames = encode_file(file, out, loaded, key, repair=repair)
    symbols, (meta, data) = frames * loaded.symbols, recording_paths(out)
    sides = list(map(str, side_paths(out, loaded)))
    summary = {"frames": frames, "symbols": symbols, "meta": str(meta), "data": str(data)}
    files = " and ".join(dict.fromkeys(map(str, (meta, data))))
    text = f"{frames:,} frames, {symbols:,} symbols, in {files}"
    if sides:
        summary["sides"] = sides
        text += f"; side messages in {' and '.join(sides)}"
    if loaded.antennas > 1:
        summary["gains"] = str(gains_path(out))
        text += f"; one channel for each antenna, and Bob's gains in {gains_path(out)}"
    report = loaded.report()
    shared.show(
        as_json, summary | {"secrecy": report.to_json()}, f"{report.describe(details)}\n{text}"
    )
    shared.warn(report)
    shared.warn_of_total(report, frames)
