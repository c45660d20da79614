"""What every command does with its result, its warnings, its progress and its errors."""

import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from rich.console import Console, ConsoleRenderable, RenderHook
from rich.table import Table
from rich.text import Span, Text

from distributions.errors import InputError
from reliability.analysis.analyze import Interrupted
from reliability.analysis.stored import json_text
from reliability.cli.spelling import spelled_out
from reliability.methods.problem import AnalysisError
from reliability.report.files import DATA, FITS, PAGES, check_output, save
from reliability.report.terminal import literal, print_summary
from reliability.study.reader import load_study


class _SpellOut(RenderHook):
    """Spells out symbols before the layout is made, so that columns stay aligned when β becomes beta."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding

    def process_renderables(self, renderables: list[ConsoleRenderable]) -> list[ConsoleRenderable]:
        for renderable in renderables:
            self._spell_out(renderable)
        return renderables

    def _spell_out(self, renderable: object) -> None:
        if isinstance(renderable, Text):
            self._spell_out_text(renderable)
        elif isinstance(renderable, Table):
            for column in renderable.columns:
                for cell in (column.header, *column.cells):
                    self._spell_out(cell)

    def _spell_out_text(self, text: Text) -> None:
        """The styled spans move with the letters that they cover."""
        original = text.plain

        def moved(offset: int) -> int:
            return len(spelled_out(original[:offset], self._encoding))

        spans = [Span(moved(span.start), moved(span.end), span.style) for span in text.spans]
        text.plain = spelled_out(original, self._encoding)
        text.spans = spans


def console(*, errors: bool = False) -> Console:
    terminal = Console(stderr=errors, highlight=False)
    terminal.push_render_hook(_SpellOut(terminal.encoding))
    return terminal


def complain(label: str, message: str, style: str) -> None:
    console(errors=True).print(literal(f"{label}: ", style) + literal(message), soft_wrap=True)


def print_json(data: dict[str, Any]) -> None:
    print(json_text(data))


def show(result: Any, as_json: bool) -> None:
    """The result on standard output, and its warnings on standard error."""
    try:
        if as_json:
            print_json(result.to_dict())
        else:
            print_summary(result, console())
    finally:
        for warning in result.warnings:
            complain("warning", warning, "yellow")


@contextmanager
def exit_codes(partial: Callable[[Any], None] | None = None) -> Iterator[None]:
    """Exit 2 for bad input, 1 for no trustworthy answer and 130 for Ctrl-C, after showing what there is."""
    try:
        yield
    except InputError as error:
        for fault in error.faults:
            complain("error", str(InputError([fault], error.file)), "bold red")
        raise typer.Exit(2) from None
    except AnalysisError as error:
        if partial and error.result is not None:
            partial(error.result)
        complain("no trustworthy answer", str(error), "bold red")
        raise typer.Exit(1) from None
    except MemoryError:
        complain("no trustworthy answer", "there is not enough memory; allow more, or use fewer --threads", "bold red")
        raise typer.Exit(1) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        # The libraries keep caches and temporary files of their own, which a full disk stops too.
        complain("error", f"the operating system reports: {error}", "bold red")
        raise typer.Exit(2) from None
    except KeyboardInterrupt as interrupt:
        if partial and isinstance(interrupt, Interrupted):
            partial(interrupt.result)
        else:
            complain("interrupted", "there is no estimate yet; a long table goes on with --resume", "bold red")
        raise typer.Exit(130) from None


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None] | None]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import Progress

    with Progress(console=console(errors=True), transient=True) as bar:
        task = bar.add_task("working", total=None)
        yield lambda name, done: bar.update(task, description=name, total=1.0, completed=min(done, 0.999))


def _command_line(result: Any) -> str:
    seeded = any(word.startswith("--seed") for word in sys.argv)
    return shlex.join(["shiprel", *sys.argv[1:], *([] if seeded else ["--seed", str(result.seed)])])


def execute(
    command: Callable[..., Any],
    given: dict[str, Any],
    as_json: bool,
    out: list[Path],
    report: Path | None,
    *,
    shows_progress: bool,
) -> None:
    """Load the studies, refuse an output that could not be written, and only then run the command."""
    data = [Path(str(given["data"]).partition("#")[0]), given["data"]] if "data" in given else []
    outputs = [(path, FITS if data else DATA) for path in out] + ([(report, PAGES)] if report else [])
    usable = next((path.as_posix() for suffix in (".nc", ".json") for path in out if path.suffix == suffix), None)

    def deliver(result: Any) -> None:
        result._with(saved_as=usable, command_line=_command_line(result))
        try:
            for path, _ in outputs:
                save(result, path)
        finally:
            show(result, as_json)

    with exit_codes(), exit_codes(deliver):
        studies = [load_study(path) for path in given.get("studies", [given["study"]] if "study" in given else [])]
        given |= {
            key: value for key, value in (("studies", studies), ("study", next(iter(studies), None))) if key in given
        }
        for path, suffixes in outputs:
            check_output(path, suffixes, [*data, *(path for study in studies for path in study.paths)])
        with progress_bar() as progress:
            result = command(**given, **({"progress": progress} if shows_progress else {}))
        deliver(result)
