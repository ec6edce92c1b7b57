"""Gives grobx, a library, a command line: grobx_driver.py INPUT OUTPUT."""

import sys
from pathlib import Path

import grobx

if __name__ == "__main__":
    source, output = map(Path, sys.argv[1:])
    output.write_text(grobx.groebner(source.read_text(), threads=1).basis)
