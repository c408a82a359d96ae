"""Runs the Python blocks of a Markdown file, in order and as one program, in the current folder.

oddball demo && python scripts/run_examples.py README.md
"""

import re
import sys
from pathlib import Path


def main(path: Path) -> None:
    text, names = path.read_text(encoding="utf-8"), {"__name__": "__main__"}
    blocks = list(re.finditer(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    if not blocks:
        sys.exit(f"{path} has no Python example")
    for block in blocks:
        # The blank lines make a traceback name the line of the Markdown file.
        exec(compile("\n" * text.count("\n", 0, block.start(1)) + block[1], path, "exec"), names)  # noqa: S102
    print(f"ran {len(blocks)} examples of {path.name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
