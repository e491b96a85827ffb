"""A page's snippets run in order, in one folder that holds a copy of examples/.

``pycon`` blocks are Python sessions. ``console`` blocks are commands with what they print, cut by
``| head -N`` if need be. A block marked ``toml NAME`` or ``text NAME`` is saved as that file.
"""

import contextlib
import doctest
import io
import os
import re
import shlex
import shutil
from unittest import mock

from helpers import EXAMPLES, ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def refreshed(page, folder):
    """The page with the outputs that its snippets give now."""
    shutil.copytree(EXAMPLES, folder / "examples")
    names = {"__name__": "manual"}

    def run(block):
        kind, file, text = block.groups()
        if file:
            (folder / file).write_text(text, encoding="utf-8")
        elif kind == "pycon":
            text = "".join(
                _python(e.source, names) for e in doctest.DocTestParser().get_examples(text)
            )
        elif kind == "console":
            text = "".join(map(_command, re.findall(r"^\$ (.*)$", text, re.MULTILINE)))
        else:
            assert kind in ("sh", "text"), f"{page}: a {kind} block would not be run"
        return f"```{kind}{' ' * bool(file)}{file}\n{text}```"

    with contextlib.chdir(folder), mock.patch.dict(os.environ, COLUMNS="100"):
        return BLOCK.sub(run, page.read_text(encoding="utf-8"))


def _python(source, names):
    first, *rest = source.splitlines()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(source, "<manual>", "single", dont_inherit=True), names)
    lines = [f">>> {first}", *(f"... {line}" for line in rest), *printed.getvalue().splitlines()]
    return "".join(line.rstrip() + "\n" for line in lines)


def _command(typed):
    command, _, most = typed.partition(" | head -")
    program, *arguments = shlex.split(command)
    if program == "cat":
        with open(arguments[0], encoding="utf-8-sig") as file:
            out, err = file.read(), ""
    else:
        assert program == "auctions"
        run = cli(*arguments)
        assert run.code == 0 or "audit" in arguments, run.err
        out, err = run.out, run.err
    lines = [f"$ {typed}", *out.splitlines()[: int(most) if most else None], *err.splitlines()]
    return "".join(line.rstrip() + "\n" for line in lines)
