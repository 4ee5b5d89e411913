import pytest
from helpers import model_of
from seasonal_shop import SHOP


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    return model_of(tmp_path_factory.mktemp("shop"), SHOP)
