import gc
import os

from hypothesis import HealthCheck, settings

# Each core has a process of tests, and more threads would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_finish():
    """The imports leave a million objects, which Python's collector need not search again."""
    gc.collect()
    gc.freeze()
