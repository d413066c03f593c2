"""`iola schema`."""

import click


@click.command("schema")
def command() -> None:
    """Print the song format's JSON Schema, for editors.

    Save it beside a song as song.schema.json, and start the song with this line:

    \b
    # yaml-language-server: $schema=song.schema.json
    """
    import json

    from iola.song.format import json_schema

    click.echo(json.dumps(json_schema(), indent=2))
