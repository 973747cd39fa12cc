from tests.study.sandbox import offline, server  # noqa: F401
