import subprocess
import sys

from tests.servers import ROOT

UNREADY = """
import gc
from numba.core.registry import CPUDispatcher
from steadymatch.planning.warmup import warm_up

warm_up()
compiled = [item for item in gc.get_objects() if isinstance(item, CPUDispatcher)]
kernels = [item for item in compiled if item.targetoptions.get("nogil")]
assert len(kernels) > 20
print([kernel.__name__ for kernel in kernels if len(kernel.signatures) != 1])
"""


def test_warming_up_compiles_every_kernel_exactly_once():
    run = subprocess.run([sys.executable, "-c", UNREADY], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "[]\n", run.stderr
