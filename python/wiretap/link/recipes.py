"""Makes a bundled code afresh. Each bundled file names this command, so it must stay here."""

import sys

from ..formats.codefile import save_code
from ..formats.recipes import COMMAND, RECIPES, build

if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in RECIPES:
        sys.exit(f"usage: python -m {COMMAND} {{{','.join(RECIPES)}}} FILE")
    save_code(build(sys.argv[1]), sys.argv[2])
