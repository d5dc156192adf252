"""The wait for the compiler, which the first command after an install has."""

import sys

from xlrisk.locale import Language


def compile_models(say: Language | None = None) -> None:
    """Shows its progress at a terminal, and otherwise prints nothing."""
    import xlrisk.functions  # noqa: F401 - its modules hold the kernels
    from xlrisk.core.numerics import ahead

    if not (kernels := ahead.awaited()):
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    say = say or Language()
    columns = say("Compiling the models, only this once"), BarColumn(), MofNCompleteColumn()
    console = Console(stderr=True, quiet=not (sys.stderr and sys.stderr.isatty()))
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("", total=len(kernels))
        for done in ahead.compile_all(kernels):
            progress.update(task, completed=done)
