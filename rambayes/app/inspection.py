"""The inspector's process, which draws forms with their checks until the server ends.

python -m rambayes.app.inspection FOLDER
"""

import sys
from pathlib import Path

from rambayes.app import child, pages
from rambayes.app.checking import cause_of
from rambayes.app.workbench import Workbench
from rambayes.readers.ledger import confined_to


def main(root: str) -> None:
    """Answer each request with a page, or with why there is none."""
    child.begin()
    bench = Workbench(Path(root), None)
    for request in child.requests():
        bench.chosen_lang = request["lang"]
        try:
            with confined_to(bench.folder.root):
                child.send(page=pages.study(bench, request["given"]))
        except Exception as error:
            text = cause_of(error)
            child.send(error=[text, text.korean])


if __name__ == "__main__":
    main(*sys.argv[1:])
