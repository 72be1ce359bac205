import pytest
from hypothesis import HealthCheck, Phase, settings

from tdtsp_ref.cli import main

SEEDED = {
    "derandomize": True,
    "deadline": None,
    "database": None,
    "suppress_health_check": list(HealthCheck),
}
settings.register_profile("quick", max_examples=60, **SEEDED)
settings.register_profile("thorough", max_examples=1000, **SEEDED)
settings.register_profile(
    "mutation", max_examples=60, phases=[Phase.explicit, Phase.generate], **SEEDED
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--minutes", action="store_true", help="also run the tests that take minutes")
    parser.addoption("--slow", action="store_true", help="run every test")


def pytest_collection_modifyitems(config, items):
    for marker in "minutes", "slow":
        if not (config.getoption(f"--{marker}") or config.getoption("--slow")):
            for item in items:
                if item.get_closest_marker(marker):
                    item.add_marker(pytest.mark.skip(reason=f"needs --{marker}"))


@pytest.fixture
def tdtsp(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder, and gives (status, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(*args):
        try:
            status = main([str(arg) for arg in args])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
