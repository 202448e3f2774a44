import os

import matplotlib

os.environ["TQDM_DISABLE"] = "1"  # nbval's kernels inherit this, and must draw no progress bar
matplotlib.use("agg")
