"""R's spc package, where it is installed."""

import shutil
import subprocess

ABSENT = "R with the spc package is not installed (Debian: apt-get install r-cran-spc)."


def run(code):
    """The numbers that each line of this R code prints with `out`, or None with no R and spc."""
    if shutil.which("Rscript") is None:
        return None
    head = 'library(spc); out <- function(x) cat(sprintf("%.17g", x), "\\n")\n'
    done = subprocess.run(["Rscript", "-"], input=head + code, capture_output=True, text=True)
    if done.returncode:
        return None
    return [[float(word) for word in line.split()] for line in done.stdout.splitlines()]
