import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
from culm.kernels.jit import kernel

@kernel
def double(number):
    return 2 * number

print(double(21), sum(double.stats.cache_hits.values()))
"""


def test_a_damaged_cache_is_compiled_anew(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, "script.py"], env=environment, capture_output=True, text=True)
        return done.stdout.strip(), done.stderr

    Path("script.py").write_text(SCRIPT)
    assert run() == ("42 0", "")
    for ending in ("nbc", "nbi"):
        (path,) = (tmp_path / "cache").rglob(f"*.{ending}")
        path.write_bytes(path.read_bytes()[:20])
        assert run() == ("42 0", "")
    assert run() == ("42 1", "")
