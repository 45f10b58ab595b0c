"""The `subpair` command."""

import errno
import io
import sys
from contextlib import redirect_stdout, suppress

import click

from subpair_app.cli.build import build
from subpair_app.cli.data import fetch, import_, list_, remove, sites, travel
from subpair_app.cli.invest import invest
from subpair_app.cli.judge import judge
from subpair_app.cli.output import PlainOutput
from subpair_app.cli.progress import status
from subpair_app.cli.reproduce import reproduce
from subpair_app.cli.serve import app, server_options
from subpair_app.cli.solve import solve
from subpair_app.cli.tune import tune
from subpair_core.blas import one_blas_thread
from subpair_core.city.storage.safe_writing import cleaning_up_when_ended
from subpair_core.errors import SubpairError
from subpair_core.printable import printable

BAD_INPUT = 2


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@server_options
@click.version_option(package_name="subpair")
@click.pass_context
def subpair(context: click.Context, port: int | None, host: str) -> None:
    """Choose charging stations for a ride fleet. Without a command, open the dashboard."""
    if context.invoked_subcommand is None:
        context.invoke(app, port=port, host=host)
    elif context.invoked_subcommand != app.name:
        context.with_resource(status().shown_on(sys.stderr))
        context.with_resource(redirect_stdout(PlainOutput(sys.stdout, status().hidden)))
    if context.invoked_subcommand in (import_.name, fetch.name, travel.name, sites.name):
        context.with_resource(cleaning_up_when_ended())  # these use scratch folders
    if context.invoked_subcommand in (invest.name, judge.name):
        context.with_resource(one_blas_thread())  # also for futures, site cards and simulations


_PLANNING = solve, invest, judge, build, tune, reproduce
for command in (app, *_PLANNING, import_, fetch, sites, travel, list_, remove):
    subpair.add_command(command)


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks should not end the command.
        sys.stdout.reconfigure(errors="replace")
    try:
        subpair.main(arguments, prog_name="subpair", standalone_mode=False)
    except click.ClickException as error:
        return _refuse(error.format_message())
    except SubpairError as error:
        return _refuse(str(error))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF):
            raise
        with suppress(OSError):
            sys.stdout.close()  # or Python would try to write the rest again as it ends
        return _refuse(f"Cannot write the output: {error.strerror}.")
    except click.Abort:
        return 130
    return 0


def _refuse(reason: str) -> int:
    print(f"subpair: {printable(reason)}", file=sys.stderr)
    return BAD_INPUT
