import json
import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from iola import shipped
from iola.song.format import json_schema
from iola.song.spec import Spec
from tests.song.songs import WHOLE_LANGUAGE, write

DOCS = Path(__file__).parents[2] / "docs"


def errors_in(text):
    """Editors read YAML 1.2, in which the key `on` is text."""
    document = yaml.safe_load(re.sub(r"\bon:", '"on":', text))
    return [error.message for error in Draft202012Validator(json_schema()).iter_errors(document)]


def test_the_published_schema_is_what_iola_schema_prints(iola):
    published = json.loads((DOCS / "song.schema.json").read_text())
    assert json.loads(iola("schema").out) == published, "run: iola schema > docs/song.schema.json"
    Draft202012Validator.check_schema(published)


def test_the_schema_accepts_the_whole_language_and_the_shipped_songs(tmp_path):
    for path in (write(tmp_path, WHOLE_LANGUAGE), *shipped.COMPOSITIONS.glob("*/song.yaml")):
        assert errors_in(path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("bars:", "bras:"),
        ("at: bar", "at: bra"),
        ("bpm: 120", "bpm: 0"),
        ("stopped", "stoped"),
        ("beats: 2, ", ""),
    ],
)
def test_the_schema_rejects_a_slip(tmp_path, right, wrong):
    assert errors_in(write(tmp_path, WHOLE_LANGUAGE.replace(right, wrong)).read_text())


def test_the_reference_lists_every_key():
    reference = (DOCS / "song-reference.md").read_text(encoding="utf-8")
    models = [model for each in Spec.__subclasses__() for model in (each, *each.__subclasses__())]
    keys = {field.alias or name for model in models for name, field in model.model_fields.items()}
    assert len(keys) > 40
    assert [key for key in keys if f"`{key}`" not in reference] == []
