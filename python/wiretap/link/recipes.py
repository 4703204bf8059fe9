"""Makes a bundled code afresh. Each bundled file names this command, so it must stay here."""

import sys

from ..catalog.codes import refresh_reports
from ..catalog.recipes import COMMAND, RECIPES, build
from ..formats.codefile import save_code

if __name__ == "__main__":
    if sys.argv[1:] == ["reports"]:
        refresh_reports()
    elif len(sys.argv) == 3 and sys.argv[1] in RECIPES:
        save_code(build(sys.argv[1]), sys.argv[2])
    else:
        sys.exit(f"usage: python -m {COMMAND} {{{','.join(RECIPES)}}} FILE | reports")
