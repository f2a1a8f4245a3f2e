from pathlib import Path

import pytest

from example_records import simulate_records
from wearline.files.scenario_file import load


@pytest.fixture
def public_data():
    folder = Path(__file__).parents[3] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not part of the project, and ../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def simulated():
    """Inspections and work orders of the workshop scenario, from the SimPy model."""
    import pandas as pd

    return tuple(map(pd.DataFrame, simulate_records(load("workshop"), machines=30, days=1000, seed=0)))
