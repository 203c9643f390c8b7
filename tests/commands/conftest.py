from tests.hosts.conftest import home  # noqa: F401  No command may touch the real one.
