import click

from .options import private, shared


@click.command()
@click.argument("file")
@shared.out("what Bob receives")
@shared.code
@shared.bobs
@shared.eves
@shared.eve_attack
@shared.key
@shared.repair
@shared.details
@shared.as_json
@private.options(sends=True, receives=True)
def command(
    file: str,
    out: str,
    code: str,
    bobs: tuple[str, ...],
    eves: tuple[str, ...],
    eve_attack: str | None,
    key: str | None,
    repair: float,
    details: bool,
    as_json: bool,
) -> int:
    """Send FILE through the flowgraph of Alice, Bob and Eve."""
    transfer = shared.send_with_progress(
        file, out, shared.load(code).attacked_by(eve_attack), bobs, eves, key=key, repair=repair
    )
    shared.show(as_json, transfer.to_json(), shared.describe_transfer(transfer, details))
    if not transfer.delivery.complete:
        shared.say(transfer.delivery.describe_loss())
    return 0 if transfer.delivery.complete else 1
