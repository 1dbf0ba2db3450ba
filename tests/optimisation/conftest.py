import pytest

from rambayes import System


@pytest.fixture(scope="session")
def one_pump():
    """Ao = m / (m + 20), and only the MTBF m is for sale."""
    pump = {"name": "pump", "mtbf": 100, "mttr": 20, "development_cost": 1000, "max_mttr_cut": 0}
    return System(units=[pump | {"max_mtbf_gain": 2}], functions={"work": ["pump"]})
