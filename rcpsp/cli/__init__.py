"""The command line: arguments in, exit codes out, and no logic. Each command imports only what it needs."""

import gc
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import click

from rcpsp.model.errors import RcpspError
from rcpsp.system.interrupts import take_over_signals
from rcpsp.system.terminal import say

COMMANDS = (
    "check",
    "audit",
    "verify",
    "prove",
    "check-proof",
    "solve",
    "tables",
    "data",
    "bench",
    "compare",
    "reproduce",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"rcpsp.cli.{cmd_name.replace('-', '_')}").command if cmd_name in COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="rcpsp")
def cli() -> None:
    """Is this RCPSP result right?

    Exit codes: 0 it holds, 1 a finding, 2 the job could not be done.
    """


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), err=True)


def run(arguments: Sequence[str] | None = None) -> int:
    logger, handler = logging.getLogger("rcpsp"), _Messages()
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        return int(cli.main(arguments, prog_name="rcpsp", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
    except click.Abort:
        say("Interrupted.", err=True)
        return 130
    except RcpspError as error:
        for line in f"Error: {error}".split("\n"):
            say(line, "red", err=True)
    except OSError as error:
        say(
            f"Error: {error.filename or 'output'}: {error.strerror}. Check the path, the permissions and the disk.",
            "red",
            err=True,
        )
    except MemoryError:
        say("Error: out of memory. Split the input, or use a smaller model.", "red", err=True)
    except SystemExit:  # click's way to report a closed pipe, with the code that means "a finding"
        pass
    except Exception:  # Python would exit with 1, which here accuses somebody
        logging.getLogger("rcpsp.bug").error("Internal error; please report it.")
        sys.excepthook(*sys.exc_info())
    finally:
        logger.removeHandler(handler)
    return 2


def main() -> None:
    # Projects are many small tuples without cycles; the collector need not keep walking them.
    gc.set_threshold(100_000)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the caller, who then wants only the exit code
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115 (open until the end)
        getattr(sys, name).reconfigure(errors="backslashreplace")
    take_over_signals()
    sys.exit(run())
