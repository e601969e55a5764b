"""Standard output, standard error, and the line that shows what long work is doing."""

import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from exactph.errors import InputError
from exactph.progress import listening

_PATIENCE = 0.7  # seconds; quicker work is not worth importing rich for


def prepare() -> None:
    """Let the streams carry ≈ and Greek letters, whatever the locale."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(message: str) -> None:
    """Write a note or an error. Control characters from the input do not reach the terminal."""
    shown = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message)
    print(shown, file=sys.stderr)


def show(content: str | bytes) -> None:
    """Write a result."""
    try:
        if isinstance(content, str):
            sys.stdout.write(content)
        else:
            sys.stdout.buffer.write(content)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}.") from None


@contextmanager
def progress() -> Iterator[None]:
    """On a terminal, show a spinner with the latest announcement once the work turns out long."""
    if not sys.stderr.isatty():
        yield
        return
    from threading import Timer

    activity = ["working"]
    with ExitStack() as shown:
        timer = Timer(_PATIENCE, _spin, (shown, activity))
        timer.daemon = True
        timer.start()
        try:
            with listening(lambda text: activity.__setitem__(0, text)):
                yield
        finally:
            timer.cancel()
            timer.join()


def _spin(shown: ExitStack, activity: list[str]) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("dots")

    def current() -> Spinner:
        spinner.update(text=Text(f"{activity[0]} (Ctrl-C stops)"))
        return spinner

    console = Console(stderr=True)
    shown.enter_context(
        Live(console=console, get_renderable=current, transient=True, redirect_stdout=False)
    )
