"""The child process that runs RTKLIB: ``python rtklib_process.py OPTIONS OUTPUT INPUT...``."""

import sys

import pyrtklib5 as rtklib


def main(options_file: str, output: str, *inputs: str) -> int:
    rtklib.resetsysopts()
    if not rtklib.loadopts(options_file, rtklib.sysopts[0]):
        return 1
    options = (rtklib.prcopt_t(), rtklib.solopt_t(), rtklib.filopt_t())
    rtklib.getsysopts(*options)
    all_epochs = (rtklib.gtime_t(), rtklib.gtime_t(), 0, 0)
    return (
        1 if rtklib.postpos(*all_epochs, *options, list(inputs), len(inputs), output, "", "") else 0
    )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
