import pytest

from fccpmm.files.samples import FOLDER
from sample_data.histories import HABITS, history_csv


@pytest.mark.parametrize("name", HABITS)
def test_a_samples_history_is_what_its_generator_makes(name):
    assert (FOLDER / name / "history.csv").read_text("utf-8") == history_csv(name)
