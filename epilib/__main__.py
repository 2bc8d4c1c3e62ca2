import sys
from pathlib import Path

from epilib.core.errors import EpilibError
from epilib.course.notebooks import COURSE, files_in
from epilib.course.refresh import refresh


def main() -> int:
    status = 0
    for path in [*map(Path, sys.argv[2:])] or files_in(COURSE):
        try:
            refresh(path)
            print(f"Saved {path}")
        except EpilibError as error:
            print(error, file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
