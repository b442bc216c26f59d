import os

# The tests already run a process on each core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
