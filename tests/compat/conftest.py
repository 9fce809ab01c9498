import pytest

from e2e.lab import Lab


@pytest.fixture
def lab(tmp_path):
    """A secured server with an empty database, as the baselines were recorded on."""
    with Lab(tmp_path / "lab") as running:
        yield running
