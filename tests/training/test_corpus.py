from pathlib import Path

import pytest

from iola.core.errors import IolaError
from iola.training.corpus import load_examples, split, split_by_person
from iola.training.index import Recording, find_recordings
from tests.training.labelled_walks import write_corpus, write_walk


def names(recordings):
    return [recording.path.stem for recording in recordings]


@pytest.mark.parametrize("source", ["index.csv", ".", "lab"])
def test_training_never_sees_test_rows_however_the_index_is_reached(tmp_path, source):
    write_corpus(tmp_path)
    assert names(find_recordings([tmp_path / source], "train")) == ["walk0", "walk1", "walk2"]
    assert names(find_recordings([tmp_path / source], "test")) == ["walk3"]


def test_a_file_named_by_itself_is_taken_with_what_its_index_says(tmp_path):
    write_corpus(tmp_path)
    (found,) = find_recordings([tmp_path / "lab/walk0.csv"], "test")
    assert (found.person, found.placement) == ("person0", "shoe")


def test_a_folder_gives_each_walk_once_and_not_its_labels(tmp_path):
    first = write_walk(tmp_path / "a.csv")
    write_walk(tmp_path / "deeper" / "b.csv")
    assert names(find_recordings([tmp_path, first], "train")) == ["a", "b"]


def test_an_index_saved_by_a_european_spreadsheet_reads_the_same(tmp_path):
    write_walk(tmp_path / "é.csv")
    text = "sep=;\r\n\r\nRecording; Steps; Label from s; label_to_s\r\né;14;0,5;7,5\r\n;;;\r\n"
    (tmp_path / "index.csv").write_text(text, "utf-16")
    (found,) = find_recordings([tmp_path], "train")
    assert (found.steps, found.span_s) == (14, (0.5, 7.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name\na", "no `recording` column"),
        ("recording\nb", "line 2: there is no recording"),
        ("recording,steps\na,many", 'line 2: steps is "many"'),
        ("recording,steps\na,-3", "negative"),
        ('recording,steps\na,"1,200"', "whole number"),
        ("recording,use\na,tset", "must be train or test"),
        ("recording,use\na,test", "no recording in .* for `train`"),
    ],
)
def test_a_bad_index_is_refused_with_the_place_and_cause(tmp_path, text, message):
    write_walk(tmp_path / "a.csv")
    (tmp_path / "index.csv").write_text(text)
    with pytest.raises(IolaError, match=message):
        find_recordings([tmp_path], "train")


@pytest.mark.parametrize("seed", range(5))
def test_no_person_is_on_both_sides_and_every_set_is_validated(seed):
    walks = [
        Recording(Path(str(take)), f"{name}{person}", name)
        for name, people in (("shoes", 10), ("phones", 2))
        for person in range(people)
        for take in range(3)
    ]
    training, validation = split_by_person(walks, walks, seed)
    assert not {walk.person for walk in training} & {walk.person for walk in validation}
    assert sorted(walk.set for walk in validation) == ["phones"] * 3 + ["shoes"] * 6
    assert len(training) == 27


def test_one_persons_walks_are_split_by_recording():
    walks = [Recording(Path(str(take)), "me") for take in range(5)]
    assert [len(part) for part in split_by_person(walks, walks, 0)] == [4, 1]


def test_a_lone_recording_gives_up_its_last_fifth(tmp_path):
    examples = load_examples(find_recordings([write_walk(tmp_path / "a.csv", 10)], "train"))
    (early,), (late,) = split(examples, 0)
    assert early.spans_s[0] == pytest.approx([0, 8], abs=0.02)
    assert late.spans_s[0] == pytest.approx([8, 10], abs=0.02)


def test_a_walk_without_labels_is_not_taken_for_one_without_steps(tmp_path):
    write_walk(tmp_path / "a.csv", labelled=False)
    with pytest.raises(IolaError, match="No labelled footfalls"):
        load_examples(find_recordings([tmp_path], "train"))
    (tmp_path / "index.csv").write_text("recording,label_kind\na,negative_no_steps\n")
    assert load_examples(find_recordings([tmp_path], "train"))[0].labelled
