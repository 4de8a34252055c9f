import pytest

from sonicproc.cli.main import run
from tests.steps.classify.wells import volumes, well_of


@pytest.fixture(scope="session")
def taught(tmp_path_factory):
    """A folder with a labelled well, a.h5, and the default models VOLUME and FACIES from it."""
    folder = tmp_path_factory.mktemp("taught")
    well = well_of(folder / "a.h5", volumes(80, 0))
    for target in ("VOLUME", "FACIES"):
        assert (
            run(["classify", "train", str(well), "--target", target, "-qj1", "-o", str(folder / target)]) == 0
        )
    return folder
