import platform
import subprocess
import sys

import pytest

# In a process of its own, as the setting cannot be taken back. It prints the pages that stay.
PROGRAM = """
from pathlib import Path
from bcihub.runtime.allocator import give_back_large_blocks

def pages():
    return int(Path("/proc/self/statm").read_text().split()[1])

give_back_large_blocks()
before = pages()
for _ in range(3):
    block = bytearray(b"x") * 2**24
    del block
print(pages() - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc keeps such blocks")
def test_a_large_block_does_not_stay_with_the_process(monkeypatch):
    for setting in ("MALLOC_TOP_PAD_", "MALLOC_MMAP_THRESHOLD_"):
        monkeypatch.delenv(setting)
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, check=True)
    assert int(done.stdout) < 200
