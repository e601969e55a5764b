"""Standard output, standard error, and the line that shows what long work is doing."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from exactph.errors import InputError
from exactph.progress import listening

_PATIENCE = 0.7  # seconds; quicker work is not worth importing rich for


def prepare() -> None:
    """Let the streams carry ≈ and Greek letters, whatever the locale."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def release() -> None:
    """Drop what a broken stream still holds, or Python would complain and change the exit code."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def is_screen(stream: TextIO | None) -> bool:
    """Whether a standard stream is a terminal. Python gives None for one that is closed."""
    return stream is not None and stream.isatty()


def say(message: str) -> None:
    """Write a note or an error, if that can be done. Control characters are escaped."""
    shown = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in message)
    if sys.stderr is not None:
        with suppress(OSError):
            print(shown, file=sys.stderr)


def show(content: str | bytes) -> None:
    """Write a result."""
    if sys.stdout is None:
        raise InputError("cannot write to standard output: it is closed.")
    try:
        if hasattr(sys.stdout, "buffer"):
            data = (
                content.encode(errors="backslashreplace") if isinstance(content, str) else content
            )
            while data:  # Unbuffered, as under python -u, the stream may take only a part.
                data = data[sys.stdout.buffer.write(data) :]
        else:
            sys.stdout.write(str(content))
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}.") from None


@contextmanager
def progress() -> Iterator[None]:
    """On a terminal, show a spinner with the latest announcement once the work turns out long."""
    if not is_screen(sys.stderr):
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
