import pytest

from tests.phone import songs, twins


@pytest.fixture(scope="session", autouse=True)
def node():
    if reason := twins.missing():
        pytest.skip(reason)


@pytest.fixture(scope="session")
def clicks(node, tmp_path_factory):
    """A song of clicks, and the site that plays it."""
    folder = tmp_path_factory.mktemp("clicks")
    song = songs.branching(folder / "song", songs.MARKUP)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IOLA_HOME", str(folder))
        return song, songs.published(folder / "site", song)
