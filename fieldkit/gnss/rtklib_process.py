"""The child process that runs RTKLIB, in the folder that holds its files.

python rtklib_process.py solve JOBS.json
python rtklib_process.py convert RAW.ubx OUT.obs OUT.nav
"""

import json
import sys
from pathlib import Path

import pyrtklib5 as rtklib

_ALL_KINDS = 0xFF
_OUTPUTS = 9


def solve(jobs_file: str) -> bool:
    return all(_solve(**job) for job in json.loads(Path(jobs_file).read_bytes()))


def _solve(options_file: str, output: str, inputs: list[str], every_s: float) -> bool:
    rtklib.resetsysopts()
    if not rtklib.loadopts(options_file, rtklib.sysopts[0]):
        return False
    options = (rtklib.prcopt_t(), rtklib.solopt_t(), rtklib.filopt_t())
    rtklib.getsysopts(*options)
    epochs = (rtklib.gtime_t(), rtklib.gtime_t(), every_s, 0)
    return not rtklib.postpos(*epochs, *options, inputs, len(inputs), output, "", "")


def convert(raw: str, *outputs: str) -> bool:
    options = rtklib.rnxopt_t()
    options.rnxver, options.ttol, options.outiono = 304, 0.005, 1
    options.obstype = options.freqtype = _ALL_KINDS
    options.navsys = (
        rtklib.SYS_GPS | rtklib.SYS_GLO | rtklib.SYS_GAL | rtklib.SYS_QZS | rtklib.SYS_CMP
    )
    for system in range(rtklib.RNX_NUMSYS):
        for code in range(rtklib.MAXCODE):
            options.mask[system, code] = "1"
    unused = [""] * (_OUTPUTS - len(outputs))
    return bool(rtklib.convrnx(rtklib.STRFMT_UBX, options, raw, [*outputs, *unused]) >= 0)


if __name__ == "__main__":
    verb, *arguments = sys.argv[1:]
    sys.exit(not (convert(*arguments) if verb == "convert" else solve(*arguments)))
