import pytest

from rcpsp.testing.external import calibration


@pytest.fixture(autouse=True)
def _short_warm_up(monkeypatch):
    monkeypatch.setattr(calibration, "WARM_UP_SECONDS", 1.0)
    monkeypatch.setattr(calibration, "_WARM_UP_TIMEOUTS", 1)


@pytest.fixture
def run(cli):
    return lambda *arguments: cli("verify", "--format", "rcp", "--examples", 12, "--seed", 1, "--json", *arguments)
