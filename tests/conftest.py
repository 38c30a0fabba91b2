"""Fixtures for every test that drives the real binary."""
import pytest

pytest.register_assert_rewrite("support")

from support.studio import Studio  # noqa: E402


@pytest.fixture
def studio(tmp_path):
    made = Studio(tmp_path)
    yield made
    made.close()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """A skipped test has shown nothing, so it counts as a failure."""
    report = (yield).get_result()
    if report.skipped:
        report.outcome = "failed"
