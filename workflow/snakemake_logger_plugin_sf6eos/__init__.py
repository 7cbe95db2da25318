"""Snakemake's log for a terminal: a line for each job, and the cause if one fails.

`--dry-run` and `--verbose` show all of it, and so does the log under .snakemake/.
"""

import re
import signal
import sys
from contextlib import suppress
from logging import ERROR, WARNING, LogRecord
from pathlib import Path

from snakemake_interface_logger_plugins.base import LogHandlerBase

# A shell gives this plus the number of a signal as its exit status.
_SHELL_OFFSET = 128
_ROUTINE = ("workflow_started", "run_info")


def _killing_signal(message: str) -> str:
    """Its name, from Python's message on a failed command; empty if there was none."""
    names = {f"exit status {_SHELL_OFFSET + kind}.": kind.name for kind in signal.Signals}
    found = re.search(r"died with <Signals\.(\w+)|exit status \d+\.", message)
    return found[1] or names.get(found[0], "") if found else ""


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        wishes = self.common_settings
        self._shows_all = wishes.dryrun or wishes.verbose or wishes.printshellcmds
        self._rules: dict[int, str] = {}
        self._finished = ""
        self._errors: list[str] = []  # Snakemake's own
        self._causes: list[str] = []

    def emit(self, record: LogRecord) -> None:
        event, details = getattr(record, "event", None), vars(record)
        if event == "job_info":
            self._rules[details["jobid"]] = details["rule_name"]
        is_preamble = not self._rules and event not in _ROUTINE
        if self._shows_all or is_preamble or record.levelno == WARNING:
            print(
                self.format(record), file=sys.stdout if self.common_settings.dryrun else sys.stderr
            )
        elif event == "job_finished":
            self._finished = self._rules.get(details["job_id"], "")
        elif event == "progress" and details["done"] < details["total"]:
            print(f"[{details['done']:>2}/{details['total']}] {self._finished}", file=sys.stderr)
        elif record.levelno >= ERROR:
            self._errors.append(self.format(record))
        if event == "job_error":
            self._causes += filter(None, (self._cause_in(Path(log)) for log in details["log"]))

    def _cause_in(self, log: Path) -> str:
        """A job that is killed, or has no room on the disk, cannot log that itself."""
        # Not before the Snakefile has chosen which copy of the library the run uses.
        from sf6eos.pipeline.logs import entries_in, why_unwritable

        killers = [
            f"It was killed by {name}." for name in map(_killing_signal, self._errors) if name
        ]
        with suppress(OSError), log.open("a", encoding="utf-8") as stream:
            stream.writelines(killers[-1:])
        causes = [*entries_in(log, "ERROR"), why_unwritable(log.parent), *killers[-1:]]
        return next((f"sf6eos: {log.stem} failed. {cause}" for cause in causes if cause), "")

    def close(self) -> None:
        """So the cause is the run's last line."""
        for message in self._causes or self._errors:
            print(message, file=sys.stderr)
        self._causes, self._errors = [], []
        super().close()
