"""What the sampler's own ``exp`` and ``log`` buy, against those of the C library."""

import math
import os
import subprocess
import sys
import tempfile
import time

from rantau import migration  # loads, and so compiles, a fit only when it is first named
from rantau.migration._sampler import special
from rantau_book.preatin2018.reconstruction import reconstruct, stream_table


def processor_seconds(kind):
    """For stream 1's 38 areas. The functions are exchanged before anything is compiled."""
    if kind == "library":
        special.exp, special.log, special.log1p = math.exp, math.log, math.log1p
    table = stream_table(reconstruct(), 1)
    migration.fit_schedules(table[:76])
    began = time.process_time()
    migration.fit_schedules(table)
    return time.process_time() - began


def exp_and_log():
    """Each kind has a process and a folder of compiled code of its own."""
    figures = {}
    for kind in ("own", "library"):
        with tempfile.TemporaryDirectory() as folder:
            settings = os.environ | {"NUMBA_CACHE_DIR": folder}
            printed = subprocess.check_output([sys.executable, __file__, kind], env=settings)
        figures[f"{kind}_seconds"] = float(printed)
    return figures | {"cost_ratio": figures["library_seconds"] / figures["own_seconds"]}


if __name__ == "__main__":
    print(processor_seconds(sys.argv[1]))
