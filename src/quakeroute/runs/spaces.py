"""Lets scripts start when the path of Python has a space, which Snakemake leaves unquoted."""

import shlex
import sys
from typing import Any

from snakemake.script import PythonScript


def quote_interpreter() -> None:
    if shlex.quote(sys.executable) == sys.executable:
        return
    execute = PythonScript._execute_cmd

    def quoted(script: Any, command: str, **values: Any) -> Any:
        return execute(script, command.replace("{py_exec}", "{py_exec:q}"), **values)

    setattr(PythonScript, "_execute_cmd", quoted)  # noqa: B010
