"""`iola check`."""

import click


@click.command("check")
@click.argument("song")
def command(song: str) -> int:
    """Find a song's faults, and the paces it covers.

    SONG is a YAML file, a folder that holds song.yaml, a finished track, or the name of a shipped
    song. Errors exit with 2. Warnings exit with 0: the song plays.
    """
    from iola.song.check.review import review_song

    review = review_song(song)
    faults = review.faults
    if review.coverage:
        click.echo("\n".join(review.coverage) + "\n")
    for fault in sorted(faults.found):
        click.echo(faults.describe(fault), err=fault.is_error)
    errors = len(faults.errors)
    counts = {"error": errors, "warning": len(faults.found) - errors}
    tally = ", ".join(
        f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts.items() if count
    )
    click.echo(f"{faults.path}: {tally or 'OK'}", err=bool(errors))
    return 2 if errors else 0
