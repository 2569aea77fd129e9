import pytest


@pytest.fixture
def run(command):
    """Run a command that must end with `status`, and give its lines of output and its errors."""

    def run(*arguments, status=0):
        code, out, err = command(*arguments)
        assert code == status, err
        return out.splitlines(), err

    return run
