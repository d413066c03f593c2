import re
import subprocess
import sys

import pytest

from iola.cli.train import MODELS
from iola.detection.weights import save_weights
from iola.training.run import TRAINERS
from tests.detection.test_gate import jolt_model
from tests.training.labelled_walks import write_corpus, write_paper_walk, write_walk


@pytest.fixture
def index(tmp_path):
    return write_corpus(tmp_path / "walks")


@pytest.fixture
def model(tmp_path):
    weights = jolt_model()
    save_weights(tmp_path / "jolts.npz", weights.kind, weights.arrays, weights.meta)
    return tmp_path / "jolts.npz"


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


def row(text, heading):
    """The cells of the first row that starts so."""
    rows = (re.split(r"\s{2,}", line) for line in text.splitlines())
    return next(cells[1:] for cells in rows if cells[0] == heading)


def test_every_model_on_offer_has_a_trainer():
    assert set(MODELS) == set(TRAINERS)


def test_a_model_learns_from_train_rows_and_is_scored_on_test_rows(iola, torch, index, tmp_path):
    held_back = index.parent / "lab/walk3.csv"
    walk = held_back.read_bytes()
    held_back.write_text("Reading this would stop the training.")
    trained = iola("train", index, "--model", "logistic", "--epochs", 20, "-o", tmp_path / "run")
    assert trained.code == 0
    held_back.write_bytes(walk)
    hits, missed, *_ = row(iola("evaluate", index, "--model", trained.out.strip()).out, "150")
    assert (hits, missed) == ("7", "0")


@pytest.mark.parametrize(
    ("name", "heading"), [("cnn", "per-sample F1"), ("counter", "MAE"), ("plain-counter", "RCA")]
)
def test_what_train_writes_evaluate_reads(iola, torch, index, tmp_path, name, heading):
    trained = iola("train", index, "--model", name, "--epochs", 1, "-o", tmp_path / "run")
    assert heading in iola("evaluate", index, "--model", trained.out.strip()).out


def test_a_published_baseline_is_also_scored_on_windows(iola, torch, index, tmp_path):
    trained = iola("train", index, "--model", "logistic", "-o", tmp_path / "run")
    out = iola("evaluate", index, "--model", trained.out.strip()).out
    assert 0.9 < float(re.search(r"hold a footfall\? F1 (\S+)", out)[1]) <= 1


def test_a_run_is_carried_on_but_never_overwritten(iola, torch, index, tmp_path):
    command = ("train", index, "--model", "logistic", "-o", tmp_path / "run", "--epochs")
    iola(*command, 1)
    again = iola(*command, 2)
    assert (again.code, "--resume" in again.err) == (2, True)
    assert iola(*command, 2, "--resume").code == 0
    assert len((tmp_path / "run/log.csv").read_text().splitlines()) == 3


def test_training_without_torch_says_what_to_install(iola, index, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    outcome = iola("train", index, "-o", tmp_path / "run")
    assert (outcome.code, "iola[train]" in outcome.err) == (2, True)


def test_per_sample_scoring_punishes_a_broad_peak_that_event_scoring_does_not(iola, index, model):
    out = iola("evaluate", index, "--model", model, "--gate").out
    *_, f1, _, per_sample_f1 = row(out, "50")
    assert (f1, float(per_sample_f1) < 0.6) == ("1.000", True)


def test_evaluating_a_detector_does_not_import_torch(index, model):
    arguments = ["evaluate", str(index), "--model", str(model), "--gate"]
    code = "import sys; from iola.cli.main import main; "
    code += f"sys.exit(main({arguments}) or 'torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_presses_lose_their_offset_and_exact_labels_keep_theirs(iola, model, tmp_path):
    walk = write_walk(tmp_path / "exact.csv", 4)
    walk.with_suffix(".steps.csv").write_text("time_s,foot\n0.9,same\n2.0,same\n3.1,same\n")
    assert row(iola("evaluate", walk, "--model", model, "--gate").out, "50")[0] == "0"
    pressed = write_paper_walk(tmp_path / "pressed.csv", 6)
    lines = pressed.read_text().splitlines()
    late = [f"{int(x[:13]) + 200}{x[13:]}" if "FOOTFALL" in x else x for x in lines[1:]]
    pressed.write_text("\n".join([lines[0], *sorted(late, key=lambda line: line[:13])]) + "\n")
    assert row(iola("evaluate", pressed, "--model", model, "--gate").out, "50")[0] == "5"


def test_each_placement_has_a_row_with_its_signed_error(iola, model, tmp_path):
    for name, late_s in (("foot", 0.1), ("shoe", -0.1)):
        walk = write_walk(tmp_path / f"{name}.csv", 4)
        rows = "".join(f"{time_s + late_s},same\n" for time_s in (0.8, 1.9, 3.0))
        walk.with_suffix(".steps.csv").write_text(f"time_s,foot\n{rows}")
    (tmp_path / "index.csv").write_text("recording,placement\nfoot,foot\nshoe,shoe\n")
    out = iola("evaluate", tmp_path, "--model", model, "--gate").out
    early, late = (int(row(out, name)[-1].split()[0]) for name in ("foot", "shoe"))
    assert (early, late) == pytest.approx((-100, 100), abs=25)


def test_steps_found_where_there_are_none_are_given_by_the_minute(iola, model, tmp_path):
    write_walk(tmp_path / "sitting.csv", 6, labelled=False)
    (tmp_path / "index.csv").write_text("recording,label_kind\nsitting,negative_no_steps\n")
    out = iola("evaluate", tmp_path, "--model", model, "--gate").out
    assert float(row(out, "all")[-1]) == pytest.approx(50, abs=0.5)


def test_steps_outside_the_labelled_spans_are_no_overcount(iola, model, tmp_path):
    walk = write_walk(tmp_path / "a.csv", 6)
    walk.with_suffix(".steps.csv").write_text("time_s,foot\n0.8,same\n1.9,same\n")
    walk.with_suffix(".spans.csv").write_text("from_s,to_s\n0,2.5\n")
    counts = iola("evaluate", walk, "--model", model, "--gate").out.partition("Step counts")[2]
    assert row(counts, "all")[1] == "0.00"


def test_the_plot_is_drawn_in_the_format_of_its_name(iola, index, model, tmp_path):
    pytest.importorskip("matplotlib")
    iola("evaluate", index, "--model", model, "--gate", "--plot", tmp_path / "sweep.png")
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evaluate", "absent.csv"], "no file or folder"),
        (["evaluate", "bare.csv"], "NAME.steps.csv"),
        (["evaluate", "bare.csv", "--gate"], "conv-lstm"),
        (["evaluate", "bare.csv", "--plot", "bare.csv"], "must end in"),
        (["evaluate", "bare.csv", "--model", "bare.csv"], "cannot be read as a model"),
        (["train", "bare.csv", "--quick"], "counter"),
        (["train", "bare.csv", "--as-published"], "conv-lstm"),
        (["train", "bare.csv", "--triage"], "microphone"),
        (["train", "bare.csv", "--model", "cnn", "--start-from", "a.npz"], "--model iola"),
        (["train", "bare.csv", "-o", "bare.csv"], "is a file"),
    ],
)
def test_bad_input_gets_one_clear_message(iola, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write_walk(tmp_path / "bare.csv", 2, labelled=False)
    outcome = iola(*arguments)
    assert (outcome.code, outcome.out, message in outcome.err) == (2, "", True)
